package molecule

import "github.com/qmdgraph/qmdgraph/internal/fault"

// Drawing is what a record of an SD file says besides its atoms and their bonded pairs.
type Drawing struct {
	// Flat says that the positions are those of a 2D drawing, and no geometry.
	Flat bool
	// Chiral is the molfile's chiral flag: the stereo marks are absolute.
	Chiral bool
	// Hydrogens has the hydrogens that the drawn valence implies on each atom.
	// Isotopes has each atom's mass number, or 0.
	Hydrogens, Isotopes []int32
	// Orders and Stereo have the molfile's codes for each of the system's Bonds. Order 4 is aromatic.
	// Stereo 1 is a wedge, 6 a hash and 4 a wavy bond, all from the bond's first atom; 3 is a crossed double bond.
	Orders, Stereo []int8
	// Dative lists the coordination bonds, which are not among the system's Bonds.
	Dative [][2]int32
	// Comment is the third line of the header, and Fields the lines of the data fields.
	Comment string
	Fields  []string
}

func (d *Drawing) check(s *System) error {
	if d == nil {
		return nil
	}
	n, bonds := len(s.Elements), len(s.Bonds)
	if len(d.Hydrogens) != n || len(d.Isotopes) != n || len(d.Orders) != bonds || len(d.Stereo) != bonds {
		return fault.Invalid("the drawing is not of these %d atoms and %d bonds", n, bonds)
	}
	for _, pair := range d.Dative {
		if max(uint32(pair[0]), uint32(pair[1])) >= uint32(n) {
			return fault.Invalid("the drawing has a dative bond to an atom that is not among the %d", n)
		}
	}
	return nil
}
