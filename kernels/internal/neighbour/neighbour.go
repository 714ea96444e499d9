// Package neighbour finds the pairs of atoms within a cutoff, by cell lists.
//
// Atoms are grouped into layers at least a cutoff thick. A worker holds just two
// layers, each sorted into rows and bins over its own extent, so the search runs
// in cache, and empty space costs nothing. A periodic face is crossed by ghosts:
// an atom near a low face is copied beyond the high one, and a pair counts
// unless both are copies across the same face.
//
// Vector loops sift the atoms of adjacent cells in single precision. The pairs that pass are decided in double.
package neighbour

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// Atoms is the input of a search. Positions are finite.
type Atoms[E ~uint8] struct {
	Positions []lattice.Vector
	Elements  []E
	// KindOf numbers the elements from 0 to Kinds, and Cutoffs has a row for each kind.
	KindOf  [256]uint8
	Kinds   int
	Cutoffs []float64
	Cell    *lattice.Cell
}

const purpose = "finding bonds"

// Pairs returns the distinct pairs, lower atom first, in an order that does not
// depend on the threads; and the atoms that reach their own image, or two of another atom.
func Pairs[E ~uint8](team *parallel.Team, atoms Atoms[E]) (pairs [][2]int32, endless []int32) {
	reach := slices.Max(atoms.Cutoffs) * (1 + 1e-6)
	if reach == 0 {
		return nil, nil
	}
	if len(atoms.Positions) <= fewAtoms && math.IsInf(atoms.Cell.Thinnest, 1) {
		return allPairs(&atoms), nil
	}
	reach = max(reach, 0.1) // keeps the number of cells within an integer
	if atoms.Cell.Thinnest > 2*reach {
		return search(team, atoms, atoms.Cell.Basis, reach), nil
	}
	n := len(atoms.Positions)
	larger, basis := supercell(team, atoms, reach)
	found := search(team, larger, basis, reach)
	keys := parallel.Make[uint64](team, len(found), purpose)
	for k, pair := range found {
		i, j := uint64(int(pair[0])%n), uint64(int(pair[1])%n)
		keys[k] = min(i, j)<<32 | max(i, j)
	}
	keys, pairs = parallel.Sorted(team, keys), found[:0]
	// Each image of a pair was found once for each copy of the cell.
	for copies, k := len(larger.Positions)/n, 0; k < len(keys); {
		first, i, j := k, int32(keys[k]>>32), int32(keys[k])
		for k < len(keys) && keys[k] == keys[first] {
			k++
		}
		if i != j {
			pairs = append(pairs, [2]int32{i, j})
		}
		if i == j || k-first > copies {
			parallel.Grow(team, &endless, 1, purpose)
			endless = append(endless, i)
		}
	}
	return pairs, endless
}

// supercell repeats a cell until no height is under reach.
func supercell[E ~uint8](team *parallel.Team, atoms Atoms[E], reach float64) (Atoms[E], lattice.Basis) {
	const mostCopies = 1000
	edges, n := atoms.Cell.Edges, len(atoms.Positions)
	for axis, height := range atoms.Cell.Heights {
		if !atoms.Cell.Periodic[axis] || height > reach {
			continue
		}
		copies, before := int(reach/height)+1, len(atoms.Positions)
		if before*copies > min(mostCopies*n, math.MaxInt32) {
			parallel.Must(fault.Invalid("the cell is only %.3g Å thick, where bonds reach %.3g Å; "+
				"lengths must be in ångströms", atoms.Cell.Thinnest, reach))
		}
		positions := parallel.Make[lattice.Vector](team, before*copies, purpose)
		elements := parallel.Make[E](team, before*copies, purpose)
		for i := range positions {
			positions[i] = lattice.Add(atoms.Positions[i%before], float64(i/before), edges[axis])
			elements[i] = atoms.Elements[i%before]
		}
		atoms.Positions, atoms.Elements = positions, elements
		edges[axis] = lattice.Add(lattice.Vector{}, float64(copies), edges[axis])
	}
	return atoms, lattice.NewBasis(edges, atoms.Cell.Periodic)
}

// search returns a pair for each image within its cutoff.
func search[E ~uint8](team *parallel.Team, atoms Atoms[E], basis lattice.Basis, reach float64) [][2]int32 {
	scratch := team.Phase()
	defer scratch.Close()
	n := len(atoms.Positions)
	p := newProblem(&atoms, newGrid(atoms.Positions, basis, reach))
	layers := int(p.axes[2].cells)
	layerOf, order := parallel.Make[int32](scratch, n, purpose), parallel.Make[int32](scratch, n, purpose)
	team.Each(n, 1<<16, func(_, begin, end int) { p.Layers(layerOf[begin:end], p.positions[begin:end]) })
	starts := parallel.Group(scratch, layerOf, layers, func(begin int, positions []int32) {
		for k, at := range positions {
			order[at] = int32(begin + k)
		}
	})
	memory.Free(scratch.Budget, &layerOf)

	// A task loads one layer more than it searches, so tasks are few.
	atomsInTask, firstLayers := max(n/(6*team.Threads()), 1<<12), []int{0}
	if team.Threads() == 1 {
		atomsInTask = max(atomsInTask, 1<<20)
	}
	for layer := 1; layer < layers; layer++ {
		if int(starts[layer]-starts[firstLayers[len(firstLayers)-1]]) >= atomsInTask {
			firstLayers = append(firstLayers, layer)
		}
	}
	firstLayers = append(firstLayers, layers)
	pieces, scanners := make([][][2]int32, len(firstLayers)-1), make([]*scanner, team.Threads())
	team.Each(len(pieces), 1, func(worker, task, _ int) {
		if scanners[worker] == nil {
			scanners[worker] = &scanner{problem: p, team: scratch, poll: team.Poller(worker), projection: p.Projection}
		}
		s, first, last := scanners[worker], firstLayers[task], firstLayers[task+1]
		members := func(layer int) []int32 { return order[starts[layer]:starts[layer+1]] }
		s.pairs = parallel.Make[[2]int32](scratch, int(starts[last]-starts[first])*9/8, purpose)[:0]
		s.climb(members(first), 0)
		for number := first; number < last; number++ {
			switch {
			case number+1 < layers:
				s.climb(members(number+1), 0)
			case p.axes[2].periodic:
				s.climb(members(0), 1)
			default:
				s.climb(nil, 0)
			}
			s.scan()
			if worker == 0 {
				team.SetStage(purpose, 0.8*float64(starts[number])/float64(n))
			}
		}
		pieces[task] = s.pairs
	})
	pairs := parallel.Join(scratch, pieces, purpose)
	scratch.Close()
	parallel.Must(team.Budget.Reserve(8*float64(cap(pairs)), purpose))
	return pairs
}
