package main

import (
	"context"
	"math"

	"github.com/qmdgraph/qmdgraph/formats/loads"
	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// readNumbers reads a number a line, or returns nil for no path.
func readNumbers(ctx context.Context, s *session, path string) ([]float64, error) {
	if path == "" {
		return nil, nil
	}
	list, err := readInput(ctx, s, path, loads.Read)
	if err != nil {
		return nil, err
	}
	if list.Tasks != nil {
		return nil, fault.Invalid("%s: has two columns; it must have one number a line, with a point for decimals", path)
	}
	return list.Loads, nil
}

func readCounts(ctx context.Context, s *session, path string) (counts []int32, err error) {
	numbers, err := readNumbers(ctx, s, path)
	for i, number := range numbers {
		if number != math.Floor(number) {
			return nil, fault.Invalid("%s: count %d is %v; it must be a whole number", path, i+1, number)
		}
		counts = append(counts, int32(min(number, math.MaxInt32)))
	}
	return counts, err
}
