// Package lattice does the geometry of periodic cells: wrapping, and nearest images.
package lattice

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// Vector is a position or a displacement.
type Vector = [3]float64

// Dot returns the scalar product.
func Dot(a, b *Vector) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// Add returns a + times·b.
func Add(a Vector, times float64, b Vector) Vector {
	return Vector{a[0] + times*b[0], a[1] + times*b[1], a[2] + times*b[2]}
}

// Cross returns the vector product.
func Cross(a, b Vector) Vector {
	return Vector{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// Length returns the Euclidean norm.
func Length(a Vector) float64 { return math.Sqrt(Dot(&a, &a)) }

// Basis is three edges. One that is not periodic is of length 1, and at right angles to the others.
type Basis struct {
	Edges    [3]Vector
	Periodic [3]bool
	// Duals give fractional coordinates, and Heights the distances between opposite faces.
	Duals   [3]Vector
	Heights [3]float64
}

// Cell has the basis that a user gave, and that of the same lattice with the shortest edges.
type Cell struct {
	Basis
	// Thinnest is the least height along a periodic edge, and infinite in open space.
	// A displacement of under half of it is the shortest among its images.
	Thinnest float64

	given  Basis
	origin Vector
}

const shortestEdge, longestEdge = 1e-2, 1e12

var openSpace = Cell{Basis: NewBasis([3]Vector{}, [3]bool{}), Thinnest: math.Inf(1)}

// New checks a cell, and prepares it.
func New(edges [3]Vector, origin Vector, periodic [3]bool) (*Cell, error) {
	if periodic == [3]bool{} {
		return &openSpace, nil
	}
	c := &Cell{given: NewBasis(edges, periodic), origin: origin, Thinnest: math.Inf(1)}
	for axis, edge := range edges {
		isSound := Length(edge) <= longestEdge && c.given.Heights[axis] >= shortestEdge && Length(origin) <= longestEdge
		if periodic[axis] && !isSound {
			return nil, fault.Invalid("the cell %v at %v is flat or not finite along its periodic edge %d "+
				"(counting from 1)", edges, origin, axis+1)
		}
	}
	c.Basis = NewBasis(shortened(c.given), periodic)
	// An open edge that is given says which way the faces of the cell lean.
	whole := NewBasis(edges, [3]bool{true, true, true})
	if min(whole.Heights[0], whole.Heights[1], whole.Heights[2]) >= shortestEdge {
		c.given.Duals = whole.Duals
	}
	for axis, height := range c.Heights {
		if periodic[axis] {
			c.Thinnest = min(c.Thinnest, height)
		}
	}
	return c, nil
}

// NewBasis replaces the edges that are not periodic.
func NewBasis(edges [3]Vector, periodic [3]bool) Basis {
	b := Basis{Edges: edges, Periodic: periodic}
	var spanned []Vector // orthonormal
	beyond := func(v Vector) Vector {
		for _, unit := range spanned {
			v = Add(v, -Dot(&v, &unit), unit)
		}
		return v
	}
	for axis, edge := range edges {
		if periodic[axis] {
			spanned = append(spanned, Add(Vector{}, 1/Length(beyond(edge)), beyond(edge)))
		}
	}
	for axis := range edges {
		if periodic[axis] {
			continue
		}
		var best Vector
		for _, direction := range [...]Vector{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} {
			if v := beyond(direction); Length(v) > Length(best) {
				best = v
			}
		}
		b.Edges[axis] = Add(Vector{}, 1/Length(best), best)
		spanned = append(spanned, b.Edges[axis])
	}
	for axis := range edges {
		normal := Cross(b.Edges[(axis+1)%3], b.Edges[(axis+2)%3])
		b.Duals[axis] = Add(Vector{}, 1/Dot(&normal, &b.Edges[axis]), normal)
		b.Heights[axis] = 1 / Length(b.Duals[axis])
	}
	return b
}

// shortened is Minkowski's reduction: it takes from each edge what it can of the other two.
func shortened(b Basis) [3]Vector {
	edges := b.Edges
	for changed := true; changed; {
		changed = false
		for axis := range edges {
			u, v := edges[(axis+1)%3], edges[(axis+2)%3]
			usesU, usesV := b.Periodic[(axis+1)%3], b.Periodic[(axis+2)%3]
			steps := [...]Vector{u, v, Add(u, 1, v), Add(u, -1, v)}
			allowed := [...]bool{usesU, usesV, usesU && usesV, usesU && usesV}
			for k, step := range steps {
				shorter := Add(edges[axis], -math.Round(Dot(&edges[axis], &step)/Dot(&step, &step)), step)
				if b.Periodic[axis] && allowed[k] && Length(shorter) < 0.999999*Length(edges[axis]) {
					edges[axis], changed = shorter, true
				}
			}
		}
	}
	return edges
}

// Holds reports whether Wrap would leave a position as it is. It is much quicker, since its numbers stay in registers.
func (c *Cell) Holds(x, y, z float64) bool {
	x, y, z = x-c.origin[0], y-c.origin[1], z-c.origin[2]
	for axis := range c.given.Duals {
		dual := &c.given.Duals[axis]
		if f := x*dual[0] + y*dual[1] + z*dual[2]; (f < 0 || f >= 1) && c.given.Periodic[axis] {
			return false
		}
	}
	return true
}

// Wrap returns the image of a position that is in the cell as it was given.
func (c *Cell) Wrap(p Vector) Vector {
	from := Add(p, -1, c.origin)
	for axis, periodic := range c.given.Periodic {
		if f := Dot(&from, &c.given.Duals[axis]); periodic && (f < 0 || f >= 1) {
			p = Add(p, -math.Floor(f), c.given.Edges[axis])
		}
	}
	return p
}

// Between returns the displacement from a to the nearest image of b.
func (c *Cell) Between(a, b *Vector) Vector {
	d, sure := Vector{b[0] - a[0], b[1] - a[1], b[2] - a[2]}, c.Thinnest*c.Thinnest/4
	if Dot(&d, &d) < sure {
		return d
	}
	for axis, periodic := range c.Periodic {
		if periodic {
			d = Add(d, -math.RoundToEven(Dot(&d, &c.Duals[axis])), c.Edges[axis])
		}
	}
	// With shortened edges, an image that no step to an adjacent cell improves is the nearest.
	for improved := Dot(&d, &d) >= sure; improved; {
		improved = false
		for cell := range 27 {
			other := d
			for axis, step := range [...]int{cell%3 - 1, cell/3%3 - 1, cell/9 - 1} {
				if c.Periodic[axis] {
					other = Add(other, float64(step), c.Edges[axis])
				}
			}
			if Dot(&other, &other) < Dot(&d, &d)*(1-1e-12) {
				d, improved = other, true
			}
		}
	}
	return d
}
