package fragment

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// The table of fragments across ranks. Each rank has an equal run of its rows. A rank makes its own pieces of
// fragments whole across the periodic boundaries. Joining the pieces tells it where each lies from the first piece of
// its fragment. It then sends one mass and one moment for each fragment to the rank that has the row.

// piece is a part of a fragment that is connected within one rank.
type piece struct {
	// id is the lowest of its atoms, and fragment the number of the whole.
	id       int64
	fragment int32
	// species is that of the whole, unless the piece is joined: it has a link to another rank.
	species int32
	// isFirst says that it has the lowest id of the whole.
	isJoined, isFirst, spans bool
	mass                     float64
	// anchor is the position of its first atom. moment is about that, and after the join about the first piece's.
	anchor, moment lattice.Vector
}

// portion is a rank's own atoms, and their pieces.
type portion struct {
	*step
	index *ids.Index
	// crossing has the links to other ranks, with the own atom first.
	crossing [][2]int64
	pieces   []piece
	// unbonded marks the elements of ions.
	unbonded [256]bool
	// unwrapped is nil unless all ranks have positions, and one cell.
	unwrapped *unwrapping
}

// newPortion finds the pieces of a rank's atoms.
func (k rank) newPortion(system *molecule.System, options *Options) *portion {
	s, index, crossing := withLinks(k.team, system)
	alone := *options
	alone.BreakScale, alone.BreakOrder = 0, 0
	if alone.Comm, alone.Bonds = nil, molecule.Listed; alone.Region == nil {
		s.Positions = nil
	}
	// With a solver, a step keeps its bonds.
	d := &portion{step: &step{Solver: new(Solver), system: s, options: &alone}, index: index, crossing: crossing}
	parallel.Must(d.begin(k.team.Context()))
	s.Positions = system.Positions
	d.pieces = parallel.Make[piece](k.team, d.result.Fragments, purpose)
	for f := range d.pieces {
		d.pieces[f].id = math.MaxInt64
	}
	for i, f := range d.result.Labels {
		if f >= 0 {
			d.pieces[f].id = min(d.pieces[f].id, s.IDs[i])
		}
	}
	for e := molecule.Element(1); options.Ions && e <= molecule.LastElement; e++ {
		_, least, err := options.Thresholds([]molecule.Element{e})
		d.unbonded[e] = err == nil && math.IsInf(least[0], 1)
	}
	return d
}

// weigh finds the mass and the moment of each piece. endless has atoms that are known to be in an endless fragment.
func (d *portion) weigh(endless []int32) {
	s, labels := d.system, d.result.Labels
	spans, all := parallel.Make[int32](d.team, len(d.pieces), purpose), slices.Repeat([]bool{true}, len(d.pieces))
	d.unwrapped = unwrap(d.team, s.Positions, d.cell, d.pairs, labels, all, spans)
	for _, atom := range endless {
		spans[labels[atom]] = 1
	}
	for i, f := range labels {
		if f < 0 {
			continue
		}
		root, offset := d.unwrapped.find(int32(i))
		p, mass := &d.pieces[f], s.Elements[i].Mass()
		p.anchor, p.spans = s.Positions[root], spans[f] != 0
		p.mass, p.moment = p.mass+mass, lattice.Add(p.moment, mass, offset)
	}
}

// canBond reports whether an own atom passes the filter, and is no ion.
func (d *portion) canBond(atom int32) bool {
	return d.result.Labels[atom] >= 0 && !d.unbonded[d.system.Elements[atom]]
}

// half describes the own end of a link to another rank, and marks its piece as joined.
func (d *portion) half(link [2]int64) half {
	i := d.index.Find(link[0])
	h := half{own: link[0], other: link[1], leftOut: !d.canBond(i)}
	if h.leftOut {
		return h
	}
	p := &d.pieces[d.result.Labels[i]]
	if h.piece, p.isJoined = p.id, true; d.unwrapped != nil {
		_, h.offset = d.unwrapped.find(i)
		h.position = d.system.Positions[i]
	}
	return h
}

// place gives each piece the number of its fragment, and its moment in that. It returns the number of fragments.
func (k rank) place(pieces []piece, joins forest) int {
	k = k.phase()
	defer k.team.Close()
	var joined []int64
	for f := range pieces {
		if pieces[f].isJoined {
			group.Post(k.team, &joined, pieces[f].id)
		}
	}
	roots, wholes := k.roots(joins, joined), parallel.Make[int64](k.team, len(pieces), purpose)
	for f := range pieces {
		p := &pieces[f]
		if wholes[f] = p.id; p.isJoined {
			wholes[f], p.spans = roots[0].parent, p.spans || roots[0].spans
			p.moment, roots = lattice.Add(p.moment, p.mass, roots[0].offset), roots[1:]
		}
		p.isFirst = wholes[f] == p.id
	}
	numbers, fragments := k.number(wholes)
	for f, number := range numbers {
		pieces[f].fragment = number
	}
	return fragments
}

// rowKeeper returns the rank that has a fragment's row.
func rowKeeper(fragment int32, fragments, ranks int) int { return int(fragment) * ranks / fragments }

// firstRow returns the lowest fragment that a rank has, or would have.
func firstRow(rank, fragments, ranks int) int32 { return int32((rank*fragments + ranks - 1) / ranks) }

// tabulate gives a result this rank's rows. formulas has those of its joined fragments.
func (k rank) tabulate(r *Result, d *portion, formulas map[int32]string) {
	byFormula, own := map[string]int32{}, d.result
	for number, s := range r.Species {
		byFormula[s.Formula] = int32(number)
	}
	for f := range d.pieces {
		d.pieces[f].species = byFormula[own.Species[own.speciesOf[f]].Formula]
	}
	keeper := func(p piece) int { return rowKeeper(p.fragment, r.Fragments, k.Size()) }
	wholes := sewn(send(k, sewn(d.pieces), keeper))
	rows := len(wholes)
	r.numbers, r.speciesOf = parallel.Make[int32](k.team, rows, purpose), parallel.Make[int32](k.team, rows, purpose)
	for row, p := range wholes {
		if p.isJoined {
			p.species = byFormula[formulas[p.fragment]]
		}
		r.numbers[row], r.speciesOf[row] = p.fragment, p.species
	}
	if d.unwrapped == nil {
		return
	}
	r.spans = parallel.Make[int32](k.team, rows, purpose)
	for axis := range r.centres {
		r.centres[axis] = parallel.Make[float64](k.team, rows, purpose)
	}
	for row, p := range wholes {
		for axis, x := range d.cell.Wrap(lattice.Add(p.anchor, 1/p.mass, p.moment)) {
			r.centres[axis][row] = x
		}
		if p.spans {
			r.spans[row] = 1
		}
	}
}

// sewn sorts pieces by their fragments, and adds up those of each.
func sewn(pieces []piece) []piece {
	slices.SortFunc(pieces, func(a, b piece) int { return int(a.fragment - b.fragment) })
	wholes := pieces[:0]
	for _, p := range pieces {
		if len(wholes) == 0 || wholes[len(wholes)-1].fragment != p.fragment {
			wholes = append(wholes, p)
			continue
		}
		whole := &wholes[len(wholes)-1]
		whole.mass, whole.moment = whole.mass+p.mass, lattice.Add(whole.moment, 1, p.moment)
		if whole.spans = whole.spans || p.spans; p.isFirst {
			whole.anchor, whole.isFirst = p.anchor, true
		}
	}
	return wholes
}
