package density

import (
	"errors"
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/eigen"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	// root is the rank that diagonalises.
	root = 0
	// poorOverlap is the least eigenvalue of S, with a diagonal of ones, that goes without a warning.
	poorOverlap = 1e-7
)

// eigenProblem has this rank's rows, or stands for the size of the whole if they are not all.
func (c *call) eigenProblem() eigen.Problem {
	p := eigen.Problem{
		H: c.h.Rows, Occupied: c.occupied, KT: c.kT, Threshold: c.threshold(c.options.Method),
		OverlapCutoff: c.options.OverlapCutoff, EnergyWeighted: c.options.EnergyWeighted, Keep: c.keep,
	}
	if c.s != nil {
		p.S = c.s.Rows
	}
	if c.h.Group != nil {
		p.H = &sparse.Matrix{Rows: c.h.N, Cols: c.h.N}
	}
	return p
}

// diagonalise is the method Eigen. Across ranks, one of them gathers the matrices and does the work.
func (c *call) diagonalise() (*Result, error) {
	h, p := c.h, c.eigenProblem()
	gathered := h.Team.Phase()
	defer gathered.Close()
	p.H = h.Gather(gathered, h.Rows, root)
	if c.s != nil {
		p.S = h.Gather(gathered, c.s.Rows, root)
	}
	solved, err := new(eigen.Result), error(nil)
	if h.Group.Rank() == root {
		solved, err = c.warm.eigen.Solve(h.Team, c.kernels, p)
	}
	if degenerate := new(eigen.DegenerateError); errors.As(err, &degenerate) {
		err = sp2.Degenerate(c.occupied, h.InCallersUnit(degenerate.Level), h.InCallersUnit(degenerate.Gap))
	}
	if err != nil {
		return nil, err
	}
	type figures struct {
		gap                                           spectrum.Gap
		potential, entropy, idempotency, leastOverlap float64
		dropped                                       int
		warm                                          bool
	}
	f := group.Gather(h.Group, h.Team, []figures{{
		spectrum.Gap{HOMO: solved.HOMO, LUMO: solved.LUMO},
		solved.ChemicalPotential, solved.Entropy, solved.IdempotencyError, solved.LeastOverlap, solved.Dropped, solved.Warm,
	}})[root][0]
	r := &Result{
		Method: Eigen, Parts: 1, Entropy: f.entropy, IdempotencyError: f.idempotency, Dropped: f.dropped, Warm: f.warm,
		Matrix: h.Scatter(h.Team, solved.Matrix, root),
	}
	if c.options.EnergyWeighted {
		r.EnergyWeighted = h.Scatter(h.Team, solved.EnergyWeighted, root)
		operator.Scale(h.Team, r.EnergyWeighted, h.InCallersUnit(1))
	}
	r.setLevels(h, f.gap, f.potential)
	r.warnOfOverlap(f.leastOverlap)
	return r, nil
}

func (r *Result) warnOfOverlap(least float64) {
	if least < poorOverlap {
		r.warnings = append(r.warnings, fmt.Sprintf("the overlap matrix is nearly singular, with an eigenvalue near %.1g, "+
			"so P has lost about %.0f of its 16 digits; overlap_cutoff drops such directions", least, -math.Log10(least)))
	}
}
