package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/gsp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// expand makes P as a polynomial of H, by one of the methods Dense, Sparse and Graph.
func (c *call) expand(method Method) (*Result, error) {
	if c.s != nil {
		return c.expandWithOverlap(method)
	}
	request := analysis.Request{}
	if method != Dense || c.kT > 0 || c.options.EnergyWeighted {
		request.Tiling = &c.warm.tiling
	}
	h := c.analyse(c.h, request)
	r, p, err := c.expandOrthogonal(method, h, c.options.Threshold)
	if c.fallsBack(method, err) {
		r, p, err = c.expandOrthogonal(Dense, h, 0)
	}
	if err != nil {
		return nil, err
	}
	threshold, space := c.threshold(r.Method), c.warm.tiling.Space
	if c.options.EnergyWeighted {
		tiles, tolerance := p.Tiles(space), sp2.ProductTolerance(threshold)
		w := observe.EnergyWeighted(tiles, h, c.kT == 0, tolerance)
		r.EnergyWeighted = operator.Export(w, h.InCallersUnit(h.Unit()), tolerance)
		w.Release()
		if _, inRows := p.(operator.InRows); inRows {
			tiles.Release()
		}
	}
	if !c.keep && space != nil {
		space.Trim()
	}
	r.Matrix = p.Rows(threshold)
	return r, nil
}

// expandWithOverlap solves for ZᵀHZ, where ZᵀSZ = I, and returns ZPZᵀ.
func (c *call) expandWithOverlap(method Method) (*Result, error) {
	pair := overlap.Problem{H: c.h, S: c.s, Tolerance: sp2.ProductTolerance(c.threshold(method)), Seed: c.options.Seed}
	basis, err := c.warm.factor.Orthogonalise(pair, &c.warm.tiling)
	if err != nil {
		return nil, err
	}
	defer basis.Release()
	finer := c.options.Threshold * (1 / basis.Magnification())
	var orthogonal *operator.Matrix
	if method == Sparse && c.kT == 0 {
		orthogonal = basis.InTiles()
	}
	if orthogonal == nil || diagonal.Applies(orthogonal, c.occupied, c.kT) {
		orthogonal = basis.InRows()
	}
	h := c.analyse(orthogonal, analysis.Request{BandWidth: basis.BandWidth()})
	r, p, err := c.expandOrthogonal(method, h, finer)
	if c.fallsBack(method, err) {
		h = c.analyse(basis.InRows(), analysis.Request{BandWidth: basis.BandWidth()})
		r, p, err = c.expandOrthogonal(Dense, h, 0)
	}
	if err != nil {
		return nil, err
	}
	tiles := p.Tiles(c.warm.tiling.Space)
	if c.options.EnergyWeighted {
		if r.Method == Dense {
			finer = 0
		}
		w := observe.EnergyWeighted(tiles, h, c.kT == 0, sp2.ProductTolerance(finer))
		r.EnergyWeighted = basis.Restore(w, h.InCallersUnit(h.Unit()), pair.Tolerance)
	}
	r.IdempotencyError = math.Abs(tiles.Moments().TraceError())
	r.Matrix = basis.Restore(tiles, 1, c.threshold(method))
	return r, nil
}

func (c *call) analyse(h *operator.Matrix, request analysis.Request) analysis.Result {
	request.Bounds, request.Seed = !diagonal.Applies(h, c.occupied, c.kT), c.options.Seed
	if !request.Bounds && !c.options.EnergyWeighted {
		return analysis.Result{Matrix: h}
	}
	return analysis.Run(h, request)
}

// expandOrthogonal returns P, and a result with all that is known of it but the matrices.
func (c *call) expandOrthogonal(method Method, h analysis.Result, threshold float64) (*Result, operator.Density, error) {
	if method == Dense {
		threshold = 0
	}
	problem, space := sp2.Problem{H: h, Occupied: c.occupied, Threshold: threshold}, c.warm.tiling.Space
	r := &Result{Method: method, Parts: 1}
	var projector *sp2.Result
	var err error
	switch {
	case diagonal.Applies(h.Matrix, c.occupied, c.kT):
		projector, err = diagonal.Solve(h.Matrix, int(c.occupied))
	case c.kT > 0:
		thermal, err := c.warm.fermi.Expand(fermi.Problem{Problem: problem, KT: c.kT}, space)
		if err != nil {
			return nil, nil, err
		}
		r.rounds, r.Warm, r.Entropy = thermal.Rounds, thermal.Warm, thermal.Entropy
		r.setLevels(h.Matrix, spectrum.UnknownGap(), thermal.ChemicalPotential)
		return r, thermal.P, nil
	case method == Graph:
		blocks, err := c.warm.graph.Solve(gsp2.Problem{
			Problem: problem, Kernel: c.kernels.Dense, Parts: c.options.Parts, Seed: c.options.Seed, Keep: c.keep,
		}, space)
		if err != nil {
			return nil, nil, err
		}
		projector, r.Parts, r.Blocks = &blocks.Result, blocks.Parts, blocks.Blocks
	case method == Dense:
		projector, err = c.warm.sp2.Dense(problem, c.kernels.Dense, c.keep)
	default:
		projector, err = c.warm.sp2.Sparse(problem, space)
	}
	if err != nil {
		return nil, nil, err
	}
	r.rounds, r.Warm = projector.Rounds, projector.Warm
	r.setLevels(h.Matrix, projector.Gap, projector.Gap.Middle())
	return r, projector.P, nil
}
