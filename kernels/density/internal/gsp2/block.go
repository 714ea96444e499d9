package gsp2

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// block is a core with its halo. It is an sp2.Matrix whose moments are those of the core's rows.
type block struct {
	members []int32 // the core first
	core    int
	// rowOf gives the row of H of a member.
	rowOf func(orbital int) ([]int32, []float64)

	x   *panel.Matrix
	row []float64
	// outward holds the couplings of each member to orbitals outside, which it
	// numbers by itself.
	outward *sparse.Matrix

	// history has the moments after each round, if the block has run by itself.
	history []quadratic.Moments

	// From finish: the rows of the core, and the size of what those of PH have
	// outside the block. With the halo wide enough, that is nothing.
	rows                     [][]element
	largestLeak, leakSquared float64
}

type element struct {
	column int32
	value  float64
}

func (b *block) cost() float64 { return math.Pow(float64(len(b.members)), 3) }

// load starts the expansion, in team's memory.
func (b *block) load(team *parallel.Team, p Problem) quadratic.Moments {
	b.x, b.row = panel.New(team, p.Kernels.Dense, len(b.members)), make([]float64, len(b.members))
	return b.ofCore(b.x.Load(b.split(team), p.Start()))
}

// split returns the members' couplings to each other, and sets outward to the rest.
func (b *block) split(team *parallel.Team) *sparse.Matrix {
	size, entries := len(b.members), 0
	for _, i := range b.members {
		columns, _ := b.rowOf(int(i))
		entries += len(columns)
	}
	place := newPlaces(team, size+entries)
	for _, i := range b.members {
		place.of(i)
	}
	// The two matrices fill one array from its ends, since it is not yet known how they share it.
	indices, values := parallel.Make[int32](team, entries, purpose), parallel.Make[float64](team, entries, purpose)
	inward := &sparse.Matrix{Rows: size, Cols: size, Offsets: make([]int64, size+1)}
	b.outward = &sparse.Matrix{Rows: size, Offsets: make([]int64, size+1)}
	in, out := 0, entries
	for row, i := range b.members {
		columns, couplings := b.rowOf(int(i))
		for k, j := range columns {
			if at := place.of(j); int(at) < size {
				indices[in], values[in] = at, couplings[k]
				in++
			} else {
				out--
				indices[out], values[out] = at-int32(size), couplings[k]
			}
		}
		inward.Offsets[row+1], b.outward.Offsets[row+1] = int64(in), int64(entries-out)
	}
	slices.Reverse(indices[out:])
	slices.Reverse(values[out:])
	inward.Indices, inward.Values = indices[:in], values[:in]
	b.outward.Indices, b.outward.Values, b.outward.Cols = indices[out:], values[out:], int(place.count)-size
	return inward
}

// places numbers orbitals in the order in which it meets them. It is a hash table with
// linear probing, since a map would take a tenth of a whole step.
type places struct {
	slots []struct{ orbital, placePlus1 int32 }
	count int32
}

func newPlaces(team *parallel.Team, most int) *places {
	return &places{slots: parallel.Make[struct{ orbital, placePlus1 int32 }](team, most+1, purpose)}
}

func (p *places) of(orbital int32) int32 {
	const golden = 0x9e3779b9 // spreads runs of orbitals evenly
	for at := int(uint64(uint32(orbital)*golden) * uint64(len(p.slots)) >> 32); ; at = (at + 1) % len(p.slots) {
		slot := &p.slots[at]
		if slot.placePlus1 == 0 {
			p.count++
			slot.orbital, slot.placePlus1 = orbital, p.count
		}
		if slot.orbital == orbital {
			return slot.placePlus1 - 1
		}
	}
}

func (b *block) rowOfX(i int) []float64 {
	b.x.Row(i, b.row)
	return b.row
}

func (b *block) Step(step quadratic.Step, screening quadratic.Screening) quadratic.Moments {
	return b.ofCore(b.x.Step(step, screening))
}

// ofCore limits the moments of the block to the rows of its core.
func (b *block) ofCore(moments quadratic.Moments) quadratic.Moments {
	var trace, norm quadratic.Accumulator
	for i := range b.core {
		b.x.Row(i, b.row)
		trace.Add(b.row[i])
		norm.Add(floats.Dot(b.row, b.row))
	}
	moments.Trace, moments.NormSquared = trace.Sum(), norm.Sum()
	return moments
}

// adopt takes over the result of an equal block, in held's memory.
func (b *block) adopt(held *parallel.Team, equal block) {
	b.history, b.rows, b.largestLeak, b.leakSquared = equal.history, equal.rows, equal.largestLeak, equal.leakSquared
	for i, row := range b.rows {
		b.rows[i] = parallel.Clone(held, row, purpose)
	}
}

// finish keeps the rows of the core, in held's memory, and measures the leak.
func (b *block) finish(team, held *parallel.Team, threshold float64, rowOfP func(i int) []float64) {
	for i := range b.rows {
		memory.Free(held.Budget, &b.rows[i])
	}
	b.rows, b.largestLeak, b.leakSquared = make([][]element, b.core), 0, 0
	least := max(threshold, math.SmallestNonzeroFloat64)
	outside, kept := make([]float64, b.outward.Cols), make([]element, 0, len(b.members))
	for i := range b.rows {
		parallel.Must(team.Poll())
		kept = kept[:0]
		for k, value := range rowOfP(i) {
			if math.Abs(value) < least && k != i {
				continue
			}
			kept = append(kept, element{b.members[k], value})
			columns, couplings := b.outward.Row(k)
			for c, j := range columns {
				outside[j] += value * couplings[c]
			}
		}
		b.rows[i] = parallel.Clone(held, kept, purpose)
		for _, leak := range outside {
			b.largestLeak = max(b.largestLeak, math.Abs(leak))
			b.leakSquared += leak * leak
		}
		clear(outside)
	}
	b.x, b.outward = nil, nil
}
