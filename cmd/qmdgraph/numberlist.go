package main

import (
	"fmt"
	"strconv"
	"strings"
)

// numberList is a flag that holds several numbers.
type numberList[T any] struct {
	values    *[]T
	separator string
	parse     func(string) (T, error)
	// complaint follows a field that cannot be parsed.
	complaint string
}

// levels returns a flag of whole numbers separated by colons.
func levels(values *[]int) *numberList[int] {
	return &numberList[int]{values, ":", strconv.Atoi, "is not a whole number; write levels as 4:8"}
}

// shares returns a flag of numbers separated by commas.
func shares(values *[]float64) *numberList[float64] {
	parse := func(field string) (float64, error) { return strconv.ParseFloat(field, 64) }
	return &numberList[float64]{values, ",", parse, "is not a number; write shares as 0.3,0.7"}
}

func (l *numberList[T]) Type() string { return "A" + l.separator + "B" }

func (l *numberList[T]) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(*l.values), "[]"), " ", l.separator)
}

func (l *numberList[T]) Set(text string) error {
	*l.values = nil
	for field := range strings.SplitSeq(text, l.separator) {
		number, err := l.parse(strings.TrimSpace(field))
		if err != nil {
			return fmt.Errorf("%q %s", field, l.complaint)
		}
		*l.values = append(*l.values, number)
	}
	return nil
}
