package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// block is a core with its halo.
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

func (b *block) load(team *parallel.Team, p *problem) quadratic.Moments {
	size, entries := len(b.members), 0
	place := make(map[int32]int32, 2*size)
	for k, i := range b.members {
		place[i] = int32(k)
		columns, _ := b.rowOf(int(i))
		entries += len(columns)
	}
	parallel.Must(team.Budget.Reserve(24*float64(entries), blocksPurpose))
	inward := &sparse.Matrix{Rows: size, Cols: size, Offsets: []int64{0}}
	b.outward, b.row = &sparse.Matrix{Rows: size, Offsets: []int64{0}}, make([]float64, size)
	for _, i := range b.members {
		columns, values := b.rowOf(int(i))
		for k, j := range columns {
			at, found := place[j]
			if !found {
				at, place[j] = int32(len(place)), int32(len(place))
			}
			if int(at) < size {
				inward.Indices, inward.Values = append(inward.Indices, at), append(inward.Values, values[k])
			} else {
				b.outward.Indices, b.outward.Values = append(b.outward.Indices, at-int32(size)), append(b.outward.Values, values[k])
			}
		}
		inward.Offsets, b.outward.Offsets = append(inward.Offsets, int64(inward.NNZ())), append(b.outward.Offsets, int64(b.outward.NNZ()))
	}
	b.outward.Cols = len(place) - size
	var err error
	b.x, err = panel.New(team, p.kernels.Dense, size)
	parallel.Must(err)
	return b.ofCore(must(b.x.Load(inward, p.start())))
}

func (b *block) step(step quadratic.Step) quadratic.Moments { return b.ofCore(must(b.x.Step(step))) }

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

func (b *block) finish(team *parallel.Team, p *problem) {
	outside, least := make([]float64, b.outward.Cols), max(p.options.Threshold, math.SmallestNonzeroFloat64)
	b.rows, b.largestLeak, b.leakSquared = make([][]element, b.core), 0, 0
	for i := range b.rows {
		parallel.Must(team.Poll())
		b.x.Row(i, b.row)
		for k, value := range b.row {
			if math.Abs(value) < least && k != i {
				continue
			}
			b.rows[i] = append(b.rows[i], element{b.members[k], value})
			columns, couplings := b.outward.Row(k)
			for c, j := range columns {
				outside[j] += value * couplings[c]
			}
		}
		parallel.Must(p.team.Budget.Reserve(16*float64(cap(b.rows[i])), blocksPurpose))
		for j, sum := range outside {
			b.largestLeak, b.leakSquared, outside[j] = max(b.largestLeak, math.Abs(sum)), b.leakSquared+sum*sum, 0
		}
	}
	b.x, b.outward = nil, nil
}
