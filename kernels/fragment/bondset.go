package fragment

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// bondSet lists each distinct bond under its lower atom: the higher ones of atom i, sorted, from starts[i].
type bondSet struct{ starts, higher []int32 }

func newBondSet(team *parallel.Team, atoms int, pairs [][2]int32) *bondSet {
	starts, higher := parallel.Make[int32](team, atoms+2, purpose), parallel.Make[int32](team, len(pairs), purpose)
	for _, pair := range pairs {
		starts[min(pair[0], pair[1])+2]++
	}
	for i := range atoms {
		starts[i+2] += starts[i+1]
	}
	for _, pair := range pairs {
		next := &starts[min(pair[0], pair[1])+1]
		higher[*next] = max(pair[0], pair[1])
		*next++
	}
	// Listed bonds may repeat, or join an atom to itself.
	kept := int32(0)
	for i := range int32(atoms) {
		row, previous := higher[starts[i]:starts[i+1]], i
		if starts[i] = kept; len(row) > 1 {
			slices.Sort(row)
		}
		for _, j := range row {
			if j != previous {
				higher[kept], previous = j, j
				kept++
			}
		}
	}
	starts[atoms] = kept
	return &bondSet{starts[:atoms+1], higher[:kept]}
}

func (b *bondSet) above(i int32) []int32 { return b.higher[b.starts[i]:b.starts[i+1]] }

// find returns the place of a bond in higher, or -1. An atom of -1 has no bonds.
func (b *bondSet) find(i, j int32) int32 {
	if i, j = min(i, j), max(i, j); i < 0 {
		return -1
	}
	first, row := b.starts[i], b.above(i)
	if len(row) > 8 {
		at, _ := slices.BinarySearch(row, j)
		first, row = first+int32(at), row[at:min(at+1, len(row))]
	}
	for k, other := range row {
		if other == j {
			return first + int32(k)
		}
	}
	return -1
}

// selection has the atoms of some fragments of a frame, from which to cut out each one's graph.
type selection struct {
	bonds    *bondSet
	elements []molecule.Element
	// atoms lists those of the kth fragment from starts[k], and local has each one's place in its fragment.
	starts, atoms, local []int32
}

func (s *step) choose(m *molecules, fragments []int32) *selection {
	c := &selection{bonds: m.bonds, elements: s.system.Elements}
	c.starts = parallel.Make[int32](s.team, len(fragments)+1, purpose)
	numbers := parallel.Make[int32](s.team, len(m.speciesOf), purpose) // from 1
	for k, f := range fragments {
		numbers[f], c.starts[k+1] = int32(k+1), c.starts[k]+int32(m.species[m.speciesOf[f]].Atoms)
	}
	c.atoms = parallel.Make[int32](s.team, int(c.starts[len(fragments)]), purpose)
	c.local = parallel.Make[int32](s.team, len(m.labels), purpose)
	filled := parallel.Make[int32](s.team, len(fragments), purpose)
	for i, f := range m.labels {
		if f >= 0 && numbers[f] > 0 {
			k := numbers[f] - 1
			c.atoms[c.starts[k]+filled[k]], c.local[i] = int32(i), filled[k]
			filled[k]++
		}
	}
	return c
}

func (c *selection) members(k int) []int32 { return c.atoms[c.starts[k]:c.starts[k+1]] }

// cut puts the graph of the kth fragment into g, whose arrays it uses again.
func (c *selection) cut(k int, g *canonical.Graph) {
	g.Elements, g.Pairs = g.Elements[:0], g.Pairs[:0]
	for _, i := range c.members(k) {
		g.Elements = append(g.Elements, c.elements[i])
		for _, j := range c.bonds.above(i) {
			g.Pairs = append(g.Pairs, [2]int32{c.local[i], c.local[j]})
		}
	}
}
