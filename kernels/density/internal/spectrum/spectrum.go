// Package spectrum says where the eigenvalues of a symmetric matrix lie, without finding them all.
//
// Gershgorin's discs enclose the spectrum, but are about three times too wide. Lanczos steps
// narrow them (van Dorsselaer, Hochstenbach and van der Vorst, "Computing probabilistic bounds for
// extreme eigenvalues of symmetric matrices with the Lanczos method", SIMAX 22, 837, 2000): the
// Lanczos polynomial p turns a random start vector v into a unit vector, so an eigenvector
// at λ has an overlap with v of at most 1/|p(λ)|. Where p is large, there is almost surely none.
// The cost is 28 products of a vector and the strong couplings, a small part of most matrices.
package spectrum

import "math"

// Range encloses a spectrum.
type Range struct{ Lowest, Highest float64 }

// Width is the length of the range.
func (r Range) Width() float64 { return r.Highest - r.Lowest }

// Gap is a range of energies at the Fermi level that holds no eigenvalue.
type Gap struct{ HOMO, LUMO float64 }

// UnknownGap has NaN for both ends.
func UnknownGap() Gap { return Gap{math.NaN(), math.NaN()} }

// Known reports whether both ends are finite, and apart.
func (g Gap) Known() bool { return g.HOMO < g.LUMO && !math.IsInf(g.Width(), 0) }

// Width is the length of the gap.
func (g Gap) Width() float64 { return g.LUMO - g.HOMO }

// Middle is halfway across the gap.
func (g Gap) Middle() float64 { return (g.HOMO + g.LUMO) / 2 }
