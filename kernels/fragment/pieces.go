package fragment

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// The table of fragments across ranks. Each rank has an equal run of its rows. A rank makes its own pieces of
// fragments whole across the periodic boundaries, and sends their masses and moments to the rank that has the row.
// That one lays the pieces of a fragment together along the bonds between them. No atom is sent but the ends of those.

// piece is a part of a fragment that is connected within one rank.
type piece struct {
	// id is the lowest of its atoms, and fragment the number of the whole.
	id       int64
	fragment int32
	// species is that of the whole, unless the piece is joined to others.
	species         int32
	isJoined, spans bool
	mass            float64
	// moment is about the anchor, which is the position of its first atom.
	anchor, moment lattice.Vector
}

// seam is a piece's end of a bond to another rank. The half's fragment is the id of the piece.
type seam struct {
	half
	// offset leads from the piece's anchor to the atom.
	position, offset lattice.Vector
}

// rowKeeper returns the rank that has a fragment's row.
func rowKeeper(fragment int32, fragments, ranks int) int { return int(fragment) * ranks / fragments }

// firstRow returns the lowest fragment that a rank has, or would have.
func firstRow(rank, fragments, ranks int) int32 { return int32((rank*fragments + ranks - 1) / ranks) }

// weigh finds the mass and the moment of each piece, and returns the seams for each rank.
func (k rank) weigh(
	local *step, pieces []piece, endless []int32, crossing [][2]int64, index *ids.Index, fragments int,
) [][]seam {
	scratch := k.team.Phase()
	defer scratch.Close()
	s, labels := local.system, local.result.Labels
	spans, all := parallel.Make[int32](scratch, len(pieces), purpose), slices.Repeat([]bool{true}, len(pieces))
	u := unwrap(scratch, s.Positions, local.cell, local.pairs, labels, all, spans)
	for _, atom := range endless {
		spans[labels[atom]] = 1
	}
	for i, f := range labels {
		if f < 0 {
			continue
		}
		root, offset := u.find(int32(i))
		p, mass := &pieces[f], s.Elements[i].Mass()
		p.anchor, p.spans = s.Positions[root], spans[f] != 0
		p.mass, p.moment = p.mass+mass, lattice.Add(p.moment, mass, offset)
	}
	seams := make([][]seam, k.Size())
	for _, link := range crossing {
		if i := index.Find(link[0]); labels[i] >= 0 && pieces[labels[i]].isJoined {
			p := &pieces[labels[i]]
			_, offset := u.find(i)
			end := seam{half{own: link[0], other: link[1], fragment: p.id}, s.Positions[i], offset}
			group.Post(k.team, &seams[rowKeeper(p.fragment, fragments, k.Size())], end)
		}
	}
	return seams
}

// tabulate gives a result this rank's rows. formulas has those of its joined fragments.
// If seams is nil there are no positions, and so no centres.
func (k rank) tabulate(r *Result, local *step, pieces []piece, formulas map[int32]string, seams [][]seam) {
	byFormula, own := map[string]int32{}, local.result
	for number, s := range r.Species {
		byFormula[s.Formula] = int32(number)
	}
	out := make([][]piece, k.Size())
	for f, p := range pieces {
		p.species = byFormula[own.Species[own.speciesOf[f]].Formula]
		group.Post(k.team, &out[rowKeeper(p.fragment, r.Fragments, k.Size())], p)
	}
	pieces = parallel.Join(k.team, group.Route(k.Group, k.team, out), purpose)
	first := firstRow(k.Rank(), r.Fragments, k.Size())
	rows := int(firstRow(k.Rank()+1, r.Fragments, k.Size()) - first)
	r.numbers, r.speciesOf = parallel.Make[int32](k.team, rows, purpose), parallel.Make[int32](k.team, rows, purpose)
	for _, p := range pieces {
		if p.isJoined {
			p.species = byFormula[formulas[p.fragment]]
		}
		r.numbers[p.fragment-first], r.speciesOf[p.fragment-first] = p.fragment, p.species
	}
	if seams == nil {
		return
	}
	r.spans = parallel.Make[int32](k.team, rows, purpose)
	for axis := range r.centres {
		r.centres[axis] = parallel.Make[float64](k.team, rows, purpose)
	}
	for _, p := range k.sew(local.cell, pieces, parallel.Join(k.team, group.Route(k.Group, k.team, seams), purpose)) {
		row := p.fragment - first
		for axis, x := range local.cell.Wrap(lattice.Add(p.anchor, 1/p.mass, p.moment)) {
			r.centres[axis][row] = x
		}
		if p.spans {
			r.spans[row] = 1
		}
	}
}

// sew merges the pieces of each fragment into its first, and returns those.
func (k rank) sew(cell *lattice.Cell, pieces []piece, seams []seam) []piece {
	places := map[int64]int32{}
	for place := range pieces {
		if pieces[place].isJoined {
			places[pieces[place].id] = int32(place)
		}
	}
	u := &unwrapping{
		parallel.Make[int32](k.team, len(pieces), purpose), parallel.Make[lattice.Vector](k.team, len(pieces), purpose),
	}
	slices.SortFunc(seams, func(a, b seam) int { return byBond(a.half, b.half) })
	for at := 1; at < len(seams); at++ {
		from, to := &seams[at-1], &seams[at]
		a, b := places[from.fragment], places[to.fragment]
		if from.own != to.other || from.other != to.own || pieces[a].fragment != pieces[b].fragment {
			continue
		}
		aToB := lattice.Add(lattice.Add(from.offset, -1, to.offset), 1, cell.Between(&from.position, &to.position))
		if u.join(a, b, aToB, cell) {
			pieces[a].spans = true
		}
	}
	for place, p := range pieces {
		if root, offset := u.find(int32(place)); int(root) != place {
			whole := &pieces[root]
			whole.moment = lattice.Add(lattice.Add(whole.moment, 1, p.moment), p.mass, offset)
			whole.mass, whole.spans = whole.mass+p.mass, whole.spans || p.spans
		}
	}
	wholes := pieces[:0]
	for place, p := range pieces {
		if u.steps[place] == 0 {
			wholes = append(wholes, p)
		}
	}
	return wholes
}
