package spectrum

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

const (
	// levelAccuracy is the error that a level may have, as a share of the gap.
	levelAccuracy = 1e-4
	// A round amplifies the first open level by the cosh of this. Two sides that share a filter
	// get less, since P leaks a little of each into the other.
	growthAlone, growthShared = 6.0, 5.5
	// The degree of the filter begins at firstDegree, and rises by at most degreeRise in a round.
	firstDegree, degreeRise = 7, 1.7
	// mostRounds is the patience for the next level to converge.
	mostRounds = 30
	// narrowestGap is the share of the spectrum under which the degree would run to millions.
	narrowestGap = 1e-5
)

// Frontier returns the below highest occupied and the above lowest empty levels of h, both ascending,
// each to 1e-4 of the gap. p is the projector on the levels under the gap, in double precision.
// It returns false if it cannot vouch for that accuracy.
//
// The method is that of Zhou, Saad, Tiago and Chelikowsky, "Self-consistent-field calculations using
// Chebyshev-filtered subspace iteration" (2006). The wanted levels are the two ends of the spectrum of
// M = H + σP (see Verify), where a Chebyshev polynomial of M grows fastest. A round filters a few more
// vectors than are wanted, projects them on their side of the gap, and does Rayleigh–Ritz with H itself;
// so the errors of P and M reach the levels only in second order, and polish.go mends them
// if that is too much. Converged levels are deflated from M.
//
// Levels that stand apart take some tens of products of M and a column of tiles. The dense edge of a
// band takes up to about 1000·√(σ ÷ gap), however large the system.
func Frontier(h *operator.Matrix, bounds Range, gap Gap, p *tiled.Matrix, below, above int, seed uint64,
) (occupied, empty []float64, ok bool) {
	if below == 0 && above == 0 {
		return nil, nil, true
	}
	filled := int(math.Round(p.Moments().Trace))
	if !gap.Known() || gap.Width() < narrowestGap*bounds.Width() || below > filled || above > h.N-filled {
		return nil, nil, false
	}
	// With the whole width for σ, the two sides do not overlap in M. A smaller σ makes the filter steeper,
	// and need only keep the far end of each side clear of the levels that are wanted from the other.
	shift := max(bounds.Width(), 2*gap.Width())
	if max(below, above) == 1 {
		shift = 1.2 * max(gap.LUMO-bounds.Lowest, bounds.Highest-gap.HOMO, 2*gap.Width())
	}
	space, halfGap := p.Space(), gap.Width()/2/shift
	exact, lifted := space.New(), space.New()
	defer exact.Release()
	defer lifted.Release()
	// The rounding of H reaches the levels in first order, and that of M only in second.
	h.Load(exact, quadratic.Start{Zero: gap.Middle(), Width: -shift}, 1e-6*halfGap, halfGap > 5e-3)
	terms := []tiled.Term{{Factor: 1, Matrix: exact}, {Factor: 1, Matrix: p}}

	attempt := func(drop float64) bool {
		work := h.Team.Phase()
		defer work.Close()
		f := frontier{team: work, space: space, halfGap: halfGap, centre: 0.5}
		lifted.Combine(terms, -f.centre, drop*halfGap, halfGap > 2e-3)
		f.h, f.p, f.m = exact.Operator(work), p.Operator(work), lifted.Operator(work)
		f.occupied = newSide(work, space, -1, below, filled, halfGap)
		f.empty = newSide(work, space, 1, above, h.N-filled, halfGap)
		f.occupied.clearUpTo = 1 - (bounds.Highest-gap.Middle())/shift
		f.empty.clearUpTo = 1 - (gap.Middle()-bounds.Lowest)/shift
		if !f.iterate(rand.New(rand.NewPCG(seed, uint64(h.First)))) {
			return false
		}
		for _, distance := range slices.Backward(f.occupied.levels[:below]) {
			occupied = append(occupied, gap.Middle()-shift*distance)
		}
		for _, distance := range f.empty.levels[:above] {
			empty = append(empty, gap.Middle()+shift*distance)
		}
		return true
	}
	// Light tiles of M matter where they are all that splits the levels of equal fragments.
	ok = attempt(1e-3) || attempt(1e-5)
	return occupied, empty, ok
}

// frontier is the state of the iteration. Energies count from the middle of the gap, in units of σ.
// So M has an empty level at its distance from there, and an occupied one at 1 less its distance.
type frontier struct {
	team  *parallel.Team
	space *tiled.Space
	// m is M − centre.
	h, p, m         tiled.Operator
	centre, halfGap float64
	occupied, empty *side
}

func (f *frontier) iterate(random *rand.Rand) bool {
	for _, s := range []*side{f.occupied, f.empty} {
		if s.open() {
			s.start(random)
		}
	}
	for f.occupied.open() || f.empty.open() {
		sides := []*side{f.occupied, f.empty}
		if !f.filterBoth() {
			sides = slices.DeleteFunc(sides, func(s *side) bool { return !s.open() })
			for _, s := range sides {
				f.filter(s)
			}
		}
		for _, s := range sides {
			s.purify(f.p)
			s.resolve(f.h)
			s.passes[len(s.passes)-1].levels = s.levels
			if s.stalled++; s.stalled > mostRounds {
				return false
			}
		}
		for _, s := range sides {
			s.lock(f.gap())
		}
	}
	return (f.occupied.wanted == 0 || f.vouch(f.occupied)) && (f.empty.wanted == 0 || f.vouch(f.empty))
}

// gap returns the width of the true gap, as far as it is known.
func (f *frontier) gap() float64 { return f.occupied.edge() + f.empty.edge() }

// moveCentre makes m equal M − centre.
func (f *frontier) moveCentre(centre float64) {
	f.m.Shift(f.centre - centre)
	f.centre = centre
}

// filter amplifies the open levels of one side. The polynomial is at most 1 from a cut to the other end of M.
func (f *frontier) filter(s *side) {
	first, end := s.firstOpen(), 1-0.9*f.halfGap
	degree := s.nextDegree(growthAlone, f.gap(), end)
	radius := (end - first) / (1 + math.Cosh(growthAlone/float64(degree)))
	s.passes = append(s.passes, pass{degree: float64(degree), cut: end - 2*radius, radius: radius})
	f.moveCentre(s.inM(end - radius))
	polynomial := tiled.Filter{Degree: degree, Radius: radius, Deflated: s.v}
	for _, distance := range s.levels[:s.locked] {
		polynomial.Levels = append(polynomial.Levels, s.inM(distance)-f.centre)
	}
	f.m.Filter(s.spare, s.v, polynomial)
	s.spare.CopyFirst(s.v, s.locked)
	s.v, s.spare = s.spare, s.v
	s.project(f.p)
}

// filterBoth serves both sides with one filter, if it can: it adds their vectors, and P parts them again.
// The filter must amplify their wanted levels alike, and so there can be only one of each.
func (f *frontier) filterBoth() bool {
	occupied, empty := f.occupied, f.empty
	oneEach := occupied.wanted == 1 && empty.wanted == 1
	if !oneEach || !occupied.open() || !empty.open() || occupied.v.Count != empty.v.Count {
		return false
	}
	lowest, highest, gap := empty.firstOpen(), 1-occupied.firstOpen(), f.gap()
	degree := min(occupied.nextDegree(growthShared, gap, 1-lowest), empty.nextDegree(growthShared, gap, highest))
	centre, radius := (lowest+highest)/2, (highest-lowest)/2/math.Cosh(growthShared/float64(degree))
	emptyCut, occupiedCut := centre-radius, 1-centre-radius
	if !(radius > 0) || emptyCut > empty.clearUpTo || occupiedCut > occupied.clearUpTo {
		return false
	}
	empty.passes = append(empty.passes, pass{degree: float64(degree), cut: emptyCut, radius: radius})
	occupied.passes = append(occupied.passes, pass{degree: float64(degree), cut: occupiedCut, radius: radius})
	f.moveCentre(centre)
	both := empty.v
	both.SetSum(both, 1, occupied.v)
	f.m.Filter(both, both, tiled.Filter{Degree: degree, Radius: radius})
	f.p.Times(occupied.v, both)
	both.SetSum(both, -1, occupied.v)
	return true
}
