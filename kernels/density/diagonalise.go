package density

import (
	"errors"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/channels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/eigen"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectra"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
)

// acceptOutline takes complex channels that are sure to be diagonalised without making their real embedding,
// and reports whether it has.
func (c *call) acceptOutline(team *parallel.Team, given []channels.Given) bool {
	o := &c.options
	isSure := o.Method == Eigen || o.Method == Auto && !slices.ContainsFunc(given, maySuitSparse)
	if !isSure || o.Atoms != nil || o.Initial != nil {
		return false
	}
	if c.set, c.sum = channels.Outline(team, given); c.set == nil {
		return false
	}
	return team.Budget.Check(spectra.Bytes(c.eigenProblem()), "") == nil
}

// maySuitSparse is false for a complex channel that is too small and too full for that.
func maySuitSparse(c channels.Given) bool {
	return c.H == nil || c.H.Rows > 300 || len(c.H.Values) < c.H.Rows*c.H.Rows/4
}

func (c *call) eigenProblem() spectra.Problem {
	o := &c.options
	return spectra.Problem{
		Set: c.set, Filling: c.filling, Kernels: c.kernels, Threshold: c.threshold(o.Method),
		OverlapCutoff: o.OverlapCutoff, EnergyWeighted: o.EnergyWeighted, Keep: c.keep,
		WantsLevels: o.Levels > 0 || o.DOS > 0,
	}
}

// diagonalise is the method Eigen.
func (c *call) diagonalise() (*Result, error) {
	h := c.sum.H
	work := c.warm.eigen.Cost(c.eigenProblem())
	solved, err := c.warm.eigen.Solve(c.eigenProblem())
	if degenerate := new(eigen.DegenerateError); errors.As(err, &degenerate) {
		err = sp2.Degenerate(h, c.occupied, degenerate.Level, degenerate.Gap)
	}
	if err != nil {
		return nil, err
	}
	var stored int64
	for _, channel := range c.set.List {
		stored += int64(channel.RealH.N) * int64(channel.RealH.N+1) / 2
	}
	r := &Result{
		Method: Eigen, Parts: 1, Matrices: solved.P, EnergyWeightedMatrices: solved.W,
		Entropy: solved.Entropy, IdempotencyError: solved.IdempotencyError, Dropped: solved.Dropped, Warm: solved.Warm,
	}
	r.rounds = []sp2.Round{{Name: "eigen", Moments: quadratic.Moments{Stored: stored, Flops: int64(work)}}}
	r.setGap(h, solved.Gap, solved.ChemicalPotential)
	r.warnOfOverlap(solved.LeastOverlap)
	if c.options.Levels > 0 {
		r.setLevels(h, solved.Frontier(c.options.Levels))
	}
	if c.options.DOS > 0 {
		r.setDOS(h, observe.Broaden(h.Team, solved.Levels, solved.Weights, c.broadening()))
	}
	return r, nil
}
