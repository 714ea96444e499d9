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

// domain is a box, in fractions of the cell's edges, that belongs to a rank or is cut in two.
type domain struct {
	low, high lattice.Vector
	rank      int
	axis      int
	halves    []domain
}

// cut bisects a box until each rank has one, with as many of a sample of the atoms as any other.
func (d *domain) cut(cell *lattice.Cell, sample []lattice.Vector, ranks int) {
	if ranks == 1 || len(sample) == 0 {
		return
	}
	widest := -1.0
	for axis, height := range cell.Heights {
		byAxis := func(a, b lattice.Vector) int { return cmp.Compare(a[axis], b[axis]) }
		if width := height * (slices.MaxFunc(sample, byAxis)[axis] - slices.MinFunc(sample, byAxis)[axis]); width > widest {
			d.axis, widest = axis, width
		}
	}
	slices.SortFunc(sample, func(a, b lattice.Vector) int { return cmp.Compare(a[d.axis], b[d.axis]) })
	middle, lower, upper := len(sample)*(ranks/2)/ranks, *d, *d
	lower.high[d.axis], upper.low[d.axis], upper.rank = sample[middle][d.axis], sample[middle][d.axis], d.rank+ranks/2
	lower.cut(cell, sample[:middle], ranks/2)
	upper.cut(cell, sample[middle:], ranks-ranks/2)
	d.halves = []domain{lower, upper}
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

func (k rank) domains(s *molecule.System, cell *lattice.Cell, kept []int32) *domain {
	const samples = 1024 // for each rank
	var sample []lattice.Vector
	stride := max(float64(k.Total(len(kept)))/float64(samples*min(k.Size(), 256)), 1)
	// The golden ratio keeps the sample out of step with a crystal.
	for at := 0.0; at*stride < float64(len(kept)); at++ {
		i := min(int((at+math.Mod(at*math.Phi, 1))*stride), len(kept)-1)
		sample = append(sample, fractions(cell, &s.Positions[kept[i]]))
	}
	all := &domain{high: lattice.Vector{1, 1, 1}}
	for axis, periodic := range cell.Periodic {
		if !periodic {
			all.low[axis], all.high[axis] = math.Inf(-1), math.Inf(1)
		}
	}
	all.cut(cell, slices.Concat(group.Gather(k.Group, k.team, sample)...), k.Size())
	return all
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
		parallel.Must(fault.Invalid("to find bonds by distance, every rank gives its positions and the one cell of the whole system"))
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
	all, owned, ghosts, sent := k.domains(s, cell, kept), make([][]traveller, k.Size()), make([][]traveller, k.Size()), make([][]int32, k.Size())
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
			s.Positions, s.IDs, s.Elements = append(s.Positions, t.position), append(s.IDs, t.id), append(s.Elements, t.element)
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
