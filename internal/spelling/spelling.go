// Package spelling reads the lists that the command line and the C interface take as text.
package spelling

import (
	"cmp"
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

// pairs reads "C-H=1.2,O-H=1.1".
func pairs(option, list string) (map[string]float64, error) {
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

// Rule is the lists that go with a bond rule.
type Rule struct{ Types, Cutoffs, MinOrders string }

// Parse completes a rule, and returns the types.
func (r Rule) Parse(rule *molecule.BondRule) (Types, error) {
	var cutoffsErr, ordersErr error
	rule.Cutoffs, cutoffsErr = pairs("cutoffs", r.Cutoffs)
	rule.MinOrders, ordersErr = pairs("min_orders", r.MinOrders)
	types, err := parseTypes(r.Types)
	return types, cmp.Or(err, cutoffsErr, ordersErr)
}

// Types is the elements of type 1, 2 and so on, and those of some labels. Either may be nil.
// The element 0 leaves out a site that is no atom.
type Types struct {
	InOrder []molecule.Element
	ByLabel map[string]molecule.Element
}

// parseTypes reads "C,H,O,N" or "OW=O,HW=H", or both. X stands for no atom.
func parseTypes(list string) (types Types, err error) {
	for _, item := range items(list) {
		label, symbol, isMapped := strings.Cut(item, "=")
		if !isMapped {
			symbol = item
		}
		e, known := molecule.ParseElement(symbol)
		earlier, repeated := types.ByLabel[label]
		switch {
		case !known && symbol != "X":
			return types, fault.Invalid("types has %q, which is not an element", symbol)
		case !isMapped:
			types.InOrder = append(types.InOrder, e)
		case label == "" || repeated && earlier != e:
			return types, fault.Invalid("types has %q; each label must be given one element, as in OW=O", item)
		case types.ByLabel == nil:
			types.ByLabel = map[string]molecule.Element{label: e}
		default:
			types.ByLabel[label] = e
		}
	}
	return types, nil
}
