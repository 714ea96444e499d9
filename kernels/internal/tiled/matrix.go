// Package tiled multiplies sparse matrices stored as 8 x 8 tiles, with SpAMM screening
// (Challacombe and Bock, "Fast multiplication of matrices with decay", 2010): the product
// of two tiles is skipped when the product of their Frobenius norms is under a threshold.
// Where elements decay with distance, a product then takes time linear in the rows.
//
// A symmetric matrix keeps only the tiles on and below the diagonal. A task makes
// one column of tiles of a product; for a square, column I, from
//
//	(X*X)[J,I] = sum over K of X[J,K] * X[K,I],   J >= I.
//
// It copies the X[K,I] into a buffer that stays in cache, lists the products
// that pass the screening, groups them by J, and hands each group to assembly that
// sums it in registers, combines it with the old tile and measures the result.
// Each row's tiles are indexed from large norm to small, so the listing stops
// at the first product that is too small, and never sees the rest.
//
// What a task computes depends on nothing but the matrix, so the result is the
// same, bit for bit, on any number of threads. An operation that is cancelled or
// runs out of memory ends the call, through parallel.Must.
package tiled

import (
	"errors"
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const (
	size     = tile.Size
	elements = size * size
	purpose  = "the fill-in of the density matrix"
)

// Precision says whether tiles are float32 or float64.
type Precision bool

// The precisions.
const (
	Single Precision = true
	Double Precision = false
)

// Matrix is a square matrix. All those of a Space share its buffers, so only
// one of them can be computed at a time.
type Matrix struct {
	*space
	current   *store
	index     index
	shape     shape
	precision Precision
	moments   quadratic.Moments
}

// space lets a matrix use the fields of its Space as its own.
type space = Space

// shape says what a stored tile stands for.
type shape struct{ itself, transpose bool }

var (
	symmetric  = shape{itself: true, transpose: true}
	general    = shape{itself: true}
	transposed = shape{transpose: true}
)

// Space returns the space that the matrix came from.
func (m *Matrix) Space() *Space { return m.space }

// Precision returns that of the tiles.
func (m *Matrix) Precision() Precision { return m.precision }

// Moments returns those that the operation that made a symmetric matrix measured.
func (m *Matrix) Moments() quadratic.Moments { return m.moments }

// Stored returns the number of tiles, on all ranks.
func (m *Matrix) Stored() int { return m.group.Total(m.current.stored) }

// must ends the call if there is an error, and says how to need less memory.
func must(err error) {
	if errors.Is(err, kernels.ErrLimit) {
		err = fmt.Errorf("%w; raise the threshold or the memory limit (fill-in grows as the gap shrinks)", err)
	}
	parallel.Must(err)
}
