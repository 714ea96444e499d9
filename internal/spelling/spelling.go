// Package spelling reads the lists that the command line and the C interface take as text.
package spelling

import (
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func items(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' || r == ' ' })
}

// Elements reads "C,H,O,N". An empty list is nil.
func Elements(option, list string) (elements []molecule.Element, err error) {
	for _, symbol := range items(list) {
		e, known := molecule.ParseElement(symbol)
		if !known {
			return nil, fault.Invalid("%s has %q, which is not an element", option, symbol)
		}
		elements = append(elements, e)
	}
	return elements, nil
}

// Pairs reads "C-H=1.2,O-H=1.1".
func Pairs(option, list string) (map[string]float64, error) {
	values := map[string]float64{}
	for _, item := range items(list) {
		pair, number, _ := strings.Cut(item, "=")
		value, err := strconv.ParseFloat(number, 64)
		if err != nil {
			return nil, fault.Invalid("%s has %q; each item must be like C-H=1.2", option, item)
		}
		if earlier, repeated := values[pair]; repeated && earlier != value {
			return nil, fault.Invalid("%s has both %v and %v for %s", option, earlier, value, pair)
		}
		values[pair] = value
	}
	return values, nil
}
