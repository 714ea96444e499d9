package neighbour

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// axis measures along the normal of two faces of the cell, in units of the
// reach: two atoms within it differ by at most 1.
type axis struct {
	normal, edge lattice.Vector
	periodic     bool
	// Coordinates run from 0 to length. An open axis begins at low, and atoms beyond its ends count as at them.
	low, length, inverse float64
}

// place returns a position's coordinate, and the edges to take from it to get there.
func (a *axis) place(p *lattice.Vector) (coordinate, edges float64) {
	u := lattice.Dot(p, &a.normal) - a.low
	if u >= 0 && u < a.length {
		return u, 0
	}
	if a.periodic {
		edges = math.Floor(u * a.inverse)
	}
	return min(max(u-edges*a.length, 0), a.length), edges
}

// grid has the axis of the bins, that of the rows, and that of the layers, which is the longest.
type grid struct {
	axes   [3]axis
	layers int
}

func newGrid(positions []lattice.Vector, basis lattice.Basis, reach float64) *grid {
	g := new(grid)
	for k := range g.axes {
		a := &g.axes[k]
		a.normal = lattice.Add(a.normal, basis.Heights[k]/reach, basis.Duals[k])
		if a.periodic, a.length = basis.Periodic[k], basis.Heights[k]/reach; a.periodic {
			a.edge = basis.Edges[k]
		} else {
			a.low, a.length = extent(positions, &a.normal)
		}
		a.inverse = 1 / a.length
	}
	slices.SortStableFunc(g.axes[:], func(a, b axis) int { return cmp.Compare(a.length, b.length) })
	g.axes[0], g.axes[1] = g.axes[1], g.axes[0]
	g.layers = int(max(1, min(g.axes[2].length, float64(len(positions)/32))))
	return g
}

// extent returns a range that holds the bulk of the atoms, and not the few that have flown far away.
func extent(positions []lattice.Vector, normal *lattice.Vector) (low, length float64) {
	sample := make([]float64, min(len(positions), 1024))
	for k := range sample {
		sample[k] = lattice.Dot(&positions[k*len(positions)/len(sample)], normal)
	}
	low, high := slices.Min(sample), slices.Max(sample)
	if trim := len(sample) / 100; trim > 0 {
		slices.Sort(sample)
		bulk := sample[len(sample)-1-trim] - sample[trim] + 1
		low, high = max(low, sample[trim]-10*bulk), min(high, sample[len(sample)-1-trim]+10*bulk)
	}
	margin := (high-low)/16 + 0.5
	return low - margin, high - low + 2*margin
}

func (g *grid) findLayers(positions []lattice.Vector, layers []int32) {
	a, last := &g.axes[2], int32(g.layers-1)
	scale := float64(g.layers) * a.inverse
	for i := range positions {
		u, _ := a.place(&positions[i])
		layers[i] = min(int32(u*scale), last)
	}
}

// point is an atom or a ghost of one, wrapped into the cell.
type point struct {
	at lattice.Vector
	// u and v are the coordinates along the bins and the rows.
	u, v   float64
	atom   int32
	kind   uint8
	ghosts uint8 // a bit for each face that it has crossed
}

// gather returns the points of some atoms and of their ghosts, lifted by so many edges of the layers' axis.
func gather[E ~uint8](s *scanner, g *grid, atoms *Atoms[E], members []int32, lift float64) []point {
	points := s.unsorted[:0]
	parallel.Grow(s.team, &points, len(members)+len(members)/8, purpose)
	points = points[:len(members)]
	// A loop of its own lets the loads of many scattered atoms overlap.
	for k, i := range members {
		p := &points[k]
		p.at, p.atom, p.kind, p.ghosts = atoms.Positions[i], i, atoms.KindOf[atoms.Elements[i]], 0
	}
	for k := range points {
		p := &points[k]
		var along, across float64
		p.u, along = g.axes[0].place(&p.at)
		p.v, across = g.axes[1].place(&p.at)
		if _, up := g.axes[2].place(&p.at); along != 0 || across != 0 || up != lift {
			for c := range p.at {
				p.at[c] -= along*g.axes[0].edge[c] + across*g.axes[1].edge[c] + (up-lift)*g.axes[2].edge[c]
			}
		}
	}
	for face := range 2 {
		a := &g.axes[face]
		for k, count := 0, len(points); a.periodic && k < count; k++ {
			if p := &points[k]; face == 0 && p.u <= 1 || face == 1 && p.v <= 1 {
				ghost := *p
				ghost.at, ghost.ghosts = lattice.Add(p.at, 1, a.edge), p.ghosts|1<<face
				ghost.u, ghost.v = p.u+float64(1-face)*a.length, p.v+float64(face)*a.length
				parallel.Grow(s.team, &points, 1, purpose)
				points = append(points, ghost)
			}
		}
	}
	return points
}
