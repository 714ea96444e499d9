package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
)

// guide chooses the rounds from bounds of the gap, with no regard to the trace.
// It can fold far more than a cold start, and so needs fewer rounds.
type guide struct {
	// The images of the bounds, and of the energies beyond which all is folded.
	lumo, homo, belowFold, aboveFold float64
}

// foldMargin keeps the folds off the gap, by this share of it. The levels at its
// edges then converge last, and so show the next step where they are.
const foldMargin = 0.1

var errGapMoved = fault.NotConverged("the gap has moved")

// newGuide returns nil if the bounds are of no use.
func newGuide(r spectrum.Range, gap spectrum.Gap) *guide {
	if !gap.Known() || gap.HOMO <= r.Lowest || gap.LUMO >= r.Highest {
		return nil
	}
	margin := foldMargin * gap.Width()
	return &guide{
		lumo: firstImage(r, gap.LUMO), belowFold: firstImage(r, gap.LUMO+margin),
		homo: firstImage(r, gap.HOMO), aboveFold: firstImage(r, gap.HOMO-margin),
	}
}

// leads reports whether the guide still gains anything over the trace.
func (g *guide) leads() bool { return g.distance() > 4*leastFold }

// distance is how far the edges of the gap are from 0 and 1.
func (g *guide) distance() float64 { return max(g.lumo, 1-g.homo) }

func (g *guide) next() Polynomial {
	if g.lumo < 1-g.homo {
		return folded(Raise, 1-g.aboveFold)
	}
	return folded(Lower, g.belowFold)
}

func (g *guide) advance(f Polynomial) {
	g.lumo, g.homo = f.At(g.lumo), f.At(g.homo)
	g.belowFold, g.aboveFold = f.At(g.belowFold), f.At(g.aboveFold)
}

// follow advances by a round, and reports whether the folds did no harm. They mix up
// the levels beyond them, which is right only while all those stay on their side.
func (g *guide) follow(e *Expansion, f Polynomial) bool {
	led := g.leads()
	g.advance(f)
	if !led && (g.belowFold > 0.4 || g.aboveFold < 0.6) {
		return false
	}
	if g.leads() {
		return true
	}
	g.lumo, g.homo = 0, 1 // so that it never leads again
	return math.Abs(e.Trace-e.Occupied) <= 2*math.Abs(e.TraceError())+0.5
}

// Sequence returns rounds that take all levels outside a gap to within distance of 0 or 1.
// It is nil if the gap is unknown.
func Sequence(r spectrum.Range, gap spectrum.Gap, distance float64) (sequence []Polynomial) {
	g := newGuide(r, gap)
	for g != nil && g.distance() > distance && len(sequence) < MostRounds {
		f := g.next()
		g.advance(f)
		sequence = append(sequence, f)
	}
	return sequence
}

// Follow returns the rule that takes a fixed sequence of rounds.
func (e *Expansion) Follow(sequence []Polynomial) Rule {
	return func() (Polynomial, quadratic.Screening, error) {
		if len(e.Rounds) == len(sequence) {
			return Stop(ErrDone)
		}
		return sequence[len(e.Rounds)], quadratic.Screening{}, nil
	}
}
