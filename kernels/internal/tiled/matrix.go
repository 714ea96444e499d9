// Package tiled squares a sparse symmetric matrix stored as 8 x 8 tiles.
//
// Only tiles on and below the diagonal are kept. A task makes one column of
// tiles of the result, column I, from
//
//	(X*X)[J,I] = sum over K of X[J,K] * X[K,I],   J >= I.
//
// It copies the X[K,I] into a buffer that stays in cache, lists the products
// whose norms matter, groups them by J, and hands each group to assembly that
// sums it in registers, combines it with the old tile and measures the result.
// Each row's tiles are indexed from large norm to small, so the listing stops
// at the first product that is too small, and never sees the rest.
//
// What a task computes depends on nothing but the matrix, so the result is the
// same, bit for bit, on any number of threads.
package tiled

import (
	"math"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

const (
	size     = tile.Size
	elements = size * size
	purpose  = "the fill-in of the density matrix"
)

// Matrix is a symmetric matrix with the workspace to square it.
type Matrix struct {
	team    *parallel.Team
	kernels tile.Kernels
	// original lists the caller's row for each of ours; place is its inverse.
	original, place []int32
	side            int // tiles along one side
	single          bool

	current, next *store
	index         index
	workers       []*worker
	moments       []quadratic.Moments // one for each column of tiles
}

// New returns an empty matrix whose row i is the caller's row order[i].
func New(team *parallel.Team, kernels tile.Kernels, order []int32) (*Matrix, error) {
	side := (len(order) + size - 1) / size
	m := &Matrix{team: team, kernels: kernels, original: order, side: side, current: &store{}, next: &store{}}
	m.workers = make([]*worker, min(team.Threads(), side))
	if err := team.Budget.Reserve(m.fixedBytes(), purpose); err != nil {
		return nil, err
	}
	m.place = make([]int32, len(order))
	for i, row := range order {
		m.place[row] = int32(i)
	}
	m.moments = make([]quadratic.Moments, side)
	m.current.columns, m.next.columns = make([]span, side), make([]span, side)
	m.index.starts = make([]int, side+1)
	m.index.cursors = make([]int, side*len(m.workers))
	for i := range m.workers {
		m.workers[i] = &worker{targets: make([]target, side), touched: make([]int32, side+1)}
	}
	return m, nil
}

func (m *Matrix) fixedBytes() float64 {
	return float64(m.side) * float64(128+32*len(m.workers))
}

// Free returns the matrix's memory to the budget.
func (m *Matrix) Free() {
	budget := m.team.Budget
	budget.Release(m.fixedBytes())
	m.current.free(budget)
	m.next.free(budget)
	memory.Free(budget, &m.index.neighbours)
	for _, w := range m.workers {
		w.free(budget)
	}
}

// worker is the scratch space of one thread.
type worker struct {
	targets []target // by row of tiles; all zero between tasks
	touched []int32  // the targets in use
	local   []float64
	found   []product
	pairs   []tile.Pair
	sorted  []neighbour
	lease   span
	writer  any
	_       [64]byte // keeps the next worker off this cache line
}

func (w *worker) free(budget *memory.Budget) {
	memory.Free(budget, &w.local)
	memory.Free(budget, &w.found)
	memory.Free(budget, &w.pairs)
	memory.Free(budget, &w.sorted)
}

// target is what a task knows about one tile of its column.
type target struct {
	products [2]int32 // plain and transposed: first counts, then cursors
	local    int32    // the old tile's place in the local buffer; 0 is a zero tile
	depth    uint8
	seen     uint8
}

// localTiles returns the worker's buffer: a zero tile, then count more.
func localTiles[T tile.Real](m *Matrix, w *worker, count int) ([]tile.Tile[T], error) {
	if err := memory.Fit(m.team.Budget, &w.local, (count+1)*words[T](), purpose); err != nil {
		return nil, err
	}
	local := view[T](w.local)
	local[0] = tile.Tile[T]{}
	return local, nil
}

// words returns the float64 words in a tile. Both precisions share storage.
func words[T tile.Real]() int { return int(unsafe.Sizeof(tile.Tile[T]{}) / 8) }

func view[T tile.Real](storage []float64) []tile.Tile[T] {
	return unsafe.Slice((*tile.Tile[T])(unsafe.Pointer(unsafe.SliceData(storage))), len(storage)/words[T]())
}

// A tile's depth is its norm on a logarithmic scale, four steps to a factor
// of two, down from a norm of 4. So the depth of a product is a sum.
const maxDepth = math.MaxUint8

func depthOf(normSquared float64) uint8 {
	const shift = 51 // keeps the exponent and one more bit
	return uint8(min(max(int(math.Float64bits(16)>>shift)-int(math.Float64bits(normSquared)>>shift), 0), maxDepth))
}

// depthLimit returns the depth of a product of tiles, factors of them, whose
// norms multiply to tolerance.
func depthLimit(tolerance float64, factors int) int32 {
	limit := float64(factors)*8.5 - 4*math.Log2(tolerance)
	return int32(min(max(limit, 0), float64(factors*maxDepth)))
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
