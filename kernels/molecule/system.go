// Package molecule holds atoms, cells and elements, and finds bonds from coordinates.
package molecule

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// System is a molecule, or one frame of a simulation. Only Elements is
// required. Lengths are in ångströms, and atoms are numbered from 0.
type System struct {
	Elements []Element
	// Positions may lie outside the cell.
	Positions [][3]float64
	Cell      Cell
	// IDs names each atom, so that frames may list their atoms in any order.
	IDs []int64
	// Bonds is nil if no bonds are listed. A pair may come twice, and an
	// atom's bond to itself is ignored.
	Bonds [][2]int32
	// Orders is nil, or has the bond order of each of Bonds.
	Orders []float64
	// Links lists more bonds, for fragments alone, by the ids of their atoms. One of the two may be on another rank.
	Links [][2]int64
	// PartialBonds says that Bonds may leave some out, as a PDB file's do.
	PartialBonds bool
	// Hydrogens is nil, or counts for each atom the hydrogens on it that are not among the atoms.
	// Only bond orders use it, and Charge, which is the total.
	Hydrogens []int32
	Charge    int
	Name      string
	Timestep  int64
	// ChargeGiven says that a Charge of 0 is known, and not merely assumed.
	ChargeGiven bool
	// AtomCharges is nil, or has each atom's formal or partial charge, which tells the ions among the molecules.
	AtomCharges []float64
	// Reactive marks a frame of a simulation: no hydrogen is missing from it, and radicals are to be expected.
	Reactive bool
	// Drawing is nil unless the system is a record of an SD file.
	Drawing *Drawing
	// Time is that of a frame, in TimeUnit: "fs", or "file units" if its file does not name one.
	// With no TimeUnit, the frame has no time.
	Time     float64
	TimeUnit string
}

// Cell is the box of a simulation. The zero value is open space.
type Cell struct {
	// Vectors holds the three edges. One that is not periodic may be zero.
	Vectors  [3][3]float64
	Origin   [3]float64
	Periodic [3]bool
}

const (
	mostAtoms = math.MaxInt32 - 1024
	// farthest keeps the rounding error of a wrapped position near 10⁻⁴ Å.
	farthest = 1e12
)

// Check returns an error that names the first thing wrong with the atoms or the listed bonds.
func (s *System) Check() error {
	if err := s.checkLengths(); err != nil {
		return err
	}
	if _, err := s.checkAtoms(0, len(s.Elements)); err != nil {
		return err
	}
	return s.checkBonds(0, len(s.Bonds))
}

func (s *System) checkLengths() error {
	if s == nil {
		return fault.Invalid("the system is nil")
	}
	switch n := len(s.Elements); {
	case n > mostAtoms:
		return fault.Limit("there are %d atoms; the limit is %d", n, mostAtoms)
	case s.Positions != nil && len(s.Positions) != n:
		return fault.Invalid("there are %d positions for %d atoms", len(s.Positions), n)
	case s.IDs != nil && len(s.IDs) != n:
		return fault.Invalid("there are %d ids for %d atoms", len(s.IDs), n)
	case s.Orders != nil && len(s.Orders) != len(s.Bonds):
		return fault.Invalid("there are %d bond orders for %d bonds", len(s.Orders), len(s.Bonds))
	case s.AtomCharges != nil && len(s.AtomCharges) != n:
		return fault.Invalid("there are %d charges for %d atoms", len(s.AtomCharges), n)
	}
	return s.Drawing.check(s)
}

// checkAtoms also returns which elements there are.
func (s *System) checkAtoms(begin, end int) (present [256]bool, err error) {
	for i, e := range s.Elements[begin:end] {
		if e-1 >= LastElement {
			return present, fault.Invalid("atom %d (counting from 1) has the atomic number %d; "+
				"it must be from 1 to %d", begin+i+1, e, LastElement)
		}
		present[e] = true
	}
	if s.Positions == nil {
		return present, nil
	}
	for i := begin; i < end; i++ {
		if p := &s.Positions[i]; !(p[0]*p[0]+p[1]*p[1]+p[2]*p[2] <= farthest*farthest) {
			return present, fault.Invalid("atom %d (counting from 1) is at %v; "+
				"a position must be finite, and within %g Å", i+1, *p, farthest)
		}
	}
	return present, nil
}

func (s *System) checkBonds(begin, end int) error {
	n := uint32(len(s.Elements))
	for k, b := range s.Bonds[begin:end] {
		if max(uint32(b[0]), uint32(b[1])) >= n {
			return fault.Invalid("bond %d joins atoms %d and %d, but there are %d atoms (all counting from 1)",
				begin+k+1, int64(b[0])+1, int64(b[1])+1, n)
		}
	}
	for k := begin; k < end && s.Orders != nil; k++ {
		if order := s.Orders[k]; math.IsNaN(order - order) {
			return fault.Invalid("bond %d (counting from 1) has the order %v; it must be finite", k+1, order)
		}
	}
	return nil
}
