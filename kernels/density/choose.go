package density

import (
	"errors"
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/eigen"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
)

// choose solves by the method that was asked for or, for Auto, by the one that costs less.
// Eigen takes over from any other that cannot give the right answer, if that was not for lack of a gap.
func (c *call) choose() (*Result, error) {
	method := c.options.Method
	c.eigenFits = !c.h.Group.Any(c.h.Group.Rank() == root && c.checkEigenFits() != nil)
	if method == Auto {
		method = c.cheaper()
	}
	if alreadyDiagonal := c.s == nil && c.kT == 0 && c.h.LargestCoupling == 0; method == Eigen && !alreadyDiagonal {
		c.warm.forgetExpansions()
		return c.diagonalise()
	}
	c.warm.eigen = eigen.State{}
	r, err := c.tryExpansion(method)
	switch {
	case err == nil:
		return r, nil
	case !c.eigenTakesOver(err):
		return nil, c.explain(err)
	}
	c.warm.forgetExpansions()
	c.warm.history.Failed()
	if r, err = c.diagonalise(); err == nil && c.options.Method != Auto {
		r.warnings = append(r.warnings, fmt.Sprintf("method %s could not resolve this system, so eigen solved it", method))
	}
	return r, err
}

func (c *call) checkEigenFits() error {
	return c.h.Team.Budget.Check(eigen.Bytes(c.eigenProblem()), "diagonalising")
}

// cheaper returns Sparse or Eigen. For Sparse it sets the rival's cost, at which to give up.
func (c *call) cheaper() Method {
	if !c.eigenFits || c.s == nil && diagonal.Applies(c.h, c.occupied, c.kT) {
		return Sparse
	}
	// One rank diagonalises, while all share a sparse solve.
	rival := c.warm.eigen.Cost(c.eigenProblem()) * float64(c.h.Group.Size())
	c.h.Group.Max(&rival)
	if c.warm.history.Foresee(cost.Problem{H: c.h, S: c.s, Threshold: c.options.Threshold}) > rival {
		return Eigen
	}
	c.meter.Rival = rival
	return Sparse
}

// tryExpansion runs one of the other methods. If that fails, all its memory is free again.
func (c *call) tryExpansion(method Method) (r *Result, err error) {
	layout := c.h.Layout
	whole, attempt, returned := layout.Team, layout.Team.Phase(), false
	defer func() {
		layout.Team = whole
		if err != nil {
			attempt.Close()
		}
		// A failure of one rank alone must go on to end the call, which tells the others.
		if layout.Group != nil && !returned && !errors.Is(err, cost.ErrDearer) {
			parallel.Must(err)
		}
	}()
	defer parallel.Recover(&err)
	layout.Team = attempt
	c.warm.tiling.Begin(layout, c.kernels, c.keep, c.meter.Product)
	r, err = c.expandSmoothly(method)
	returned = true
	if space := c.warm.tiling.Space; err == nil && space != nil {
		c.warm.history.Succeeded(space.Work)
	}
	return r, err
}

func (c *call) eigenTakesOver(err error) bool {
	isAuto, notConverged := c.options.Method == Auto, errors.Is(err, kernels.ErrNotConverged)
	return c.eigenFits && (errors.Is(err, cost.ErrDearer) || errors.Is(err, overlap.ErrIllConditioned) ||
		notConverged && (isAuto || c.kT > 0) ||
		isAuto && c.h.Group == nil && errors.Is(err, kernels.ErrLimit))
}

// explain words an error that Eigen would have met, had it fitted in memory.
func (c *call) explain(err error) error {
	if errors.Is(err, overlap.ErrIllConditioned) {
		return fault.Limit("%s is singular or nearly so, or has directions to drop, which takes a diagonalisation; "+
			"that would need %.3g GB of memory, which is over the limit. Remove the linearly dependent basis functions",
			overlap.Name, eigen.Bytes(c.eigenProblem())/1e9)
	}
	return err
}

// threshold returns the size under which a method drops elements.
func (c *call) threshold(method Method) float64 {
	if method == Dense {
		return 0
	}
	return c.options.Threshold
}
