package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/channels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/cost"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// call is one solve's input, checked.
type call struct {
	options Options
	kernels tile.Kernels
	// keep says that another step will follow, for which warm is kept.
	keep bool
	warm *warmState

	set *channels.Set
	// sum is the one real symmetric problem that stands for all channels.
	sum *channels.Sum
	// isOutline says that the sum has no rows, so that only Eigen can solve it.
	isOutline bool
	// filling is that of the channels, by their weights, in the unit of sum.H.
	filling fermi.Filling
	// occupied is the same count in orbitals of the sum, or NaN if μ is fixed.
	occupied float64

	eigenFits bool
	// meter lets Eigen take over from an expansion that gets dearer.
	meter cost.Meter
}

// accept checks a system, and that the ranks all ask the same.
func (c *call) accept(team *parallel.Team, g *group.Group, system System) (err error) {
	given := []channels.Given{{H: system.Hamiltonian, S: system.Overlap, Weight: 1}}
	var weights []float64
	switch {
	case len(system.Channels) > 0 && (system.Hamiltonian != nil || system.Overlap != nil):
		return fault.Invalid("there are both channels and a Hamiltonian or an overlap; give only one of the two")
	case len(system.Channels) > 0:
		given = nil
		for _, channel := range system.Channels {
			given = append(given, channels.Given{H: channel.Hamiltonian, S: channel.Overlap, Weight: channel.Weight})
			weights = append(weights, channel.Weight)
		}
	case g != nil && (system.Hamiltonian == nil || system.Hamiltonian.Rows < 0):
		return fault.Invalid("there is no Hamiltonian; a rank with no rows gives an empty one")
	}
	shared := c.options
	shared.Comm, shared.Resources, shared.Seed, shared.Initial = nil, Options{}.Resources, 0, nil
	if !g.Same(system.Occupied, weights, system.Overlap == nil, shared, c.keep) {
		return fault.Invalid("the ranks differ in occupied, in the weights or in an option; " +
			"occupied is that of the whole system")
	}
	if c.isOutline = g == nil && c.acceptOutline(team, given); !c.isOutline {
		if c.set, err = channels.Check(team, g, given); err != nil {
			return err
		}
		if err := c.set.SetCores(c.options.Initial, c.options.Parts); err != nil {
			return err
		}
		c.sum = c.set.Sum()
	}
	if err := c.acceptFilling(system.Occupied); err != nil {
		return err
	}
	return c.checkSizes()
}

func (c *call) acceptFilling(occupied float64) error {
	o, exponent := &c.options, c.sum.H.Exponent
	c.filling = fermi.Filling{
		Count: occupied, Potential: math.Ldexp(o.ChemicalPotential, -exponent),
		KT: math.Ldexp(o.KT, -exponent), Smearing: fermi.Smearing(max(slices.Index(smearings, o.Smearing), 0)),
	}
	c.occupied = occupied
	switch hasPotential := !math.IsNaN(o.ChemicalPotential); {
	case math.IsNaN(occupied) && hasPotential:
		return nil
	// Options that were not made by DefaultOptions have a chemical potential of 0 that nobody meant.
	case hasPotential && o.ChemicalPotential != 0:
		return fault.Invalid("both occupied and chemical_potential are given; leave one out, or make it NaN")
	}
	capacity, orbitals := c.set.Capacity()
	rowWeight, equalWeights := c.set.RowWeight()
	levels := occupied / (rowWeight * float64(c.set.Copies))
	// Hosts compute it as a filling times n, perhaps in single precision.
	whole, n := math.Round(levels), float64(orbitals)
	isWhole := math.Abs(levels-whole) <= min(1e-6*max(whole, 1), 0.05)
	if isWhole && (c.filling.KT == 0 && equalWeights || whole == 0 || whole == n) {
		levels, c.filling.Count = whole, whole*rowWeight*float64(c.set.Copies)
	}
	if !(levels >= 0 && levels <= n) {
		return fault.Invalid("occupied is %v; it must be from 0 to the %v orbitals "+
			"(it counts doubly occupied orbitals: half the electrons)", occupied, capacity)
	}
	if !isWhole && c.filling.KT == 0 && equalWeights {
		return fault.Invalid("occupied is %v; at zero temperature it must fill a whole number of orbitals "+
			"(set kt or, for an odd number of electrons, give the spins as two channels)", occupied)
	}
	if c.filling.KT == 0 {
		levels = whole
	}
	c.occupied = levels * float64(c.set.Copies)
	return nil
}

// checkSizes checks the options that depend on the number of orbitals.
func (c *call) checkSizes() error {
	o := &c.options
	if _, orbitals := c.set.Capacity(); o.Parts > orbitals {
		return fault.Invalid("parts is %d, but there are only %d orbitals", o.Parts, orbitals)
	}
	for _, channel := range c.set.List {
		if o.Atoms != nil && len(o.Atoms) != channel.H.Cols {
			return fault.Invalid("atoms has %d entries, but there are %d orbitals; it gives the atom of each",
				len(o.Atoms), channel.H.Cols)
		}
	}
	for i, atom := range o.Atoms {
		if atom < 0 || int(atom) >= 100*len(o.Atoms) {
			return fault.Invalid("atoms gives orbital %d (counting from 1) the atom %d; "+
				"number the atoms from 0, or from 1 in Fortran", i+1, atom)
		}
	}
	return nil
}
