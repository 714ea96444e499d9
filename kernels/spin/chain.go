package spin

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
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

// MostSites keeps the number of elements of the matrix within an int64.
const MostSites = 56

// Chain is H = J Σ (SxSx + SySy + Delta SzSz) + Hx Σ Sx + Hz Σ Sz, over neighbouring spins
// of ½. A state has bit j set if site j is up. Start from [DefaultChain].
type Chain struct {
	Model Model
	Sites int
	// Up is for the model Sz; -1 means half of the sites.
	Up               int
	J, Delta, Hx, Hz float64
	// Open leaves out the bond from the last site to the first.
	Open bool
}

// DefaultChain returns the antiferromagnetic ring, with the defaults of every language.
func DefaultChain(model Model, sites int) Chain {
	c := Chain{Model: model, Sites: sites, Up: -1, J: 1, Delta: 1}
	if model == Field {
		c.Hx, c.Hz = 1, 1
	}
	return c
}

// check also settles Up.
func (c *Chain) check() error {
	_, err := fault.OneOf("model", c.Model, Full, Sz, Field)
	switch {
	case err != nil:
		return err
	case c.Sites > MostSites:
		return fault.Invalid("sites is %d, which gives up to 2^%[1]d states; the limit is %d sites", c.Sites, MostSites)
	case c.Sites < 2 || c.Sites == 2 && !c.Open:
		return fault.Invalid("sites is %d; a ring needs 3, and an open chain 2", c.Sites)
	case !(math.Abs(c.J)+math.Abs(c.J*c.Delta)+math.Abs(c.Hx)+math.Abs(c.Hz) < 1e300) || c.J == 0:
		return fault.Invalid("j, delta, hx and hz are %v, %v, %v and %v; they must be finite, and j not 0", c.J, c.Delta, c.Hx, c.Hz)
	case c.Hx != 0 && c.Model != Field:
		return fault.Invalid("hx is %v, but only the model field has one", c.Hx)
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

func (c *Chain) bonds() int {
	if c.Open {
		return c.Sites - 1
	}
	return c.Sites
}
