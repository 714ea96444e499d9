package fragment

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// locate returns each fragment's centre of mass, and 1 where it is bonded to its own image.
//
// Most fragments lie within a quarter of the cell from their first atom, and
// nearest images unwrap them. Only the wide ones are followed bond by bond.
func locate(team *parallel.Team, s *molecule.System, cell *lattice.Cell, bonds *molecule.Bonds, r *Result,
) (centres [3][]float64, spans []int32) {
	scratch := team.Phase()
	defer scratch.Close()
	var masses [256]float64
	for _, e := range bonds.Kinds {
		masses[e] = e.Mass()
	}
	// anchors has a fragment's first atom; moments are about it.
	anchors, wide := parallel.Make[int32](scratch, r.Fragments, purpose), parallel.Make[bool](scratch, r.Fragments, purpose)
	moments, near := parallel.Make[lattice.Vector](scratch, r.Fragments, purpose), cell.Thinnest*cell.Thinnest/16
	for i, f := range slices.Backward(r.Labels) {
		anchors[f] = int32(i)
	}
	share(team, r.Labels, r.Fragments, func(atoms []int32) {
		for _, i := range atoms {
			f := r.Labels[i]
			if wide[f] {
				continue
			}
			p, anchor := &s.Positions[i], &s.Positions[anchors[f]]
			x, y, z := p[0]-anchor[0], p[1]-anchor[1], p[2]-anchor[2]
			if x*x+y*y+z*z >= near {
				d := cell.Between(anchor, p)
				x, y, z, wide[f] = d[0], d[1], d[2], lattice.Dot(&d, &d) >= near
			}
			m, mass := &moments[f], masses[s.Elements[i]]
			m[0], m[1], m[2] = m[0]+mass*x, m[1]+mass*y, m[2]+mass*z
		}
	})
	spans = parallel.Make[int32](team, r.Fragments, purpose)
	if slices.Contains(wide, true) {
		u := unwrap(scratch, s.Positions, cell, bonds.Pairs, r.Labels, wide, spans)
		for i, f := range r.Labels {
			if !wide[f] {
				continue
			}
			root, offset := u.find(int32(i))
			if int(root) == i {
				moments[f] = lattice.Vector{}
			}
			moments[f] = lattice.Add(moments[f], masses[s.Elements[i]], offset)
		}
	}
	for _, atom := range bonds.Endless {
		spans[r.Labels[atom]] = 1
	}
	for axis := range centres {
		centres[axis] = parallel.Make[float64](team, r.Fragments, purpose)
	}
	team.Each(r.Fragments, grain/8, func(_, begin, end int) {
		for f := begin; f < end; f++ {
			p, m, inverse := &s.Positions[anchors[f]], &moments[f], 1/r.Species[r.speciesOf[f]].Mass
			x, y, z := p[0]+inverse*m[0], p[1]+inverse*m[1], p[2]+inverse*m[2]
			if !cell.Holds(x, y, z) {
				wrapped := cell.Wrap(lattice.Vector{x, y, z})
				x, y, z = wrapped[0], wrapped[1], wrapped[2]
			}
			centres[0][f], centres[1][f], centres[2][f] = x, y, z
		}
	})
	return centres, spans
}

// findSpans returns 1 for each fragment with a cycle of bonds that ends in another cell. Such a fragment has a cycle,
// and a bond that leads to an image of an atom, and only those are followed.
func findSpans(
	team *parallel.Team, positions []lattice.Vector, cell *lattice.Cell, pairs [][2]int32, found components.Result,
) []int32 {
	spans, scratch := parallel.Make[int32](team, found.Count, purpose), team.Phase()
	defer scratch.Close()
	cyclic := parallel.Make[bool](scratch, found.Count, purpose)
	suspect := parallel.Make[bool](scratch, found.Count, purpose)
	for _, pair := range found.Closing {
		cyclic[found.Labels[pair[0]]] = true
	}
	direct := cell.Thinnest * cell.Thinnest / 4
	for _, pair := range pairs {
		p, q := &positions[pair[0]], &positions[pair[1]]
		if x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]; x*x+y*y+z*z >= direct {
			f := found.Labels[pair[0]]
			suspect[f] = cyclic[f]
		}
	}
	if slices.Contains(suspect, true) {
		unwrap(scratch, positions, cell, pairs, found.Labels, suspect, spans)
	}
	return spans
}

// unwrapping is a union-find that knows where each atom lies from its parent. A root is its tree's first atom.
type unwrapping struct {
	steps   []int32 // down to the parent
	offsets []lattice.Vector
}

func newUnwrapping(team *parallel.Team, n int) *unwrapping {
	return &unwrapping{parallel.Make[int32](team, n, purpose), parallel.Make[lattice.Vector](team, n, purpose)}
}

func (u *unwrapping) find(atom int32) (root int32, offset lattice.Vector) {
	for u.steps[atom] != 0 {
		if parent := atom - u.steps[atom]; u.steps[parent] != 0 {
			u.steps[atom] += u.steps[parent]
			u.offsets[atom] = lattice.Add(u.offsets[atom], 1, u.offsets[parent])
		}
		offset, atom = lattice.Add(offset, 1, u.offsets[atom]), atom-u.steps[atom]
	}
	return atom, offset
}

// unwrap joins the wide fragments, and marks those with a cycle of bonds that ends in another cell.
func unwrap(team *parallel.Team, positions []lattice.Vector, cell *lattice.Cell, pairs [][2]int32,
	labels []int32, wide []bool, spans []int32,
) *unwrapping {
	u := newUnwrapping(team, len(labels))
	for k, pair := range pairs {
		if k%grain == 0 {
			parallel.Must(team.Poll())
		}
		if !wide[labels[pair[0]]] {
			continue
		}
		if u.join(pair[0], pair[1], cell.Between(&positions[pair[0]], &positions[pair[1]]), cell) {
			spans[labels[pair[0]]] = 1
		}
	}
	return u
}

// join adds a bond, with the vector from i to j. It reports whether that closes a cycle which ends in another cell.
func (u *unwrapping) join(i, j int32, bond lattice.Vector, cell *lattice.Cell) bool {
	a, fromA := u.find(i)
	b, fromB := u.find(j)
	switch aToB := lattice.Add(lattice.Add(fromA, -1, fromB), 1, bond); {
	case a < b:
		u.steps[b], u.offsets[b] = b-a, aToB
	case b < a:
		u.steps[a], u.offsets[a] = a-b, lattice.Add(lattice.Vector{}, -1, aToB)
	default:
		return lattice.Length(aToB) > cell.Thinnest/2
	}
	return false
}
