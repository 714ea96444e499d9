package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/gsp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/response"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// Under these eigenvalues of S, Newton–Schulz is less exact than a Cholesky factor, and then fails.
const exactOverlap, leastOverlap = 1e-5, 3e-11

// expandSmoothly is expand, but in the last rounds of an SCF it computes only the change of P.
func (c *call) expandSmoothly(method Method) (r *Result, err error) {
	if !c.keep || c.filling.IsFixed() {
		return c.expand(method, c.sum.H)
	}
	o := &c.options
	var pattern operator.Fingerprint
	if c.staysOnPattern() { // the last P is of no use on another
		pattern = c.sum.H.PatternFingerprint()
	}
	round := response.Problem{
		H: c.sum.H, S: c.sum.S, Occupied: c.occupied, KT: c.filling.KT, Threshold: c.threshold(method),
		Options: [...]any{method, o.Parts, o.EnergyWeighted, o.OverlapCutoff, o.Smearing, pattern},
	}
	answer, ok := c.warm.response.Follow(round, func(far *operator.Matrix) (response.Point, bool) {
		probe := *c
		probe.options.Levels, probe.options.DOS = 0, 0
		if r, err = probe.expand(method, far); err != nil {
			return response.Point{}, false
		}
		return r.point(), true
	})
	if ok && (o.Levels > 0 || o.DOS > 0) { // those must be of H itself
		if r, err = c.expand(method, c.sum.H); err != nil {
			return nil, err
		}
	}
	if ok && o.Levels > 0 {
		answer.HOMO, answer.LUMO = r.HOMO, r.LUMO
	}
	if ok {
		r.Matrix, r.EnergyWeighted = answer.P, answer.W
		r.HOMO, r.LUMO, r.ChemicalPotential, r.Entropy = answer.HOMO, answer.LUMO, answer.ChemicalPotential, answer.Entropy
		return r, nil
	}
	round.Threshold = c.threshold(method)
	if r, err = c.expand(method, c.sum.H); err == nil && round.Threshold > 0 {
		c.warm.response.Remember(round, r.point())
	}
	return r, err
}

// staysOnPattern reports whether the way back from the orthogonal basis need give no more than the pattern.
// The embedding of a complex matrix may lack some of its entries, and bond orders need all of P.
func (c *call) staysOnPattern() bool {
	return c.options.Pattern && c.sum.S != nil && c.set.Copies == 1 && c.options.Atoms == nil
}

func (r *Result) point() response.Point {
	return response.Point{
		P: r.Matrix, W: r.EnergyWeighted, HOMO: r.HOMO, LUMO: r.LUMO,
		ChemicalPotential: r.ChemicalPotential, Entropy: r.Entropy, Stiffness: r.stiffness,
	}
}

// expand makes P as a polynomial of h, by one of the methods Dense, Sparse and Graph.
func (c *call) expand(method Method, h *operator.Matrix) (r *Result, err error) {
	if c.sum.S == nil {
		r, err = c.expandWithoutOverlap(method, h)
	} else {
		r, err = c.refineBasis(method, h)
	}
	if err != nil {
		return nil, err
	}
	if (c.sum.S != nil || len(r.rounds) > 0) && !math.IsNaN(r.occupied) {
		r.traces, err = observe.Normalise(r.Matrix, h, c.sum.S, r.occupied, c.threshold(method))
		r.tracesOf = r.Matrix
	}
	return r, err
}

func (c *call) expandWithoutOverlap(method Method, given *operator.Matrix) (*Result, error) {
	request := analysis.Request{Bounds: true, Seed: c.options.Seed}
	needsTiles := c.options.EnergyWeighted || c.options.Levels > 0 || c.options.DOS > 0 || c.filling.IsFixed() ||
		(method != Dense || c.filling.KT > 0) && !diagonal.Applies(given, c.occupied, c.filling.KT)
	if needsTiles {
		request.Tiling = &c.warm.tiling
	}
	h, threshold := analysis.Run(given, request), c.threshold(method)
	r, p, err := c.expandOrthogonal(method, h, threshold)
	if err != nil {
		return nil, err
	}
	space := c.warm.tiling.Space
	if c.options.EnergyWeighted {
		tiles, tolerance := p.Tiles(space, tiled.Double), sp2.ProductTolerance(threshold)
		w := observe.EnergyWeighted(tiles, h, c.filling.KT == 0, tolerance)
		r.EnergyWeighted = operator.Export(w, h.InCallersUnit(h.Unit()), tolerance)
		w.Release()
		if _, inRows := p.(operator.InRows); inRows {
			tiles.Release()
		}
	}
	if last := len(r.rounds) - 1; last >= 0 {
		r.IdempotencyError = math.Abs(r.rounds[last].TraceError())
	}
	if !c.keep && space != nil {
		space.Trim()
	}
	r.Matrix = p.Rows(r.exporting(h, threshold))
	return r, nil
}

// exporting says which elements of P may be left out. Each takes up to its square times the width of the spectrum
// from the energy; so fewer may go where far levels make that much more than the energies of the valence levels.
func (r *Result) exporting(h analysis.Result, threshold float64) operator.Truncation {
	valence := max(h.InCallersUnit(r.stiffness), math.Abs(r.ChemicalPotential))
	if share := 20 * valence / h.InCallersUnit(h.Width()); share < 1 && r.stiffness > 0 {
		return operator.Truncation{Threshold: threshold, Share: share}
	}
	return operator.Truncation{Threshold: threshold, Share: 1}
}

// refineBasis repeats expandWithOverlap in the rare case that the gap, or kT, turns out
// too small for the errors of the change of basis.
func (c *call) refineBasis(method Method, given *operator.Matrix) (*Result, error) {
	const mostAttempts = 8
	lastStiffness := 0.0
	for range mostAttempts {
		r, noise, err := c.expandWithOverlap(method, given)
		if err != nil {
			return nil, err
		}
		excess := overlap.Excess(noise, r.stiffness, c.threshold(method))
		// A gap that shrinks as the basis gets finer was opened by its errors, and may shrink further.
		if excess <= 1 && r.stiffness >= lastStiffness/2 {
			r.narrowGap(given.InCallersUnit(overlap.MostShift * noise))
			return r, nil
		}
		c.warm.sp2, c.warm.fermi, c.warm.graph = sp2.State{}, fermi.State{}, gsp2.State{}
		c.warm.finerBasis, lastStiffness = max(c.warm.finerBasis, 1)*3*max(excess, 1), r.stiffness
		csr.Free(given.Team.Budget, r.Matrix)
		if r.EnergyWeighted != nil {
			csr.Free(given.Team.Budget, r.EnergyWeighted)
		}
	}
	return nil, fault.NotConverged("no gap at the Fermi level: it closes as the change to an orthogonal basis " +
		"is made more exact; check occupied, set kt, or use method eigen")
}

// expandWithOverlap solves for ZᵀHZ, where ZᵀSZ = I, and returns ZPZᵀ and the noise of ZᵀHZ.
func (c *call) expandWithOverlap(method Method, given *operator.Matrix) (*Result, float64, error) {
	threshold := c.threshold(method)
	pair := overlap.Problem{
		H: given, S: c.sum.S, Tolerance: sp2.ProductTolerance(threshold) / max(c.warm.finerBasis, 1), Seed: c.options.Seed,
		LeastEigenvalue: leastOverlap, Cutoff: c.options.OverlapCutoff, OnPattern: c.staysOnPattern(),
	}
	if c.eigenFits {
		pair.LeastEigenvalue = exactOverlap
	}
	c.meter.Begin(cost.Factoring)
	basis, err := c.warm.factor.Orthogonalise(pair, &c.warm.tiling)
	if err != nil {
		return nil, 0, err
	}
	defer basis.Release()
	var orthogonal *operator.Matrix
	if method == Sparse {
		orthogonal = basis.InTiles()
	}
	if orthogonal == nil || diagonal.Applies(orthogonal, c.occupied, c.filling.KT) {
		orthogonal = basis.InRows()
	}
	h := analysis.Run(orthogonal, analysis.Request{Bounds: true, Seed: c.options.Seed, BandWidth: basis.BandWidth()})
	finer := threshold / basis.Magnification()
	r, p, err := c.expandOrthogonal(method, h, finer)
	if err != nil {
		return nil, 0, err
	}
	tiles := p.Tiles(c.warm.tiling.Space, basis.Precision())
	if c.options.EnergyWeighted {
		w := observe.EnergyWeighted(tiles, h, c.filling.KT == 0, sp2.ProductTolerance(finer))
		r.EnergyWeighted = basis.Restore(w, h.InCallersUnit(h.Unit()), pair.Tolerance)
	}
	r.IdempotencyError = math.Abs(tiles.Moments().TraceError())
	r.Matrix = basis.RestoreDensity(tiles, r.exporting(h, finer))
	r.warnOfOverlap(basis.LeastEigenvalue())
	return r, h.Noise, nil
}
