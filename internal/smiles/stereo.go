package smiles

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
)

// classes gives atoms that are alike the same number, by Morgan's refinement. It is blind to bond orders,
// which differ between the equal halves of a Kekulé ring.
func (w *writer) classes() []uint64 {
	const mostRounds = 64
	mix := func(h uint64) uint64 { h *= 0x9e3779b97f4a7c15; return (h ^ h>>29) * 0xbf58476d1ce4e5b9 }
	classes, next := make([]uint64, len(w.Elements)), make([]uint64, len(w.Elements))
	for i, e := range w.Elements {
		classes[i] = mix(uint64(e)<<32 | uint64(w.hydrogens[i])<<16 | uint64(w.isotope(int32(i))))
	}
	for range min(len(w.order), mostRounds) {
		for _, i := range w.order {
			next[i] = mix(classes[i] + 1)
			for _, to := range w.links[i] {
				next[i] += mix(classes[to.atom])
			}
		}
		classes, next = next, classes
	}
	return classes
}

// inRing reports whether a bond from an atom is in a ring of at most so many atoms.
func (w *writer) inRing(i int32, first link, most int) bool {
	reached, level := map[int32]bool{first.atom: true}, []int32{first.atom}
	for range most - 1 {
		var next []int32
		for _, j := range level {
			for _, to := range w.links[j] {
				if to.atom == i && to.bond != first.bond {
					return true
				}
				if to.atom != i && !reached[to.atom] {
					reached[to.atom], next = true, append(next, to.atom)
				}
			}
		}
		level = next
	}
	return false
}

func (w *writer) findStereo() {
	const largestRing = 12
	classes := w.classes()
	var inRings []int32 // the centres whose two ring neighbours are alike, which are cis or trans to one another
	for _, i := range w.order {
		links, e := w.links[i], w.Elements[i]
		hasLonePair := len(links) == 3 && w.hydrogens[i] == 0 && (e == 15 || e == 16 || e == 33 || e == 34)
		if e.IsMetal() || w.hydrogens[i] > 1 || len(links)+int(w.hydrogens[i]) != 4 && !hasLonePair {
			continue
		}
		var alike []link
		for k, a := range links {
			for _, b := range links[:k] {
				if classes[a.atom] == classes[b.atom] {
					alike = append(alike, a)
				}
			}
		}
		if w.centres[i] = alike == nil; len(alike) == 1 && w.inRing(i, alike[0], largestRing) {
			inRings = append(inRings, i)
		}
	}
	for _, i := range inRings {
		w.centres[i] = len(inRings) > 1 || slices.ContainsFunc(w.links[i], func(to link) bool {
			return w.centres[to.atom]
		})
	}
	for _, i := range w.order {
		for _, to := range w.links[i] {
			if w.Orders[to.bond] == 2 && w.visit[i] < w.visit[to.atom] {
				w.markDoubleBond(i, to, classes)
			}
		}
	}
}

// toward is the direction from an atom to a neighbour, out of the page for a wedge.
func (w *writer) toward(i, j int32) r3.Vec {
	a, b := w.Positions[i], w.Positions[j]
	v := r3.Unit(r3.Vec{X: b[0] - a[0], Y: b[1] - a[1], Z: b[2] - a[2]})
	v.Z += w.Lift[[2]int32{i, j}]
	return v
}

// chirality is @ if the later neighbours run anticlockwise as seen from the first, and @@ if clockwise.
func (w *writer) chirality(i int32, neighbours []link) string {
	const flat = 0.1
	if !w.centres[i] {
		return ""
	}
	var corners []r3.Vec
	for _, to := range neighbours {
		corners = append(corners, w.toward(i, to.atom))
	}
	if len(corners) == 3 { // a hydrogen or a lone pair comes next after the parent; the centre lies on its side
		var fourth r3.Vec
		if w.hidden[i] >= 0 {
			fourth = w.toward(i, w.hidden[i])
		}
		corners = slices.Insert(corners, int(min(w.parent[i]+1, 1)), fourth)
	}
	volume := r3.Dot(r3.Sub(corners[1], corners[0]),
		r3.Cross(r3.Sub(corners[2], corners[0]), r3.Sub(corners[3], corners[0])))
	switch {
	case volume < -flat:
		return "@"
	case volume > flat:
		return "@@"
	}
	return ""
}

// substituents returns the single bonds at one end of a double bond, if they tell its two sides apart.
func (w *writer) substituents(i, double int32, classes []uint64) []link {
	others := slices.DeleteFunc(slices.Clone(w.links[i]), func(to link) bool { return to.bond == double })
	odd := slices.ContainsFunc(others, func(to link) bool { return w.Orders[to.bond] > 1 || w.isDative(to.bond) })
	if odd || w.Elements[i] > 7 || len(others) == 2 && classes[others[0].atom] == classes[others[1].atom] {
		return nil
	}
	return others
}

// markDoubleBond gives a direction to one single bond at each end, and respects those that have one already.
func (w *writer) markDoubleBond(i int32, double link, classes []uint64) {
	const largestRigidRing = 7
	atoms := [2]int32{i, double.atom}
	ends := [2][]link{w.substituents(i, double.bond, classes), w.substituents(double.atom, double.bond, classes)}
	if _, crossed := w.Lift[w.Pairs[double.bond]]; crossed || len(ends[0]) == 0 || len(ends[1]) == 0 ||
		w.inRing(i, double, largestRigidRing) {
		return
	}
	axis := w.toward(i, double.atom)
	side := func(end int, to link) r3.Vec { return r3.Cross(axis, w.toward(atoms[end], to.atom)) }
	// sign turns "above the double bond" into "the later atom is above the earlier".
	sign := func(end int, to link) int8 {
		later := int8(1)
		if w.visit[to.atom] < w.visit[atoms[end]] {
			later = -1
		}
		return later * int8(math.Copysign(1, r3.Dot(side(end, to), side(0, ends[0][0]))))
	}
	up := int8(1)
	for end, links := range slices.Backward(ends[:]) {
		for _, to := range links {
			if w.rising[to.bond] != 0 {
				up = w.rising[to.bond] * sign(end, to)
			}
		}
	}
	for end, links := range ends {
		if !slices.ContainsFunc(links, func(to link) bool { return w.rising[to.bond] != 0 }) {
			w.rising[links[0].bond] = up * sign(end, links[0])
		}
	}
}
