package density

import (
	"errors"
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/diagonal"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectra"
)

// choose solves by the method that was asked for or, for Auto, by the one that costs less.
// Eigen takes over from any other that cannot give the right answer, if that was not for lack of a gap.
func (c *call) choose() (*Result, error) {
	method := c.options.Method
	c.eigenFits = !c.sum.H.Group.Any(c.sum.H.Team.Budget.Check(spectra.Bytes(c.eigenProblem()), "") != nil)
	if c.isOutline {
		method = Eigen
	} else if method == Auto {
		method = c.cheaper()
	}
	if method == Eigen && !c.isDiagonal() {
		c.warm.forgetExpansions()
		return c.diagonalise()
	}
	c.warm.eigen = spectra.State{}
	occupied := c.occupied
	r, err := c.tryExpansion(method)
	c.occupied = occupied
	switch {
	case err == nil:
		return r, nil
	case !c.eigenTakesOver(err):
		return nil, c.explain(err)
	}
	c.warm.forgetExpansions()
	c.warm.history.Failed()
	if r, err = c.diagonalise(); err == nil && c.options.Method != Auto && c.options.Levels == 0 {
		r.warnings = append(r.warnings, fmt.Sprintf("method %s could not resolve this system, so eigen solved it", method))
	}
	return r, err
}

// isDiagonal reports whether the elements of H are its levels, and nothing but P is wanted.
func (c *call) isDiagonal() bool {
	_, equalWeights := c.set.RowWeight()
	return c.sum.S == nil && c.sum.H.LargestCoupling == 0 && c.filling.KT == 0 &&
		equalWeights && !c.filling.IsFixed() && c.options.Levels == 0 && c.options.DOS == 0
}

// cheaper returns Sparse or Eigen. For Sparse it sets the rival's cost, at which to give up.
func (c *call) cheaper() Method {
	if !c.eigenFits || c.sum.S == nil && diagonal.Applies(c.sum.H, c.occupied, c.filling.KT) {
		return Sparse
	}
	// A channel is diagonalised on one rank, while all share a sparse solve.
	rival := c.warm.eigen.Cost(c.eigenProblem()) * cost.Speedup(c.sum.H.Group.Size())
	if !c.warm.history.Favours(cost.Problem{H: c.sum.H, S: c.sum.S, Threshold: c.options.Threshold}, rival) {
		return Eigen
	}
	c.meter.Rival = rival
	return Sparse
}

// tryExpansion runs one of the other methods. If that fails, all its memory is free again.
func (c *call) tryExpansion(method Method) (r *Result, err error) {
	sum, layout := c.sum, c.sum.H.Layout
	whole, attempt, returned := layout.Team, layout.Team.Phase(), false
	defer func() {
		c.sum, layout.Team = sum, whole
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
	c.place()
	c.warm.tiling.Begin(layout, c.kernels, c.keep, c.meter.Product)
	r, err = c.expandChannels(method)
	returned = true
	if space := c.warm.tiling.Space; err == nil && space != nil {
		c.warm.history.Succeeded(space.Work)
	}
	return r, err
}

// place moves the rows to other ranks, if that pays.
func (c *call) place() {
	var isNew bool
	if c.sum, isNew = c.warm.placement.Place(c.sum, c.options.Seed); isNew {
		c.warm.expansions = expansions{placement: c.warm.placement}
	}
}

func (c *call) eigenTakesOver(err error) bool {
	isAuto, notConverged := c.options.Method == Auto, errors.Is(err, kernels.ErrNotConverged)
	return c.eigenFits && (errors.Is(err, cost.ErrDearer) || errors.Is(err, overlap.ErrIllConditioned) ||
		errors.Is(err, errNeedsLevels) ||
		notConverged && (isAuto || c.filling.KT > 0) ||
		isAuto && c.sum.H.Group == nil && errors.Is(err, kernels.ErrLimit))
}

// explain words an error that Eigen would have met, had it fitted in memory.
func (c *call) explain(err error) error {
	if errors.Is(err, overlap.ErrIllConditioned) {
		return fault.Limit("%s is singular or nearly so, or has directions to drop, which takes a diagonalisation; "+
			"that would need %.3g GB of memory, which is over the limit. Remove the linearly dependent basis functions",
			overlap.Name, spectra.Bytes(c.eigenProblem())/1e9)
	}
	if errors.Is(err, errNeedsLevels) {
		return fault.Limit("%v; that would need %.3g GB of memory, which is over the limit",
			err, spectra.Bytes(c.eigenProblem())/1e9)
	}
	return err
}

// threshold returns the size under which a method drops elements.
func (c *call) threshold(method Method) float64 {
	if method == Dense {
		return 0
	}
	return c.options.Threshold / c.dilution() / c.warm.response.Tightening()
}

// dilution returns how much finer than asked to work. With few electrons or few holes, their elements of P are small,
// and many under the threshold would add up in the energy. Nor do the errors of only a few orbitals average out.
func (c *call) dilution() float64 {
	if c.filling.IsFixed() {
		return 1
	}
	n := float64(c.sum.H.N)
	carriers := min(c.occupied, n-c.occupied)
	scarcity := n / (8 * carriers)
	return min(max(scarcity*scarcity, 10/carriers, 1), 1e3)
}
