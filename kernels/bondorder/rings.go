package bondorder

import (
	"math"
	"slices"
)

// ring is five or six atoms, in order, that lie about in a plane.
type ring struct {
	atoms []int32
	// flatness runs from 1 for a plane to 0 for a clear pucker.
	flatness float64
}

// findRings notes the smallest ring of each atom and bond, up to seven atoms, and lists the flat ones.
func (g *guess) findRings(atoms []int32) {
	const largest = 7
	var path []int32
	var walk func(at int32)
	walk = func(at int32) {
		path = append(path, at)
		for _, to := range g.around(at) {
			switch j := to.atom; {
			case j == path[0] && len(path) > 2 && path[1] < at:
				g.addRing(path)
			case j > path[0] && len(path) < largest && len(g.around(j)) > 1 && !slices.Contains(path, j):
				walk(j)
			}
		}
		path = path[:len(path)-1]
	}
	for _, i := range atoms {
		walk(i)
	}
}

func (g *guess) addRing(atoms []int32) {
	// The root mean square of a ring's torsions, in degrees. Noise of 0.03 Å gives a plane about 5.
	const plane, puckered = 9, 20
	n, squares := len(atoms), 0.0
	for k := range atoms {
		torsion := g.torsion(atoms[k], atoms[(k+1)%n], atoms[(k+2)%n], atoms[(k+3)%n])
		squares += torsion * torsion
	}
	flatness := min((puckered-math.Sqrt(squares/float64(n)))/(puckered-plane), 1)
	flat := flatness > 0 && (n == 5 || n == 6)
	for k, i := range atoms {
		a, b := &g.sites[i], &g.edges[g.bondBetween(i, atoms[(k+1)%n])]
		if a.smallestRing == 0 || int8(n) < a.smallestRing {
			a.smallestRing = int8(n)
		}
		if b.smallestRing == 0 || int8(n) < b.smallestRing {
			b.smallestRing = int8(n)
		}
		if flat {
			a.rings, b.flat = append(a.rings, int32(len(g.rings))), true
		}
	}
	if flat {
		g.rings = append(g.rings, ring{slices.Clone(atoms), flatness})
	}
}

// isAromatic counts a ring's π electrons by Hückel's rule. A double bond from it to a heteroatom gives none.
func (g *guess) isAromatic(r *ring) bool {
	electrons := 0
	isDoubleInRing := func(to link) bool { return g.edges[to.bond].extra > 0 && g.edges[to.bond].flat }
	isDoubleToCarbon := func(to link) bool { return g.edges[to.bond].extra > 0 && g.Elements[to.atom] == carbon }
	for _, i := range r.atoms {
		switch a := &g.sites[i]; {
		case a.pi == 0 && (g.Elements[i] == carbon || len(g.around(i)) > 3):
			return false
		case a.pi == 0:
			electrons += 2
		case slices.ContainsFunc(g.around(i), isDoubleInRing):
			electrons++
		case slices.ContainsFunc(g.around(i), isDoubleToCarbon):
			return false
		}
	}
	return electrons == 6
}
