package gsp2

import (
	"math"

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
	place := make(map[int32]int32, 2*size)
	for k, i := range b.members {
		place[i] = int32(k)
		columns, _ := b.rowOf(int(i))
		entries += len(columns)
	}
	parallel.Must(team.Budget.Reserve(24*float64(entries), purpose))
	inward := &sparse.Matrix{Rows: size, Cols: size, Offsets: []int64{0}}
	b.outward = &sparse.Matrix{Rows: size, Offsets: []int64{0}}
	for _, i := range b.members {
		columns, values := b.rowOf(int(i))
		for k, j := range columns {
			at, found := place[j]
			if !found {
				at = int32(len(place))
				place[j] = at
			}
			target := inward
			if int(at) >= size {
				target, at = b.outward, at-int32(size)
			}
			target.Indices = append(target.Indices, at)
			target.Values = append(target.Values, values[k])
		}
		inward.Offsets = append(inward.Offsets, int64(inward.NNZ()))
		b.outward.Offsets = append(b.outward.Offsets, int64(b.outward.NNZ()))
	}
	b.outward.Cols = len(place) - size
	return inward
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
		squares := 0.0
		for _, x := range b.row {
			squares += x * x
		}
		trace.Add(b.row[i])
		norm.Add(squares)
	}
	moments.Trace, moments.NormSquared = trace.Sum(), norm.Sum()
	return moments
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
