package canonical

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func formOf(g Graph) string {
	var l Labeller
	l.Load(g)
	form, _ := l.Form()
	return string(form)
}

func shuffled(g Graph, random *rand.Rand) Graph {
	places, h := random.Perm(len(g.Elements)), Graph{Elements: make([]molecule.Element, len(g.Elements))}
	for i, e := range g.Elements {
		h.Elements[places[i]] = e
	}
	for _, k := range random.Perm(len(g.Pairs)) {
		h.Pairs = append(h.Pairs, [2]int32{int32(places[g.Pairs[k][0]]), int32(places[g.Pairs[k][1]])})
	}
	return h
}

func carbons(n int, bonded func(i, j int) bool) Graph {
	g := Graph{Elements: slices.Repeat([]molecule.Element{6}, n)}
	for j := range n {
		for i := range j {
			if bonded(i, j) || bonded(j, i) {
				g.Pairs = append(g.Pairs, [2]int32{int32(i), int32(j)})
			}
		}
	}
	return g
}

func isConnected(g Graph) bool {
	var l Labeller
	l.Load(g)
	return len(Parse(l.Sketch()).Elements) == len(g.Elements)
}

// The numbers of connected graphs are sequence A001349 of the OEIS.
func TestEveryGraphOfFewAtoms(t *testing.T) {
	for n, want := range map[int]int{1: 1, 2: 1, 3: 2, 4: 6, 5: 21, 6: 112} {
		if n == 6 && testing.Short() {
			continue
		}
		forms := map[string]bool{}
		for bits := range 1 << (n * (n - 1) / 2) {
			if g := carbons(n, func(i, j int) bool { return i < j && bits>>(j*(j-1)/2+i)&1 == 1 }); isConnected(g) {
				forms[formOf(g)] = true
			}
		}
		if len(forms) != want {
			t.Errorf("%d forms of %d atoms, and there are %d graphs", len(forms), n, want)
		}
	}
}

func TestGraphsThatRefinementCannotTellApart(t *testing.T) {
	torus := func(side int, steps ...[2]int) Graph {
		return carbons(side*side, func(i, j int) bool {
			return slices.Contains(steps, [2]int{(j/side - i/side + side) % side, (j%side - i%side + side) % side})
		})
	}
	graphs := map[string]Graph{
		"rook":        torus(4, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 0}, [2]int{2, 0}),
		"Shrikhande":  torus(4, [2]int{0, 1}, [2]int{1, 0}, [2]int{1, 1}),
		"prism":       carbons(20, func(i, j int) bool { return j == i+10 || j == i/10*10+(i+1)%10 }),
		"Möbius":      carbons(20, func(i, j int) bool { return j == i+10 || j == (i+1)%20 }),
		"large torus": torus(12, [2]int{0, 1}, [2]int{1, 0}),
		"complete":    carbons(20, func(int, int) bool { return true }),
		"40 rings on a chain": carbons(200, func(i, j int) bool {
			return i%5 == 0 && j == i+5 || i/5 == j/5 && (j == i+1 || i%5 == 4 && j%5 == 1)
		}),
	}
	names := map[string]string{}
	for name, g := range graphs {
		random, form := rand.New(rand.NewPCG(1, 2)), formOf(g)
		if form == "" || names[form] != "" {
			t.Errorf("%s has no form, or that of %q", name, names[form])
		}
		names[form] = name
		for range 3 {
			if formOf(shuffled(g, random)) != form {
				t.Errorf("the form of %s depends on the order of its atoms", name)
			}
		}
	}
}

func TestTheFormIsOfTheGraphAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		// Copies of one piece, joined in a ring, have symmetries.
		size, copies := 1+random.IntN(9), 1+random.IntN(5)
		bonded := map[[2]int]bool{}
		for j := 1; j < size; j++ {
			bonded[[2]int{random.IntN(j), j}] = true
			bonded[[2]int{random.IntN(3 * size), j}] = true
		}
		g := carbons(size*copies, func(i, j int) bool {
			return i/size == j/size && bonded[[2]int{i % size, j % size}] || i%size == 0 && j == (i+size)%(size*copies)
		})
		for i, odd := random.IntN(size), molecule.Element(1+5*random.IntN(2)); i < size*copies; i += size {
			g.Elements[i] = odd
		}
		form := formOf(g)
		spelled := Parse([]byte(form))
		if formOf(shuffled(g, random)) != form || formOf(spelled) != form || len(spelled.Pairs) != len(g.Pairs) {
			t.Fatalf("%v", g)
		}
	})
}
