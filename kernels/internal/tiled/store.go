package tiled

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// store holds the tiles of one matrix in numbered slots, a column after another.
type store struct {
	storage []float64
	labels  []label
	columns []span

	capacity int
	leased   atomic.Int64
	stored   int
}

type span = tile.Span

type label struct {
	row      int32
	exponent uint8
}

// errFull says that a column found no room, and must be made again.
var errFull = errors.New("tile store is full")

func (s *store) free(budget *memory.Budget) {
	memory.Free(budget, &s.storage)
	memory.Free(budget, &s.labels)
}

func (s *store) bytes() int {
	if s == nil {
		return 0
	}
	return 8 * (cap(s.storage) + cap(s.labels))
}

// room makes sure that a worker's lease has count free slots.
func (s *store) room(w *worker, count int) error {
	for w.lease.End-w.lease.Begin < count {
		// Several columns' worth, so that little is left over at the end.
		want := int64(max(count, min(8*count, s.capacity/32)))
		begin := s.leased.Load()
		end := min(begin+want, int64(s.capacity))
		if end-begin < int64(count) {
			return errFull
		}
		if s.leased.CompareAndSwap(begin, end) {
			if w.lease.End != int(begin) {
				w.lease.Begin = int(begin)
			}
			w.lease.End = int(end)
		}
	}
	return nil
}

// grow makes room for at least slots tiles, and keeps those leased so far.
func (s *store) grow(budget *memory.Budget, slots, tileWords int) error {
	if slots > math.MaxUint32 {
		return fault.Limit("%s would need %d tiles, and the limit is %d", purpose, slots, math.MaxUint32)
	}
	if slots*tileWords > len(s.storage) {
		// Room to spare is optional. It saves copying as the fill-in grows, and costs no page until it is used.
		length := slots * tileWords * 2
		if budget.Check(float64(length)*8*4, purpose) != nil {
			length = slots * tileWords
		}
		kept := s.storage[:int(s.leased.Load())*tileWords]
		if len(kept) == 0 {
			kept = nil
			memory.Free(budget, &s.storage)
		}
		larger, err := memory.MakeUncleared[float64](budget, length, purpose)
		if err != nil {
			return err
		}
		copy(larger, kept)
		memory.Free(budget, &s.storage)
		s.storage = larger
	}
	s.capacity = min(len(s.storage)/tileWords, math.MaxUint32)
	if s.capacity > len(s.labels) {
		return memory.Resize(budget, &s.labels, s.capacity, purpose)
	}
	return nil
}

// chooseNext exchanges the store for the next result with that of a released matrix, if that fits so many words better.
// Memory that has been used is several times cheaper than new pages.
func (s *Space) chooseNext(words int) {
	misfit := func(candidate *store) int {
		if room := len(candidate.storage) - words; room >= 0 {
			return max(room-words/2, 4*(words/2-room)) // some room is welcome, since the size is a guess
		}
		return math.MaxInt/2 + len(candidate.storage) // it will be replaced, so the smaller the better
	}
	for _, m := range s.released {
		if misfit(m.current) < misfit(s.next) {
			m.current, s.next = s.next, m.current
		}
	}
}

// produce makes the next matrix, column by column, and makes it the current
// one. It expects about slots tiles, and enlarges the store if there are more.
func produce[T tile.Real](m *Matrix, shape shape, slots int, column func(w *worker, i int) error) quadratic.Moments {
	m.chooseNext(slots * words[T]())
	next := m.next
	next.leased.Store(0)
	clear(next.columns)
	for _, w := range m.workers {
		w.lease, w.writer = span{}, nil // an old writer would keep a freed store alive
	}
	columns := m.ownColumns()
	grain := m.grain()
	for {
		must(next.grow(m.team.Budget, slots, words[T]()))
		err := m.team.Ranges(columns, grain, func(worker, begin, end int) error {
			for i := m.own.Begin + begin; i < m.own.Begin+end; i++ {
				// A finished column is never empty: it has its diagonal tile.
				if next.columns[i].End == 0 {
					if err := column(m.workers[worker], i); err != nil {
						return err
					}
				}
			}
			return nil
		})
		if !errors.Is(err, errFull) {
			must(err)
			break
		}
		slots = max(next.capacity+next.capacity/3+8, m.foreseenSlots())
	}
	moments := quadratic.Sum(m.columnMoments[m.own.Begin:m.own.End])
	next.stored = int(moments.Stored / elements)
	m.current, m.next = next, m.current
	m.shape, m.precision = shape, precisionOf[T]()
	if m.group != nil && shape == symmetric {
		handOver[T](m)
	}
	m.moments = moments.Over(m.group)
	must(m.buildIndex())
	m.account(m.moments, m.precision)
	return m.moments
}

// foreseenSlots extrapolates from the columns that have filled the next store. The first few may not be typical.
func (s *Space) foreseenSlots() int {
	done := 0
	for _, slots := range s.next.columns[s.own.Begin:s.own.End] {
		done += bit(slots.End > 0)
	}
	return int(float64(s.next.capacity) * min(0.6*float64(s.ownColumns())/float64(done+1), 4))
}

// grain returns how many columns like those of the matrix make a task.
func (m *Matrix) grain() int {
	columns := m.ownColumns()
	return max(1, min(columns/(16*len(m.workers)), 512*columns/(m.current.stored+16*columns+1)))
}

// writer appends the tiles of one column to the next store.
type writer[T tile.Real] struct {
	tile.Update[T]
	kernels     tile.Sparse[T]
	matrix      *Matrix
	tiles       []tile.Tile[T]
	column      int
	slots       span
	dropSquared T
	// mirror makes a diagonal tile symmetric, as that of a square is anyway.
	mirror  bool
	moments quadratic.Moments
	// The operands with which Combine adds a term.
	scaledIdentity [1]tile.Tile[T]
	onePair        [1 + tile.Lookahead]tile.Pair
}

func (c *writer[T]) begin(w *worker, column, mostTiles int) error {
	next := c.matrix.next
	if err := next.room(w, mostTiles); err != nil {
		return err
	}
	c.tiles, c.column, c.moments = view[T](next.storage), column, quadratic.Moments{}
	c.slots = span{Begin: w.lease.Begin, End: w.lease.Begin}
	return nil
}

// add computes the tile that Update describes, and keeps it if it is large
// enough or on the diagonal, where it adds constant*I.
func (c *writer[T]) add(row int32, constant float64) {
	c.Out = &c.tiles[c.slots.End]
	c.kernels.Update(&c.Update)
	c.moments.Flops += int64(len(c.Pairs)) * 2 * size * elements
	copies := 2.0
	if int(row) == c.column {
		copies = 1
		c.finishDiagonal(constant)
	}
	if c.Square != 0 { // otherwise the tile is only being copied
		c.moments.ErrorSquared += copies * float64(c.ErrorSquared)
	}
	if c.NormSquared > c.dropSquared || int(row) == c.column {
		c.moments.NormSquared += copies * float64(c.NormSquared)
		c.matrix.next.labels[c.slots.End] = label{row, exponentOf(float64(c.NormSquared))}
		c.slots.End++
	}
}

func (c *writer[T]) finishDiagonal(constant float64) {
	out, trace := c.Out, 0.0
	for r := range c.matrix.orbitals(c.column) {
		if constant != 0 {
			out[r*size+r] += T(constant)
		}
		trace += float64(out[r*size+r])
	}
	c.moments.Trace += trace
	if c.mirror {
		mirrorLowerTriangle(c.Out)
	}
	if constant != 0 {
		c.NormSquared = T(dot(c.Out, c.Out))
	}
}

func (c *writer[T]) end(w *worker) {
	w.lease.Begin = c.slots.End
	c.moments.Stored = int64(c.slots.End-c.slots.Begin) * elements
	c.moments.LocalErrorSquared = c.moments.ErrorSquared
	c.matrix.next.columns[c.column], c.matrix.columnMoments[c.column] = c.slots, c.moments
}

// writerFor returns the worker's writer, which is kept between tasks because
// it would escape to the heap on its way to the assembly.
func writerFor[T tile.Real](m *Matrix, w *worker, kernels tile.Sparse[T], drop float64) *writer[T] {
	c, ok := w.writer.(*writer[T])
	if !ok {
		c = new(writer[T])
		w.writer = c
	}
	*c = writer[T]{kernels: kernels, matrix: m, dropSquared: T(drop * drop)}
	return c
}
