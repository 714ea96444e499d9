package spin

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Hamiltonian is the matrix of a model in one ordering. It stores no row, and may be shared among goroutines.
type Hamiltonian struct {
	basis
	operator
	// up is the number of up spins, or -1 for any.
	up int
	// flipsApart is the number of flips in a row, if the ordering puts them apart from the swaps, and else 0.
	flipsApart int
	// nearSectors has -1, 0 and 1 in the order of the sectors that they lead to.
	nearSectors [64][3]int8
	warnings    []string
}

const (
	purpose = "generating rows"
	grain   = 1 << 13
	// mostVisited bounds work that goes through rows one by one.
	mostVisited = 1 << 36
)

func newHamiltonian(c Chain, order Order) (*Hamiltonian, error) {
	terms, err := c.settle()
	if err != nil {
		return nil, err
	}
	h := &Hamiltonian{up: c.Up}
	if h.basis, err = newBasis(&c, order); err != nil {
		return nil, err
	}
	if h.operator = newOperator(&terms, h.layout == byValue); h.layout != byValue {
		h.flipsApart = bits.OnesCount64(h.flippable)
	}
	if terms, states := h.edgeFactors(); 2*float64(terms)*float64(states)+float64(h.n) >= math.MaxInt64 {
		return nil, fault.Limit("%d rows with %d bonds have over 2^63 elements, which is the limit", h.n, len(h.bonds))
	}
	for up := range c.Sites + 1 {
		h.nearSectors[up] = [3]int8{-1, 0, 1}
		slices.SortFunc(h.nearSectors[up][:], func(a, b int8) int {
			return cmp.Compare(h.firsts[(up+int(a))&63], h.firsts[(up+int(b))&63])
		})
	}
	if c.Terms != nil && c.Terms.Couplings != nil {
		h.warnings = doubts(c.Terms.Couplings)
	}
	return h, nil
}

// Sites returns the number of spins.
func (h *Hamiltonian) Sites() int { return h.sites }

// Size returns the number of rows.
func (h *Hamiltonian) Size() int64 { return h.n }

// Edges returns the number of pairs of elements off the diagonal.
func (h *Hamiltonian) Edges() int64 {
	terms, states := h.edgeFactors()
	return terms * states
}

// edgeFactors returns the bonds, with two for each flip, and the edges that one bond makes.
func (h *Hamiltonian) edgeFactors() (terms, states int64) {
	if h.up >= 0 {
		return int64(len(h.bonds)), choose.Count(h.sites-2, h.up-1)
	}
	return int64(len(h.bonds) + 2*bits.OnesCount64(h.flippable)), h.n / 4
}

// over checks a range of rows, and runs work on them.
func (h *Hamiltonian) over(ctx context.Context, begin, end int64, resources kernels.Resources,
	work func(*parallel.Team),
) (err error) {
	defer parallel.Recover(&err)
	switch {
	case begin < 0 || begin > end || end > h.n:
		return fault.Invalid("the rows from %d up to %d are not among the %d that there are, which count from 0",
			begin, end, h.n)
	case end-begin > mostVisited:
		return fault.Limit("that would go through %d rows; the limit is %d", end-begin, mostVisited)
	}
	team, err := parallel.NewTeam(ctx, resources)
	if err == nil {
		team.SetStage(purpose, 0)
		work(team)
	}
	return err
}

// each gives body the pieces of a range of rows, each with its first state.
func (h *Hamiltonian) each(team *parallel.Team, begin, end int64, body func(worker int, begin, end int64, s uint64)) {
	team.Each(int(end-begin), grain, func(worker, first, last int) {
		if body(worker, begin+int64(first), begin+int64(last), h.state(begin+int64(first))); worker == 0 {
			team.SetStage(purpose, float64(last)/float64(end-begin))
		}
	})
}

// States writes the states of the rows from begin on.
func (h *Hamiltonian) States(ctx context.Context, begin int64, states []int64, resources kernels.Resources) error {
	end := begin + int64(len(states))
	return h.over(ctx, begin, end, resources, func(team *parallel.Team) {
		h.each(team, begin, end, func(_ int, row, end int64, s uint64) {
			for ; row < end; row++ {
				states[row-begin], s = int64(s), h.after(s, row+1)
			}
		})
	})
}

// Positions writes the row of each state. The two slices may be one.
func (h *Hamiltonian) Positions(ctx context.Context, states, rows []int64, resources kernels.Resources) error {
	return lookUp(ctx, h, states, rows, resources, h.row)
}

func lookUp[I Index](ctx context.Context, h *Hamiltonian, states []int64, answers []I,
	resources kernels.Resources, of func(uint64) I,
) error {
	if len(states) != len(answers) {
		return fault.Invalid("there are %d states, and room for %d answers", len(states), len(answers))
	}
	return h.over(ctx, 0, 0, resources, func(team *parallel.Team) {
		team.Each(len(states), grain, func(_, begin, end int) {
			for _, s := range states[begin:end] {
				if s>>h.sites != 0 || h.up >= 0 && bits.OnesCount64(uint64(s)) != h.up {
					parallel.Must(fault.Invalid("%d, or %#[1]b, is not a state of this model", s))
				}
			}
		})
		team.Each(len(states), grain, func(_, begin, end int) {
			for k := begin; k < end; k++ {
				answers[k] = of(uint64(states[k]))
			}
		})
	})
}

// Count returns the elements of a range of rows that are not 0.
func (h *Hamiltonian) Count(ctx context.Context, begin, end int64, resources kernels.Resources) (nnz int64, err error) {
	err = h.over(ctx, begin, end, resources, func(team *parallel.Team) {
		starts := h.pieceStarts(team, begin, end)
		nnz = starts[len(starts)-1]
	})
	return nnz, err
}

func (h *Hamiltonian) pieceStarts(team *parallel.Team, begin, end int64) []int64 {
	starts := parallel.Make[int64](team, int(end-begin+grain-1)/grain+1, purpose)
	h.each(team, begin, end, func(_ int, first, end int64, s uint64) {
		maker, count := h.newRowMaker(), 0
		for row := first; row < end; row++ {
			count, s = count+maker.length(s), h.after(s, row+1)
		}
		starts[(first-begin)/grain+1] = int64(count)
	})
	for piece := range len(starts) - 1 {
		starts[piece+1] += starts[piece]
	}
	return starts
}

// Rows writes the rows from begin on as compressed sparse rows, with sorted columns and no
// zeros. offsets has an element for each row and one more; columns and values, at least Count.
func Rows[I Index](ctx context.Context, h *Hamiltonian, begin int64, offsets, columns []I,
	values []float64, resources kernels.Resources,
) error {
	end := begin + int64(len(offsets)) - 1
	return h.over(ctx, begin, end, resources, func(team *parallel.Team) {
		starts := h.pieceStarts(team, begin, end)
		switch nnz := starts[len(starts)-1]; {
		case nnz > int64(min(len(columns), len(values))):
			parallel.Must(fault.Invalid("the rows have %d elements, but the arrays hold %d",
				nnz, min(len(columns), len(values))))
		case int64(I(max(nnz, h.n)+1)) != max(nnz, h.n)+1:
			parallel.Must(fault.Limit("%d rows and %d elements need 64-bit indices", h.n, nnz))
		}
		offsets[0] = 0
		h.each(team, begin, end, func(_ int, row, end int64, s uint64) {
			room := min(len(columns), len(values))
			maker, e := h.newRowMaker(), &entries[I]{columns[:room], values[:room]}
			for at := int(starts[(row-begin)/grain]); row < end; row++ {
				at = putRow(maker, e, at, row, s)
				offsets[row-begin+1], s = I(at), h.after(s, row+1)
			}
		})
	})
}

// visit gives body each row of a range.
func (h *Hamiltonian) visit(team *parallel.Team, begin, end int64,
	body func(worker int, row int64, columns []int64, values []float64),
) {
	h.each(team, begin, end, func(worker int, row, end int64, s uint64) {
		maker, e := h.newRowMaker(), h.roomForRow()
		for ; row < end; row++ {
			length := putRow(maker, e, 0, row, s)
			body(worker, row, e.columns[:length], e.values[:length])
			s = h.after(s, row+1)
		}
	})
}

// Apply sets y to the rows from begin on of Hx, with no matrix. The two must not overlap.
func (h *Hamiltonian) Apply(ctx context.Context, begin int64, x, y []float64, resources kernels.Resources) error {
	if int64(len(x)) != h.n {
		return fault.Invalid("the vector has %d elements, but there are %d rows", len(x), h.n)
	}
	end := begin + int64(len(y))
	return h.over(ctx, begin, end, resources, func(team *parallel.Team) {
		h.visit(team, begin, end, func(_ int, row int64, columns []int64, values []float64) {
			var sum float64
			for k, column := range columns {
				sum += values[k] * x[column]
			}
			y[row-begin] = sum
		})
	})
}
