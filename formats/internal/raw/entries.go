package raw

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// MostMatrices is how many matrices a file may hold.
const MostMatrices = 1 << 16

// CheckCount refuses more matrices than a file may hold.
func CheckCount(count int64) error {
	if count > MostMatrices {
		return fault.Limit("the file holds %d matrices, and the limit is %d", count, MostMatrices)
	}
	return nil
}

// Entries collects the entries of a matrix.
type Entries struct{ *csr.Triplets }

// NewEntries begins a matrix.
func NewEntries(team *parallel.Team, rows, cols int64, isComplex bool) Entries {
	parallel.Must(csr.CheckSize(rows, cols))
	if isComplex {
		return Entries{csr.NewComplexTriplets(team, int(rows), int(cols), 0, 0)}
	}
	return Entries{csr.NewTriplets(team, int(rows), int(cols), 0)}
}

// Put adds an entry that lies inside the matrix, counted from 0, and refuses one that is not finite.
func (e Entries) Put(row, col int64, value, imaginary float64) {
	if math.IsNaN(value*0 + imaginary*0) {
		parallel.Must(fault.Invalid("the element in row %d, column %d (counting from 1) is not a finite number "+
			"(NaN or infinite)", row+1, col+1))
	}
	parallel.Must(e.AddComplex(int32(row), int32(col), value, imaginary))
}

// Finish returns the matrix.
func (e Entries) Finish() *sparse.Matrix {
	m, err := e.Matrix()
	parallel.Must(err)
	return m
}
