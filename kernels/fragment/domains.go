package fragment

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// domain is a box, in fractions of the cell's edges, for some ranks from one on. It may be cut in two.
type domain struct {
	low, high   lattice.Vector
	rank, ranks int
	axis        int
	halves      []domain
}

// bestCut returns where to cut a box across its widest extent, so that the ranks of each half have as many of a
// sample of its atoms as those of the other.
func (d *domain) bestCut(cell *lattice.Cell, sample []lattice.Vector) (axis int, at float64) {
	along := func(axis int) func(a, b lattice.Vector) int {
		return func(a, b lattice.Vector) int { return cmp.Compare(a[axis], b[axis]) }
	}
	widest := -1.0
	for k, height := range cell.Heights {
		if width := height * (slices.MaxFunc(sample, along(k))[k] - slices.MinFunc(sample, along(k))[k]); width > widest {
			axis, widest = k, width
		}
	}
	slices.SortFunc(sample, along(axis))
	return axis, sample[len(sample)*(d.ranks/2)/d.ranks][axis]
}

func (d *domain) cut(axis int, at float64) {
	lower, upper := *d, *d
	lower.high[axis], lower.ranks = at, d.ranks/2
	upper.low[axis], upper.rank, upper.ranks = at, d.rank+lower.ranks, d.ranks-lower.ranks
	d.axis, d.halves = axis, []domain{lower, upper}
}

// middle is the rank that cuts the box, and no other.
func (d *domain) middle() int { return d.rank + d.ranks/2 }

// holder returns the smallest box that holds a point.
func (d *domain) holder(at *lattice.Vector) *domain {
	for d.halves != nil {
		if upper := &d.halves[1]; at[d.axis] >= upper.low[d.axis] {
			d = upper
		} else {
			d = &d.halves[0]
		}
	}
	return d
}

// near visits the rank of each box that holds a point, or comes within a margin of it.
func (d *domain) near(cell *lattice.Cell, at, margin *lattice.Vector, inside bool, visit func(rank int, inside bool)) {
	if d.halves == nil {
		visit(d.rank, inside)
	}
	for side := range d.halves {
		h, u, reach := &d.halves[side], at[d.axis], margin[d.axis]
		low, high := h.low[d.axis], h.high[d.axis]
		if u >= low-reach && u <= high+reach || cell.Periodic[d.axis] && (u+1 <= high+reach || u-1 >= low-reach) {
			h.near(cell, at, margin, inside && u >= d.halves[1].low[d.axis] == (side == 1), visit)
		}
	}
}

func fractions(cell *lattice.Cell, p *lattice.Vector) (at lattice.Vector) {
	for axis := range at {
		if at[axis] = lattice.Dot(p, &cell.Duals[axis]); cell.Periodic[axis] {
			at[axis] -= math.Floor(at[axis])
		}
	}
	return at
}

// domains bisects the cell until each rank has a box, with about as many atoms as any other. In each round, the middle
// rank of every box gets a sample of its atoms, and tells all where to cut it.
func (k rank) domains(s *molecule.System, cell *lattice.Cell, kept []int32) *domain {
	const samples = 4096 // for each box
	all := &domain{high: lattice.Vector{1, 1, 1}, ranks: k.Size()}
	for axis, periodic := range cell.Periodic {
		if !periodic {
			all.low[axis], all.high[axis] = math.Inf(-1), math.Inf(1)
		}
	}
	total := float64(k.Total(len(kept)))
	for boxes := []*domain{all}; ; {
		level := float64(len(boxes))
		if boxes = slices.DeleteFunc(boxes, func(d *domain) bool { return d.ranks == 1 }); len(boxes) == 0 {
			return all
		}
		round, stride := k.phase(), max(total/(samples*level), 1)
		var sample []lattice.Vector
		// The golden ratio keeps the sample out of step with a crystal.
		for at := 0.0; at*stride < float64(len(kept)); at++ {
			i := min(int((at+math.Mod(at*math.Phi, 1))*stride), len(kept)-1)
			group.Post(round.team, &sample, fractions(cell, &s.Positions[kept[i]]))
		}
		sample = send(round, sample, func(at lattice.Vector) int { return all.holder(&at).middle() })
		cuts := make([]float64, 2*len(boxes)) // the axis of each box, from 1, and the place
		own := slices.IndexFunc(boxes, func(d *domain) bool { return d.middle() == k.Rank() })
		if own >= 0 && len(sample) > 0 {
			axis, at := boxes[own].bestCut(cell, sample)
			cuts[2*own], cuts[2*own+1] = float64(axis+1), at
		}
		round.team.Close()
		k.SumEach(cuts)
		var halves []*domain
		for b, d := range boxes {
			if cuts[2*b] > 0 {
				d.cut(int(cuts[2*b])-1, cuts[2*b+1])
				halves = append(halves, &d.halves[0], &d.halves[1])
			}
		}
		boxes = halves
	}
}

type traveller struct {
	position lattice.Vector
	id       int64
	element  molecule.Element
}

// fromPositions shares the atoms out by space, wherever they were given, and brings their labels back.
func (k rank) fromPositions(s *molecule.System, o *Options) *Result {
	cell, err := lattice.New(s.Cell.Vectors, s.Cell.Origin, s.Cell.Periodic)
	parallel.Must(err)
	if !k.Same(s.Cell) || len(s.Positions) != len(s.Elements) {
		parallel.Must(fault.Invalid("to find bonds by distance, every rank gives its positions " +
			"and the one cell of the whole system"))
	}
	keeps, kept, reach := o.filter(s, cell), parallel.Make[int32](k.team, len(s.Elements), purpose)[:0], 0.0
	for i, e := range s.Elements {
		if keeps == nil || keeps(i) {
			kept, reach = append(kept, int32(i)), max(reach, 2*o.Scale*e.Radius())
		}
	}
	for _, cutoff := range o.Cutoffs {
		reach = max(reach, cutoff)
	}
	k.Max(&reach)
	var margin lattice.Vector
	for axis, height := range cell.Heights {
		margin[axis] = (reach + 1e-3) / height
	}
	all := k.domains(s, cell, kept)
	owned, ghosts := make([][]traveller, k.Size()), make([][]traveller, k.Size())
	sent := make([][]int32, k.Size())
	for _, i := range kept {
		t, at := traveller{s.Positions[i], s.IDs[i], s.Elements[i]}, fractions(cell, &s.Positions[i])
		all.near(cell, &at, &margin, true, func(rank int, inside bool) {
			if inside {
				group.Post(k.team, &owned[rank], t)
				group.Post(k.team, &sent[rank], i)
			} else {
				group.Post(k.team, &ghosts[rank], t)
			}
		})
	}
	owned, ghosts = group.Exchange(k.Group, k.team, owned), group.Exchange(k.Group, k.team, ghosts)
	own, endless := k.bonded(owned, ghosts, s.Cell, o)
	r := k.fromLinks(own, &Options{BondRule: o.BondRule, Persist: o.Persist}, endless)
	labels := make([][]int32, k.Size())
	for peer, atoms := range owned {
		labels[peer], r.Labels = r.Labels[:len(atoms)], r.Labels[len(atoms):]
	}
	r.Labels = slices.Repeat([]int32{-1}, len(s.Elements))
	for peer, list := range group.Exchange(k.Group, k.team, labels) {
		for at, label := range list {
			r.Labels[sent[peer][at]] = label
		}
	}
	return r
}

// bonded returns the system of a domain's own atoms, with their bonds, and their links to the ghosts.
// It also returns some atoms of the fragments that a thin cell makes endless.
func (k rank) bonded(owned, ghosts [][]traveller, cell molecule.Cell, o *Options) (*molecule.System, []int32) {
	s, n := &molecule.System{Cell: cell}, 0
	for list, atoms := range slices.Concat(owned, ghosts) {
		parallel.Grow(k.team, &s.Positions, len(atoms), purpose)
		parallel.Grow(k.team, &s.IDs, len(atoms), purpose)
		for _, t := range atoms {
			s.Positions = append(s.Positions, t.position)
			s.IDs = append(s.IDs, t.id)
			s.Elements = append(s.Elements, t.element)
		}
		if list < len(owned) {
			n = len(s.IDs)
		}
	}
	bonds, err := molecule.FindBonds(k.team.Context(), s, o.BondRule, o.Resources)
	parallel.Must(err)
	own := &molecule.System{Elements: s.Elements[:n], IDs: s.IDs[:n], Bonds: bonds.Pairs[:0]}
	own.Positions, own.Cell = s.Positions[:n], cell
	endless := slices.Sorted(slices.Values(bonds.Endless))
	firstGhost, _ := slices.BinarySearch(endless, int32(n))
	endless, endlessGhosts := slices.Clip(endless[:firstGhost]), endless[firstGhost:]
	for _, pair := range bonds.Pairs {
		if int(pair[1]) < n {
			own.Bonds = append(own.Bonds, pair)
		} else if int(pair[0]) < n {
			group.Post(k.team, &own.Links, [2]int64{s.IDs[pair[0]], s.IDs[pair[1]]})
			if _, found := slices.BinarySearch(endlessGhosts, pair[1]); found {
				endless = append(endless, pair[0])
			}
		}
	}
	return own, endless
}
