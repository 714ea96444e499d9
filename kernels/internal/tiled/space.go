package tiled

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Space is an order of the orbitals, with the matrices in that order and the buffers that they share.
type Space struct {
	team    *parallel.Team
	kernels tile.Kernels
	// original[i] is the caller's row, by its local number, for our row i. It is -1 where a rank's last tile is
	// padded, and in a ghost whose orbitals are not known. place is its inverse, with a last entry of -1.
	original, place []int32
	side            int // tiles along one side, with the ghosts
	n               int // orbitals of all ranks

	group *group.Group
	// This rank makes the columns own, which stand for the caller's rows from firstRow on.
	own            span
	firstRow, rows int
	ghosts

	// Work is the cost of the operations of this call on all ranks, as the floating-point operations
	// that a large dense product does in the same time. Watch, if set, is told that of each Multiply.
	Work  float64
	Watch func(cost float64)

	next          *store // receives the result of an operation
	cursors       []int  // for each band of columns, one for each list of an index
	workers       []*worker
	columnMoments []quadratic.Moments
	matrices      []*Matrix
	released      []*Matrix // those of the matrices that New may hand out again
}

// NewSpace returns a space whose row i is the caller's row order[i]. Across ranks,
// each orders its own rows, and the matrices that come in and go out have only those.
func NewSpace(team *parallel.Team, kernels tile.Kernels, g *group.Group, order []int32) *Space {
	s := &Space{rows: len(order), side: (len(order) + size - 1) / size}
	s.own = span{End: s.side}
	rowStarts := g.Starts(s.rows)
	s.firstRow, s.n, s.ghosts = rowStarts[g.Rank()], rowStarts[g.Size()], newGhosts(rowStarts, g.Rank())
	s.Adopt(team, kernels, g)
	s.original = slices.Repeat([]int32{-1}, s.side*size)
	for i, row := range order {
		s.original[i] = int32(s.firstRow) + row
	}
	s.numberOrbitals()
	s.columnMoments = make([]quadratic.Moments, s.side)
	s.next = s.newStore()
	return s
}

func (s *Space) newStore() *store { return &store{columns: make([]span, s.side)} }

// matrixBytes is what a matrix needs for each column, even if it is empty.
const matrixBytes = 40

// New returns a matrix whose contents are undefined.
func (s *Space) New() *Matrix {
	if last := len(s.released) - 1; last >= 0 {
		m := s.released[last]
		s.released = s.released[:last]
		return m
	}
	must(s.team.Budget.Reserve(matrixBytes*float64(s.side), purpose))
	m := &Matrix{space: s, current: s.newStore()}
	m.index = index{starts: make([]int, s.side+1), lists: make([]span, s.side)}
	s.matrices = append(s.matrices, m)
	return m
}

// Release says that the matrix is no longer needed, so that its memory can serve the next one.
func (m *Matrix) Release() {
	if slices.Contains(m.released, m) {
		panic("tiled: a matrix is released twice")
	}
	if m.shape == transposed { // the tiles are another's
		m.current, m.shape = m.newStore(), general
	}
	m.released = append(m.released, m)
}

// Adopt hands the space, with its memory, to another call.
func (s *Space) Adopt(team *parallel.Team, kernels tile.Kernels, g *group.Group) {
	workers := min(team.Threads(), max(s.ownColumns(), 1))
	s.team, s.kernels, s.group = team, kernels, g
	s.Work, s.Watch = 0, nil
	s.workers = s.workers[:min(workers, len(s.workers))]
	must(team.Budget.Reserve(s.bytes(workers), purpose))
	for len(s.workers) < workers {
		s.workers = append(s.workers, new(worker))
	}
	s.fitWorkers()
}

// fitWorkers gives them their arrays by column.
func (s *Space) fitWorkers() {
	for _, w := range s.workers {
		if w.touched == nil || len(w.targets) != s.side {
			w.targets, w.factors, w.touched = make([]target, s.side), make([]factor, s.side), make([]int32, s.side+1)
		}
	}
	s.cursors = make([]int, s.side*len(s.workers))
}

func (s *Space) bytes(workers int) float64 {
	bytes := s.side*(264+40*workers) + s.next.bytes()
	for _, m := range s.matrices {
		bytes += matrixBytes*s.side + 12*cap(m.index.neighbours)
		if m.shape != transposed {
			bytes += m.current.bytes()
		}
	}
	for _, w := range s.workers {
		bytes += 8*(cap(w.local)+cap(w.pairs)+cap(w.shared)) + 12*(cap(w.found.Keys)+cap(w.sorted))
	}
	return float64(bytes)
}

// Free returns the memory of the space and all its matrices to the budget.
func (s *Space) Free() { s.team.Budget.Release(s.bytes(len(s.workers))) }

// Trim frees the memory that holds no matrix now.
func (s *Space) Trim() {
	s.next.free(s.team.Budget)
	for _, w := range s.workers {
		w.writer = nil
	}
	for _, m := range s.released {
		m.current.free(s.team.Budget)
		memory.Free(s.team.Budget, &m.index.neighbours)
	}
}

// account adds an operation to Work.
func (s *Space) account(moments quadratic.Moments, in Precision) {
	perFlop, perElement := 1.9, 75.0
	if in == Single {
		perFlop, perElement = 1.1, 55
	}
	s.Work += perFlop*float64(moments.Flops) + perElement*float64(moments.Stored)
}

func (s *Space) owns(column int) bool { return s.own.Begin <= column && column < s.own.End }

func (s *Space) ownColumns() int { return s.own.End - s.own.Begin }

// ownRow returns the place of an orbital, by its local number, among the rank's rows.
func (s *Space) ownRow(orbital int32) int { return int(orbital) - s.numbering.FirstOwn() }

// orbitals returns the local numbers of the caller's rows that make up a row of tiles.
func (s *Space) orbitals(row int) []int32 {
	orbitals := s.original[row*size:][:size]
	for orbitals[len(orbitals)-1] < 0 {
		orbitals = orbitals[:len(orbitals)-1]
	}
	return orbitals
}
