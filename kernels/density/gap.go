package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// gapBounds is a range of energies at the Fermi level that holds no eigenvalue.
type gapBounds struct{ homo, lumo float64 }

func unknownGap() gapBounds { return gapBounds{math.NaN(), math.NaN()} }

func (g gapBounds) known() bool { return g.homo < g.lumo && !math.IsInf(g.lumo-g.homo, 0) }

// boundGap bounds the gap of a converged expansion, given a bound on the norm of
// X − X² after each round, and how far errors may have moved the levels.
//
// A norm under 1/4 leaves a range around 1/2 with no eigenvalue of X, and the
// rounds map that back to one of H (Rubensson and Niklasson, SIAM J. Sci. Comput.
// 36, B147, 2014).
func (e *expansion) boundGap(defect func(round int) float64, noise float64) gapBounds {
	level := e.fermiLevel()
	found := gapBounds{level, level}
	for i := range e.rounds {
		if d := defect(i); d < 0.25 {
			edge := 2 * d / (1 + math.Sqrt(1-4*d))
			if homo, lumo := e.energy(1-edge, i+1)+noise, e.energy(edge, i+1)-noise; homo < level && level < lumo {
				found = gapBounds{min(found.homo, homo), max(found.lumo, lumo)}
			}
		}
	}
	return found
}

// guide chooses the rounds from bounds of the gap, with no regard to the trace.
// It can fold far more than a cold start, and so needs fewer rounds.
type guide struct {
	// The images of the bounds, and of the energies beyond which all is folded.
	lumo, homo, belowFold, aboveFold float64
}

// foldMargin keeps the folds off the gap, by this share of it. The levels at its
// edges then converge last, and so show the next step where they are.
const foldMargin = 0.1

// errStale says that the gap is no longer where a guide took it to be.
var errStale = fault.NotConverged("the gap has moved")

// newGuide returns nil if the bounds are of no use.
func (p *problem) newGuide(g gapBounds) *guide {
	if !g.known() || g.homo <= p.lowest || g.lumo >= p.highest {
		return nil
	}
	image := func(energy float64) float64 { return min(max((p.highest-energy)/(p.highest-p.lowest), 0), 1) }
	margin := foldMargin * (g.lumo - g.homo)
	return &guide{image(g.lumo), image(g.homo), image(g.lumo + margin), image(g.homo - margin)}
}

// leads reports whether the guide still gains anything over the trace.
func (g *guide) leads() bool { return g.distance() > 4*leastFold }

// distance is how far the edges of the gap are from 0 and 1.
func (g *guide) distance() float64 { return max(g.lumo, 1-g.homo) }

func (g *guide) next() polynomial {
	f := polynomial{lower, g.belowFold}
	if g.lumo < 1-g.homo {
		f = polynomial{raise, 1 - g.aboveFold}
	}
	if f.fold < leastFold {
		f.fold = 0
	}
	return f
}

func (g *guide) advance(f polynomial) {
	g.lumo, g.homo, g.belowFold, g.aboveFold = f.at(g.lumo), f.at(g.homo), f.at(g.belowFold), f.at(g.aboveFold)
}

// follow advances by a round, and checks that the folds did no harm. They mix up
// the levels beyond them, which is right only while all those stay on their side.
func (g *guide) follow(e *expansion, f polynomial) error {
	led := g.leads()
	g.advance(f)
	if !led && (g.belowFold > 0.4 || g.aboveFold < 0.6) ||
		!g.leads() && math.Abs(e.Trace-float64(e.occupied)) > 2*math.Abs(excess(e.Moments))+0.5 {
		return errStale
	}
	if !g.leads() {
		g.lumo, g.homo = 0, 1 // so that it never leads again
	}
	return nil
}
