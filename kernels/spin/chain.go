package spin

import (
	"cmp"
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/spin/internal/lattice"
)

// Model says which states there are, and whether a field mixes them.
type Model string

// The models.
const (
	// Full has all 2^Sites states.
	Full Model = "full"
	// Sz has the states with Up spins up.
	Sz Model = "sz"
	// Field has all states, and a field along x.
	Field Model = "field"
)

// MostSites keeps the number of elements of a chain's matrix within an int64.
const MostSites = 56

// Chain is H = J Σ (SxSx + SySy + Delta SzSz) + Hx Σ Sx + Hz Σ Sz, over neighbouring spins of ½
// on a chain or any other lattice. A state has bit j set if site j is up. Start from [DefaultChain].
type Chain struct {
	Model Model
	// Sites may be 0 if Lattice or Terms says how many there are.
	Sites int
	// Up is for the model Sz; -1 means half of the sites.
	Up               int
	J, Delta, Hx, Hz float64
	// Open leaves out the bonds that close the lattice into a ring or a torus.
	Open bool
	// Lattice is "chain", "ladder", "square", "triangular" or "kagome", with its cells, as in "square:4x4".
	// If it is empty, the lattice is a chain.
	Lattice string
	// J2 couples next-nearest neighbours, with the same Delta.
	J2 float64
	// Terms may be nil. Solve neither changes nor keeps it.
	Terms *Terms
}

// Terms are the parts of a Hamiltonian that differ from bond to bond, or from site to site.
type Terms struct {
	// Couplings, unless it is nil, takes the place of the lattice. Chain.J multiplies each of them.
	Couplings []Coupling
	// SiteHx and SiteHz, unless they are nil, have a field for each site, in place of Chain.Hx and Chain.Hz.
	SiteHx, SiteHz []float64
}

// Coupling is the term J (SxSx + SySy + Delta SzSz) of two sites, which count from 0.
// The terms of one pair add up.
type Coupling struct {
	Sites    [2]int
	J, Delta float64
}

// DefaultChain returns the antiferromagnetic ring, with the defaults of every language.
func DefaultChain(model Model, sites int) Chain {
	c := Chain{Model: model, Sites: sites, Up: -1, J: 1, Delta: 1}
	if model == Field {
		c.Hx, c.Hz = 1, 1
	}
	return c
}

// mostEnergy keeps every sum of terms finite.
const mostEnergy = 1e300

// settle checks a chain, fills in Sites and Up, and returns all its terms, with J multiplied in.
func (c *Chain) settle() (terms Terms, err error) {
	if _, err := fault.OneOf("model", c.Model, Full, Sz, Field); err != nil {
		return terms, err
	}
	switch {
	case !(math.Abs(c.J)+math.Abs(c.J*c.Delta)+math.Abs(c.Hx)+math.Abs(c.Hz) < mostEnergy), c.J == 0 && c.J2 == 0:
		return terms, fault.Invalid("j, delta, hx and hz are %v, %v, %v and %v; they must be finite, and j not 0",
			c.J, c.Delta, c.Hx, c.Hz)
	case !(math.Abs(c.J2)+math.Abs(c.J2*c.Delta) < mostEnergy):
		return terms, fault.Invalid("j2 is %v; it must be finite", c.J2)
	case c.Hx != 0 && c.Model != Field:
		return terms, fault.Invalid("hx is %v, but only the model field has one", c.Hx)
	}
	given := *cmp.Or(c.Terms, new(Terms))
	if given.Couplings != nil {
		terms.Couplings, err = c.listedCouplings(&given)
	} else {
		terms.Couplings, err = c.latticeCouplings()
	}
	if err != nil {
		return terms, err
	}
	if terms.SiteHx, err = c.fields("site_hx", given.SiteHx, c.Hx); err != nil {
		return terms, err
	}
	if terms.SiteHz, err = c.fields("site_hz", given.SiteHz, c.Hz); err != nil {
		return terms, err
	}
	for site, hx := range terms.SiteHx {
		if hx != 0 && c.Model != Field {
			return terms, fault.Invalid("site_hx is %v at site %d, but only the model field has one", hx, site)
		}
	}
	return terms, c.settleUp()
}

func (c *Chain) checkMostSites() error {
	if c.Sites > MostSites {
		return fault.Invalid("sites is %d, which gives up to 2^%[1]d states; the limit is %d sites", c.Sites, MostSites)
	}
	return nil
}

func (c *Chain) latticeCouplings() (couplings []Coupling, err error) {
	grid, err := lattice.Parse(cmp.Or(c.Lattice, "chain"), c.Sites, c.Open)
	if err != nil {
		return nil, err
	}
	if c.Sites != 0 && c.Sites != grid.Sites() {
		return nil, fault.Invalid("sites is %d, but the lattice %s has %d", c.Sites, c.Lattice, grid.Sites())
	}
	c.Sites = grid.Sites()
	if err := c.checkMostSites(); err != nil {
		return nil, err
	}
	if c.Sites < 2 || c.Sites == 2 && !c.Open {
		return nil, fault.Invalid("sites is %d; a ring needs 3, and an open chain 2", c.Sites)
	}
	for _, pair := range grid.Nearest() {
		couplings = append(couplings, Coupling{pair, c.J, c.Delta})
	}
	for _, pair := range grid.NextNearest() {
		couplings = append(couplings, Coupling{pair, c.J2, c.Delta})
	}
	return couplings, nil
}

// mostCouplings is far above the pairs that MostSites sites have.
const mostCouplings = 1 << 16

func (c *Chain) listedCouplings(given *Terms) (couplings []Coupling, err error) {
	switch {
	case c.Lattice != "" || c.J2 != 0 || c.Open:
		return nil, fault.Invalid("couplings lists every bond, so it cannot go with lattice, j2 or open")
	case len(given.Couplings) == 0 || len(given.Couplings) > mostCouplings:
		return nil, fault.Invalid("there are %d couplings; there must be from 1 to %d",
			len(given.Couplings), mostCouplings)
	}
	c.Sites = cmp.Or(c.Sites, len(given.SiteHx), len(given.SiteHz))
	if err := c.checkMostSites(); err != nil {
		return nil, err
	}
	sites, last := cmp.Or(c.Sites, MostSites), 0
	for k, coupling := range given.Couplings {
		i, j := coupling.Sites[0], coupling.Sites[1]
		coupling.J *= c.J
		switch {
		case min(i, j) < 0 || max(i, j) >= sites:
			return nil, fault.Invalid("coupling %d (counting from 1) joins sites %d and %d; they must be from 0 to %d",
				k+1, i, j, sites-1)
		case i == j:
			return nil, fault.Invalid("coupling %d (counting from 1) joins site %d to itself", k+1, i)
		case !(math.Abs(coupling.J)+math.Abs(coupling.J*coupling.Delta) < mostEnergy):
			return nil, fault.Invalid("coupling %d (counting from 1) has J %v and delta %v; they must be finite",
				k+1, coupling.J, coupling.Delta)
		}
		couplings, last = append(couplings, coupling), max(last, i, j)
	}
	c.Sites = cmp.Or(c.Sites, last+1)
	return couplings, nil
}

// doubts warns of the two usual slips in a list: each bond from both of its ends, and sites that count from 1.
func doubts(couplings []Coupling) (warnings []string) {
	var seen [MostSites]uint64
	for k, c := range couplings {
		low, high := min(c.Sites[0], c.Sites[1]), max(c.Sites[0], c.Sites[1])
		if seen[low]>>high&1 != 0 && warnings == nil {
			const text = "coupling %d (counting from 1) joins sites %d and %d again; the terms of a pair add up"
			warnings = append(warnings, fmt.Sprintf(text, k+1, low, high))
		}
		seen[low] |= 1 << high
	}
	if seen[0] == 0 {
		warnings = append(warnings, "site 0 has no coupling; sites count from 0")
	}
	return warnings
}

// fields returns the field at each site.
func (c *Chain) fields(name string, given []float64, uniform float64) ([]float64, error) {
	if given != nil && len(given) != c.Sites {
		return nil, fault.Invalid("%s has %d fields, but there are %d sites", name, len(given), c.Sites)
	}
	fields := make([]float64, c.Sites)
	for site := range fields {
		if fields[site] = uniform; given != nil {
			fields[site] = given[site]
		}
		if !(math.Abs(fields[site]) < mostEnergy) {
			return nil, fault.Invalid("%s is %v at site %d (counting from 0); it must be finite",
				name, fields[site], site)
		}
	}
	return fields, nil
}

func (c *Chain) settleUp() error {
	switch {
	case c.Model != Sz && c.Up != -1:
		return fault.Invalid("up is %d, but only the model sz has a fixed number of up spins", c.Up)
	case c.Model != Sz:
	case c.Up == -1 && c.Sites%2 != 0:
		return fault.Invalid("sites is %d, which is odd; say how many spins are up", c.Sites)
	case c.Up == -1:
		c.Up = c.Sites / 2
	case c.Up < 0 || c.Up > c.Sites:
		return fault.Invalid("up is %d; it must be from 0 to the %d sites", c.Up, c.Sites)
	}
	return nil
}
