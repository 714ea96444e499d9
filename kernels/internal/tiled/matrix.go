// Package tiled multiplies sparse matrices stored as 8 x 8 tiles.
//
// A symmetric one keeps only the tiles on and below the diagonal. A task makes
// one column of tiles of a product; for a square, column I, from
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

	"github.com/qmdgraph/qmdgraph/internal/group"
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

// Matrix is a square matrix. Its siblings share its order and its workspace,
// so only one of them can be computed at a time.
type Matrix struct {
	*space
	current *store
	index   index
	shape   shape
	single  bool
}

// shape says what a stored tile stands for.
type shape struct{ itself, transpose bool }

var symmetric, general, transposed = shape{true, true}, shape{itself: true}, shape{transpose: true}

type space struct {
	team    *parallel.Team
	kernels tile.Kernels
	// original lists the caller's row for each of ours, with -1 to fill each rank's last tile; place is its inverse.
	original, place []int32
	side            int // tiles along one side

	// This rank makes the own columns, which are of so many rows from the first on.
	group          *group.Group
	firstColumns   []int
	own            span
	firstRow, rows int

	next     *store
	cursors  []int // for each band of columns, one for each list of an index
	workers  []*worker
	moments  []quadratic.Moments // one for each column of tiles
	matrices []*Matrix
}

// New returns an empty matrix whose row i is the caller's row order[i]. Across
// ranks, each orders its own rows, and the matrices that come in and go out have only those.
func New(team *parallel.Team, kernels tile.Kernels, g *group.Group, order []int32) (*Matrix, error) {
	s, n := &space{group: g, firstColumns: []int{0}, rows: len(order)}, 0
	for rank, theirs := range group.Gather(g, team, order) {
		if rank == g.Rank() {
			s.firstRow = n
		}
		for _, row := range theirs {
			s.original = append(s.original, int32(n)+row)
		}
		for len(s.original)%size != 0 {
			s.original = append(s.original, -1)
		}
		n, s.firstColumns = n+len(theirs), append(s.firstColumns, len(s.original)/size)
	}
	side := len(s.original) / size
	s.side, s.own = side, span{Begin: s.firstColumns[g.Rank()], End: s.firstColumns[g.Rank()+1]}
	if err := s.Adopt(team, kernels, g); err != nil {
		return nil, err
	}
	s.place = make([]int32, n)
	for i, row := range s.original {
		if row >= 0 {
			s.place[row] = int32(i)
		}
	}
	s.moments, s.next = make([]quadratic.Moments, side), &store{columns: make([]span, side)}
	return s.Sibling(), nil
}

// Sibling returns another empty matrix.
func (s *space) Sibling() *Matrix {
	m := &Matrix{space: s, current: &store{columns: make([]span, s.side)}, index: index{starts: make([]int, s.side+1), lists: make([]span, s.side)}}
	s.matrices = append(s.matrices, m)
	return m
}

// Adopt hands a matrix and its siblings, with their memory, to another call.
func (s *space) Adopt(team *parallel.Team, kernels tile.Kernels, g *group.Group) error {
	workers := min(team.Threads(), s.side)
	s.group = g
	s.team, s.kernels, s.workers = team, kernels, s.workers[:min(workers, len(s.workers))]
	if err := team.Budget.Reserve(s.bytes(workers), purpose); err != nil {
		return err
	}
	for len(s.workers) < workers {
		s.workers = append(s.workers, &worker{targets: make([]target, s.side), touched: make([]int32, s.side+1)})
	}
	s.cursors = make([]int, s.side*workers)
	return nil
}

func (s *space) bytes(workers int) float64 {
	bytes := s.side*(256+32*workers) + s.next.bytes()
	for _, m := range s.matrices {
		bytes += 12 * cap(m.index.neighbours)
		if m.shape != transposed {
			bytes += m.current.bytes()
		}
	}
	for _, w := range s.workers {
		bytes += 8*(cap(w.local)+cap(w.pairs)) + 12*(cap(w.found.Keys)+cap(w.sorted))
	}
	return float64(bytes)
}

// Free returns the memory of a matrix and its siblings to the budget.
func (s *space) Free() { s.team.Budget.Release(s.bytes(len(s.workers))) }

// Trim frees the room for the next result.
func (s *space) Trim() { s.next.free(s.team.Budget) }

// Stored returns the number of tiles, on all ranks.
func (m *Matrix) Stored() int { return m.group.Total(m.current.stored) }

// worker is the scratch space of one thread.
type worker struct {
	targets []target // by row of tiles; all zero between tasks
	touched []int32  // the targets in use
	local   []float64
	found   tile.Listing
	pairs   []tile.Pair
	sorted  []neighbour
	lease   span
	writer  any
	_       [64]byte // keeps the next worker off this cache line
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

const depthShift = 51 // keeps the exponent and one more bit

func depthOf(normSquared float64) uint8 {
	return uint8(min(max(int(math.Float64bits(16)>>depthShift)-int(math.Float64bits(normSquared)>>depthShift), 0), maxDepth))
}

// normAt bounds the norm of a tile whose depth is not 0.
func normAt(depth int32) float64 {
	return math.Sqrt(math.Float64frombits(math.Float64bits(16) - uint64(depth-1)<<depthShift))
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
