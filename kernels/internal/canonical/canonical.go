// Package canonical numbers the atoms of a connected bond graph so that isomorphic graphs come out the same.
//
// It is the individualisation and refinement of McKay and Piperno ("Practical graph isomorphism, II", 2014):
//
//  1. Colour refinement splits the atoms into cells, until those of a cell have alike neighbours (refine.go).
//  2. While ring atoms share a cell, each in turn gets a cell of its own, and refinement goes on. Automorphisms
//     prune this search (search.go). Side chains need no search, since refinement alone tells trees apart.
//  3. Each leaf of the search spells the whole graph, breadth first. The least spelling is the canonical form.
//
// No step relies on a hash. A molecule of a few dozen atoms takes a few microseconds.
package canonical

import (
	"encoding/binary"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Graph is a connected molecule with distinct pairs.
type Graph struct {
	Elements []molecule.Element
	Pairs    [][2]int32
}

// Labeller holds the work space for one graph at a time. What its methods return is valid until the next call.
type Labeller struct {
	elements []molecule.Element
	// neighbours lists those of atom i from starts[i].
	starts, neighbours []int32
	// These belong to spell.
	order, numbers, earlier []int32
	text                    []byte

	ranks []int32
	refiner
	searcher
}

func zeros[T any](list []T, n int) []T {
	list = slices.Grow(list[:0], n)[:n]
	clear(list)
	return list
}

func (l *Labeller) around(i int32) []int32 { return l.neighbours[l.starts[i]:l.starts[i+1]] }

// Load takes the next graph, which has at least one atom.
func (l *Labeller) Load(g Graph) {
	l.elements = g.Elements
	l.starts, l.neighbours = zeros(l.starts, len(g.Elements)+2), zeros(l.neighbours, 2*len(g.Pairs))
	for _, pair := range g.Pairs {
		l.starts[pair[0]+2]++
		l.starts[pair[1]+2]++
	}
	for i := range g.Elements {
		l.starts[i+2] += l.starts[i+1]
	}
	for _, pair := range g.Pairs {
		for end, i := range pair {
			l.neighbours[l.starts[i+1]] = pair[1-end]
			l.starts[i+1]++
		}
	}
}

// Sketch spells the graph with no search. Graphs with one sketch are isomorphic, and a usual molecule has
// few sketches however its atoms are numbered; so a sketch is the key under which to remember a canonical form.
func (l *Labeller) Sketch() []byte {
	l.ranks = zeros(l.ranks, len(l.elements))
	root := int32(0)
	for i := range int32(len(l.elements)) {
		rank := int32(l.elements[i]) << 20
		for _, j := range l.around(i) {
			rank += int32(l.elements[j]) * (int32(l.elements[j]) + 7*(l.starts[j+1]-l.starts[j]))
		}
		if l.ranks[i] = rank; rank > l.ranks[root] {
			root = i
		}
	}
	l.spell(root, l.ranks)
	return l.text
}

// spell numbers the atoms breadth first, the neighbours of each by rising rank. The text has, for each atom
// in that order, its element and the numbers of its earlier neighbours.
func (l *Labeller) spell(root int32, ranks []int32) {
	numbers := zeros(l.numbers, len(l.elements)) // from 1
	order, text := l.order[:0], l.text[:0]
	order = append(order, root)
	numbers[root] = 1
	for k := 0; k < len(order); k++ {
		i, first, earlier := order[k], len(order), l.earlier[:0]
		for _, j := range l.around(i) {
			switch {
			case numbers[j] == 0:
				at := len(order)
				for order = append(order, j); at > first && ranks[order[at-1]] > ranks[j]; at-- {
					order[at], order[at-1] = order[at-1], j
				}
			case int(numbers[j]) <= k:
				earlier = append(earlier, numbers[j])
			}
		}
		for at := first; at < len(order); at++ {
			numbers[order[at]] = int32(at + 1)
		}
		if len(earlier) > 1 {
			slices.Sort(earlier)
		}
		text = binary.AppendUvarint(append(text, byte(l.elements[i])), uint64(len(earlier)))
		for _, number := range earlier {
			text = binary.AppendUvarint(text, uint64(number))
		}
		l.earlier = earlier
	}
	l.numbers, l.order, l.text = numbers, order, text
}

// Parse returns the graph that a sketch or a form spells, with its atoms in that order.
func Parse(text []byte) (g Graph) {
	next := func() int32 {
		value, length := binary.Uvarint(text)
		text = text[length:]
		return int32(value)
	}
	for atom := int32(0); len(text) > 0; atom++ {
		g.Elements, text = append(g.Elements, molecule.Element(text[0])), text[1:]
		for range next() {
			g.Pairs = append(g.Pairs, [2]int32{next() - 1, atom})
		}
	}
	return g
}
