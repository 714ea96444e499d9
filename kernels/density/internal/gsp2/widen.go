package gsp2

import (
	"errors"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
)

const (
	// edgeOverThreshold gives the least element of P that is an edge at first. What a
	// halo leaves out moves the energy and the trace only by its square.
	edgeOverThreshold = 20
	mostEdge          = 3e-3
	// everyPair, as the least edge, puts every orbital in every halo.
	everyPair = -1

	// mostRowAttempts is how often the halos of single rows are widened, before all are.
	mostRowAttempts = 3
	// smallCost is a sum of cubes that takes a few seconds: that of one block of 2,150 orbitals.
	smallCost = 1e10
)

var (
	errHalos   = fault.NotConverged("SP2 did not converge on the blocks; use method sparse or eigen")
	errTooWide = fault.NotConverged("the halos of method graph would have to be the whole system, " +
		"as for a state that is spread widely; lower the threshold, or use method sparse or eigen")
)

// narrowHalos is an errHalos that says what would mend it.
type narrowHalos struct {
	// traceExcess, unless it is 0, is the error of the trace over its tolerance.
	traceExcess float64
	// inRows says that only some rows of P are wrong. Those of this rank are in rows.
	inRows bool
	rows   []int
}

func (*narrowHalos) Error() string { return errHalos.Error() }
func (*narrowHalos) Unwrap() error { return errHalos }

// finestEdge is how far down the guess shows the graph. The trace must be right to a tenth of
// an electron however many there are, so a large system may need edges under a coarse threshold.
func (p Problem) finestEdge() float64 { return min(p.Threshold, 1e-4) }

// wholeCost is the sum of cubes of one block with all orbitals.
func (p Problem) wholeCost() float64 { return math.Pow(float64(p.H.N), 3) }

// widenUntil makes a partition, and widens its halos until solve is content with them. It frees the guess.
func (s *State) widenUntil(p Problem, guess *guess, solve func(Problem, *partition) error) error {
	defer csr.Free(p.H.Team.Budget, guess.rows)
	defer csr.Free(p.H.Team.Budget, guess.paths)
	// The blocks must keep what the guess has kept: the small elements of a widely spread state.
	p.least = min(p.Threshold, smallest(p, guess.rows))
	s.forget(p)
	b := &partition{parts: p.Parts, given: slices.Clone(p.Cores), threshold: p.Threshold, least: p.least}
	s.partition = b
	if err := b.setEdge(p, guess, min(edgeOverThreshold*p.Threshold, mostEdge)); err != nil {
		return err
	}
	for rowAttempts := 0; ; {
		err := solve(p, b)
		if !errors.Is(err, errHalos) || b.edge == everyPair {
			return err
		}
		narrow := new(narrowHalos)
		errors.As(err, &narrow)
		if narrow.inRows && rowAttempts < mostRowAttempts && 10*p.H.Group.Total(len(narrow.rows)) < p.H.N {
			b.widenRows(p, guess, narrow.rows)
			rowAttempts++
			continue
		}
		factor := 0.5
		if narrow.traceExcess > 1 { // it falls as the square of the edge; aim at half the tolerance
			factor = max(math.Sqrt(0.5/narrow.traceExcess), 0.25)
		}
		if err := b.setEdge(p, guess, factor*b.edge); err != nil {
			return err
		}
		rowAttempts = 0
	}
}

// widenRows takes smaller elements for edges in some rows alone.
func (b *partition) widenRows(p Problem, guess *guess, rows []int) {
	if b.rowEdges == nil {
		b.rowEdges = slices.Repeat([]float64{b.edge}, p.H.Rows.Rows)
	}
	for _, i := range rows {
		b.rowEdges[i] /= 3
	}
	b.takeHalos(p, guess, true)
}

// setEdge makes the blocks for a least edge. Under what the guess shows, only the whole system is left for a halo;
// that is an error, unless the system is small or the halos have nearly come to that anyway.
func (b *partition) setEdge(p Problem, guess *guess, edge float64) error {
	isFirst := b.last == nil
	if finest := p.finestEdge(); edge <= finest && b.edge > 1.5*finest {
		edge = finest
	} else if edge <= finest {
		if !isFirst && p.wholeCost() > max(10*b.cost, smallCost) {
			return errTooWide
		}
		edge = everyPair
	}
	b.edge, b.rowEdges, b.solved = edge, nil, nil
	if !isFirst && edge != everyPair {
		b.takeHalos(p, guess, true)
		// Much wider halos are cheaper around fewer cores, and in the end around one.
		if p.Cores != nil || b.cost <= min(10*b.coresCost, p.wholeCost()) {
			return nil
		}
	}
	b.takeHalos(p, guess, false)
	return nil
}
