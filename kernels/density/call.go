package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// call is one solve's input, checked.
type call struct {
	options Options
	kernels tile.Kernels
	// keep says that another step will follow, for which warm is kept.
	keep bool
	warm *warmState

	// s is nil in an orthogonal basis.
	h, s *operator.Matrix
	// occupied is rounded if it must be whole, and kT is in the unit of h.
	occupied, kT float64

	eigenFits bool
	// meter lets Eigen take over from an expansion that gets dearer.
	meter cost.Meter
}

// accept checks a system, and that the ranks all ask the same.
func (c *call) accept(team *parallel.Team, g *group.Group, system System) (err error) {
	ownRows, o := -1, &c.options
	if system.Hamiltonian != nil {
		ownRows = system.Hamiltonian.Rows
	}
	if g != nil && ownRows < 0 {
		return fault.Invalid("there is no Hamiltonian; a rank with no rows gives an empty one")
	}
	if !g.Same(system.Occupied, system.Overlap == nil, o.Method, o.Threshold, o.KT, o.Parts, o.EnergyWeighted,
		o.OverlapCutoff, c.keep) {
		return fault.Invalid("the ranks differ in occupied or in an option; occupied is that of the whole system")
	}
	layout := rows.NewLayout(team, g, ownRows)
	if c.h, err = operator.Check(layout, "the Hamiltonian", system.Hamiltonian); err != nil {
		return err
	}
	if err := c.acceptFilling(system.Occupied); err != nil {
		return err
	}
	if o.Parts > c.h.N {
		return fault.Invalid("parts is %d, but there are only %d orbitals", o.Parts, c.h.N)
	}
	if system.Overlap != nil {
		c.s, err = overlap.Check(layout, system.Overlap, c.h.N)
	}
	return err
}

func (c *call) acceptFilling(occupied float64) error {
	// Hosts compute it as a filling times n, perhaps in single precision.
	whole, n := math.Round(occupied), float64(c.h.N)
	isWhole := math.Abs(occupied-whole) <= min(1e-6*max(whole, 1), 0.05)
	c.occupied, c.kT = occupied, math.Ldexp(c.options.KT, -c.h.Exponent)
	if isWhole && (c.kT == 0 || whole == 0 || whole == n) {
		c.occupied = whole
	}
	if !(c.occupied >= 0 && c.occupied <= n) {
		return fault.Invalid("occupied is %v; it must be from 0 to the %d orbitals "+
			"(it counts doubly occupied orbitals: half the electrons)", occupied, c.h.N)
	}
	if !isWhole && c.kT == 0 {
		return fault.Invalid("occupied is %v; at zero temperature it must be a whole number "+
			"(set kt or, for an odd number of electrons, solve each spin by itself)", occupied)
	}
	return nil
}
