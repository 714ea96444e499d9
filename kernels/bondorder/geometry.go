package bondorder

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

const degrees = 180 / math.Pi

func (s *skeleton) between(i, j int32) lattice.Vector {
	a, b := &s.Positions[i], &s.Positions[j]
	if s.Cell.Periodic == [3]bool{} {
		return lattice.Vector{b[0] - a[0], b[1] - a[1], b[2] - a[2]}
	}
	return s.cell.Between(a, b)
}

// stretchOf is the distance of two atoms over the sum of their radii; 1 without positions.
func (s *skeleton) stretchOf(i, j int32) float32 {
	if s.Positions == nil {
		return 1
	}
	d := s.between(i, j)
	return float32(math.Sqrt(d[0]*d[0]+d[1]*d[1]+d[2]*d[2]) / (s.Elements[i].Radius() + s.Elements[j].Radius()))
}

// length is that of a bond, in ångströms.
func (s *skeleton) length(bond int32) float64 {
	pair := s.pairs[bond]
	return float64(s.stretch[bond]) * (s.Elements[pair[0]].Radius() + s.Elements[pair[1]].Radius())
}

func angleOf(a, b lattice.Vector) float64 {
	return degrees * math.Atan2(lattice.Length(lattice.Cross(a, b)), lattice.Dot(&a, &b))
}

// angle is that between the first two bonds of an atom, in degrees.
func (s *skeleton) angle(i int32) float64 {
	links := s.around(i)
	return angleOf(s.between(i, links[0].atom), s.between(i, links[1].atom))
}

// isBent reports whether an atom is known to have its two bonds at under 155°.
func (s *skeleton) isBent(i int32) bool {
	return s.Positions != nil && len(s.around(i)) == 2 && s.angle(i) < 155
}

// pyramid is the volume that the directions of an atom's three bonds span: 0 in a plane, 0.77 in a tetrahedron.
func (s *skeleton) pyramid(i int32) float64 {
	links := s.around(i)
	a, b, c := s.between(i, links[0].atom), s.between(i, links[1].atom), s.between(i, links[2].atom)
	normal := lattice.Cross(a, b)
	return math.Abs(lattice.Dot(&normal, &c)) /
		math.Sqrt(lattice.Dot(&a, &a)*lattice.Dot(&b, &b)*lattice.Dot(&c, &c)+1e-12)
}

// torsion is the dihedral angle of a path of four atoms, from 0° to 180°.
func (s *skeleton) torsion(a, i, j, b int32) float64 {
	axis := s.between(i, j)
	return angleOf(lattice.Cross(axis, s.between(i, a)), lattice.Cross(axis, s.between(j, b)))
}

// twist is the mean angle by which the neighbours of a bond's two ends are out of one plane; -1 if it has no meaning.
func (s *skeleton) twist(bond int32) float64 {
	i, j := s.pairs[bond][0], s.pairs[bond][1]
	if len(s.around(i)) == 2 && !s.isBent(i) || len(s.around(j)) == 2 && !s.isBent(j) {
		return -1
	}
	sum, count := 0.0, 0.0
	for _, a := range s.around(i) {
		for _, b := range s.around(j) {
			if a.atom != j && b.atom != i {
				torsion := s.torsion(a.atom, i, j, b.atom)
				sum, count = sum+min(torsion, 180-torsion), count+1
			}
		}
	}
	if count == 0 {
		return -1
	}
	return sum / count
}

// unwrapped returns positions in which each atom is the image nearest to the atom from which a walk
// along the bonds reaches it; nil in open space.
func (s *skeleton) unwrapped(r *Result) [][3]float64 {
	if s.Positions == nil || s.Cell.Periodic == [3]bool{} {
		return nil
	}
	if r.Dative != nil {
		s.connect(keysOf(s.team, r.Pairs))
	}
	n := len(s.Positions)
	positions, reached := parallel.Clone(s.team, s.Positions, purpose), parallel.Make[bool](s.team, n, purpose)
	queue := parallel.Make[int32](s.team, n, purpose)
	for first := range int32(n) {
		if reached[first] {
			continue
		}
		queue, reached[first] = append(queue[:0], first), true
		for k := 0; k < len(queue); k++ {
			from := &positions[queue[k]]
			for _, to := range s.around(queue[k]) {
				if j := to.atom; !reached[j] {
					positions[j] = lattice.Add(*from, 1, s.cell.Between(from, &positions[j]))
					queue, reached[j] = append(queue, j), true
				}
			}
		}
	}
	return positions
}
