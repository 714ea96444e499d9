package csr_test

import (
	"errors"
	"reflect"
	"slices"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// unsortedComplex is [[1, 3+4i], [3-4i, 0]], with a repeat and columns out of order.
func unsortedComplex() *sparse.Matrix {
	return &sparse.Matrix{
		Rows: 2, Cols: 2, Offsets: []int64{0, 3, 4}, Indices: []int32{1, 0, 1, 0},
		Values: []float64{1, 1, 2, 3}, Imaginary: []float64{5, 0, -1, -4},
	}
}

func TestImaginaryPartsFollowTheirEntries(t *testing.T) {
	team, _ := parallel.NewTeam(t.Context(), kernels.Resources{})
	given := unsortedComplex()
	m, err := csr.CanonicalComplex(team, given)
	want := &sparse.Matrix{
		Rows: 2, Cols: 2, Offsets: []int64{0, 2, 3}, Indices: []int32{0, 1, 0},
		Values: []float64{1, 3, 3}, Imaginary: []float64{0, 4, -4},
	}
	if err != nil || !reflect.DeepEqual(m, want) || !reflect.DeepEqual(given, unsortedComplex()) {
		t.Fatal(m, given, err)
	}
	if g, err := csr.GraphOf(team, m, 4.5); err != nil || !slices.Equal(g.Indices, []int32{1, 0}) {
		t.Errorf("an element of modulus 5 must be an edge: %v, %v", g, err)
	}
	given.Imaginary = given.Imaginary[:3]
	if _, err := csr.CanonicalComplex(team, given); !errors.Is(err, kernels.ErrInvalidInput) {
		t.Errorf("too few imaginary parts: %v", err)
	}
}
