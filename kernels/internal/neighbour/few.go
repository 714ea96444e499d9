package neighbour

import (
	"sync"

	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour/loops"
)

// fewAtoms is up to where trying every pair is faster than sorting into cells.
const fewAtoms = 160

// oneCell is the memory of a search among few atoms, which one call leaves to the next.
type oneCell struct {
	loops.Loops
	sieve           loops.Sieve
	x, y, z, radii  [fewAtoms + loops.Lanes]float32
	sites, cells    [fewAtoms + loops.Lanes]int32
	firsts, seconds [loops.Batch + fewAtoms + loops.Lanes]int32
	starts          [7]int32
}

var oneCells = sync.Pool{New: func() any {
	c := &oneCell{Loops: loops.Select()}
	for i := range c.sites {
		c.sites[i], c.cells[i] = int32(i), 1
	}
	points := loops.Points{X: c.x[:], Y: c.y[:], Z: c.z[:], Radii: c.radii[:], Sites: c.sites[:]}
	c.sieve = loops.Sieve{
		Own: points, Other: points, Cells: c.cells[:], Bins: 3, Starts: c.starts[:],
		Firsts: c.firsts[:], Seconds: c.seconds[:],
	}
	return c
}}

// allPairs is the search for few atoms in open space. Its pairs are sorted.
func allPairs[E ~uint8](atoms *Atoms[E]) [][2]int32 {
	c, positions, n := oneCells.Get().(*oneCell), atoms.Positions, len(atoms.Positions)
	defer oneCells.Put(c)
	radii := atoms.radii()
	kindOf := func(i int32) int { return int(atoms.KindOf[atoms.Elements[i]]) }
	for i := range positions {
		p := &positions[i]
		c.x[i], c.y[i], c.z[i], c.radii[i] = float32(p[0]), float32(p[1]), float32(p[2]), radii[kindOf(int32(i))]
	}
	for cell := 2; cell < len(c.starts); cell++ {
		c.starts[cell] = int32(n)
	}
	pairs, s := make([][2]int32, 0, n*5/4), &c.sieve
	for s.Next, s.End = 0, n; s.Next < n; {
		c.Within(s)
		for k, i := range s.Firsts[:s.Count] {
			j := s.Seconds[k]
			p, q, cutoff := &positions[i], &positions[j], atoms.Cutoffs[kindOf(i)*atoms.Kinds+kindOf(j)]
			if x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]; x*x+y*y+z*z <= cutoff*cutoff && cutoff > 0 {
				pairs = append(pairs, [2]int32{i, j})
			}
		}
	}
	return pairs
}
