package fermi

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// fewLevels is the most that Tr(X − X²) may be when the window has closed: that of some 50 levels.
const fewLevels = 7

var errNotFew = fault.NotConverged("there are too many levels near the Fermi level to treat them one by one")

// Deflate returns P for a system with a few levels near μ, such as radicals in a solvent. KT may be 0.
//
// Some rounds of SP2 single those levels out, and spectrum.Levels finds their eigenvectors v. A shift s
// then moves each away from μ, so that H + Σ s·vvᵀ has a gap, and has a projector P₀ with occupations p of 0 or 1.
// With the true occupations f,
//
//	P = P₀ + Σ (f − p)·vvᵀ.
//
// The vectors far from μ are the least exact, but there f − p is next to nothing.
func (state *State) Deflate(p Problem, space *tiled.Space) (*Result, error) {
	work := p.H.Team.Phase()
	defer work.Close()
	tolerance := max(min(p.UsualTolerance(), 1e-5)/5, sp2.LeastTolerance)
	// Even at zero temperature, the gap must become wide enough for SP2 at the usual threshold.
	reach := max(1.2*p.reach(), 2e-3*min(p.H.BandWidth, p.H.Width()))

	x, h := space.New(), space.New()
	defer x.Release()
	defer h.Release()
	narrowed, ok := sp2.Narrow(p.Problem, x, tolerance, 1.9*reach, fewLevels)
	if !ok {
		return nil, errNotFew
	}
	unit := p.H.Unit()
	p.H.Load(h, quadratic.InUnit(unit), 0, tiled.Double)
	levels, ok := spectrum.FindLevels(work, p.H.Group, x, h, unit, p.H.Range, p.Seed)
	if !ok {
		return nil, errNotFew
	}
	bulk := narrowed.Trace - levels.Filling
	electrons := p.Occupied - math.Round(bulk)
	if math.Abs(bulk-math.Round(bulk)) > 0.25 || !(electrons > 0 && electrons < float64(len(levels.Energies))) {
		return nil, errNotFew
	}
	filling := Filling{Count: electrons, KT: p.KT, Smearing: p.Smearing}
	d := deflation{Problem: p, Levels: levels, Occupations: filling.Fill(levels.Energies, nil)}
	// A projector needs a level on each side.
	d.filled = int(min(max(math.Round(p.Occupied), 1), float64(p.H.N-1)) - math.Round(bulk))
	if !d.vectorsAreExact(tolerance) || !d.hasAllNear(narrowed, int(math.Round(bulk))) {
		return nil, errNotFew
	}
	r := &Result{ChemicalPotential: d.ChemicalPotential, Entropy: d.Entropy, Occupied: p.Occupied}
	r.Gap, r.Unresolved = spectrum.UnknownGap(), d.unresolved(reach)
	if p.KT == 0 {
		// At worst, the error of a vector lies in the nearest levels that were not found.
		most := func(level int) float64 {
			return 10*d.levelError(level, 1) + 2*d.Residuals[level]*d.Residuals[level]/reach
		}
		r.Gap = spectrum.Gap{HOMO: d.Energies[d.filled-1] + most(d.filled-1), LUMO: d.Energies[d.filled] - most(d.filled)}
		if r.Unresolved || !r.Gap.Known() {
			return nil, errNotFew
		}
	}

	shifted := d.shift(h, x, max(2*reach, p.H.Coupling()/2), tolerance)
	shifted.Occupied = math.Round(bulk) + float64(d.filled)
	projector, err := state.shifted.Sparse(shifted, space)
	if err != nil {
		return nil, err
	}
	density := projector.P.Tiles(space, tiled.Double)
	// Screening may have hidden a level from X, but not from the check of P₀. Its bounds are loose by a share of the gap.
	gap := projector.Estimate
	if min(d.ChemicalPotential-gap.HOMO, gap.LUMO-d.ChemicalPotential)+0.3*gap.Width() <= p.reach() {
		density.Release()
		state.shifted = sp2.State{} // a cold solve bounds the gap best
		return nil, errNotFew
	}
	corrections := make([]float64, d.Vectors.Width)
	for i, f := range d.Of {
		corrections[i] = f - d.projected(i)
	}
	x.LoadOuter(d.Vectors, corrections, tolerance)
	density.Combine([]tiled.Term{{Factor: 1, Matrix: density}, {Factor: 1, Matrix: x}}, 0, 0, tiled.Double)
	r.P, r.Rounds = operator.InTiles{P: density}, slices.Concat(narrowed.Rounds, projector.Rounds)
	r.Stiffness = d.stiffness(gap, reach)
	state.note(p, byDeflation, r.Entropy)
	return r, nil
}

// deflation is the few levels, with their occupations. The lowest filled of them are occupied in P₀.
type deflation struct {
	Problem
	spectrum.Levels
	Occupations
	filled int
}

func (d *deflation) projected(level int) float64 {
	if level < d.filled {
		return 1
	}
	return 0
}

// hasAllNear reports whether any level that is not quite full or empty would have been found.
// Of the levels that were not, so many lie below the others.
func (d *deflation) hasAllNear(narrowed *sp2.Expansion, below int) bool {
	full, empty := narrowed.Image(d.ChemicalPotential-d.reach()), narrowed.Image(d.ChemicalPotential+d.reach())
	above := d.H.N - below - len(d.Energies)
	return (1-full >= spectrum.LeastTransition || below == 0) && (empty >= spectrum.LeastTransition || above == 0)
}

// vectorsAreExact reports whether the vectors that matter have only the errors that truncation usually gives.
func (d *deflation) vectorsAreExact(tolerance float64) bool {
	for i, residual := range d.Residuals {
		if residual*math.Abs(d.Of[i]-d.projected(i)) > (600*tolerance+1e-13)*min(d.H.BandWidth, d.H.Width()) {
			return false
		}
	}
	return true
}

// levelError estimates that of a level. The error of its vector lies mostly in far levels, and enters squared;
// nearness is 1 if all of it does.
func (d *deflation) levelError(level int, nearness float64) float64 {
	return 4*nearness*d.Residuals[level]*d.Residuals[level]/d.H.Coupling() + d.H.Noise + 1e-14*d.H.Width()
}

// unresolved reports whether the errors of the levels would move P by more than its bound.
// Some of a vector's error lies in the nearest levels that were not found, reach away, where it counts for more.
func (d *deflation) unresolved(reach float64) bool {
	nearness := math.Sqrt(max(d.H.Coupling()/reach, 1))
	levelError := func(level int) float64 { return d.levelError(level, nearness) }
	for i := 1; i < len(d.Of); i++ {
		// Between two levels, P changes by the error times the slope of the occupation.
		slope := math.Abs(d.Of[i-1]-d.Of[i]) / max(d.Energies[i]-d.Energies[i-1], levelError(i))
		if partly := min(d.Of[i]*(1-d.Of[i]), d.Of[i-1]*(1-d.Of[i-1])); partly > 0 {
			slope = max(slope, partly/d.KT)
		}
		if slope*max(levelError(i-1), levelError(i)) > 150*max(d.Threshold, 1e-11) {
			return true
		}
	}
	return false
}

// stiffness returns the distance from μ of the second nearest level, or some kT if that is more:
// one level alone keeps its electrons wherever it moves. The others are at least reach away.
func (d *deflation) stiffness(bulk spectrum.Gap, reach float64) float64 {
	nearest := max(min(d.ChemicalPotential-bulk.HOMO, bulk.LUMO-d.ChemicalPotential), reach)
	distances := []float64{nearest, nearest}
	for _, energy := range d.Energies {
		distances = append(distances, math.Abs(energy-d.ChemicalPotential))
	}
	slices.Sort(distances)
	return max(distances[1], d.Smearing.stiffness()*d.KT)
}

// shift adds Σ s·vvᵀ to h, so that no level is nearer to μ than distance, and returns the problem of that matrix.
func (d *deflation) shift(h, outer *tiled.Matrix, distance, tolerance float64) sp2.Problem {
	unit, shifts := d.H.Unit(), make([]float64, d.Vectors.Width)
	below, above := d.ChemicalPotential-distance, d.ChemicalPotential+distance
	for i, energy := range d.Energies {
		if i < d.filled {
			shifts[i] = min(below-energy, 0) / unit
		} else {
			shifts[i] = max(above-energy, 0) / unit
		}
	}
	outer.LoadOuter(d.Vectors, shifts, tolerance*distance/unit)
	h.Combine([]tiled.Term{{Factor: 1, Matrix: h}, {Factor: 1, Matrix: outer}}, 0, 0, tiled.Double)

	matrix, p := *d.H.Matrix, d.Problem.Problem
	matrix.Tiles = &operator.Tiles{Matrix: h, Unit: unit}
	p.H.Matrix, p.LeastGap = &matrix, 0
	p.H.Range = spectrum.Range{Lowest: min(p.H.Lowest, below-distance/4), Highest: max(p.H.Highest, above+distance/4)}
	return p
}
