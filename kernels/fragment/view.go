package fragment

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/components"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/internal/zcurve"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// view is the atoms that pass the filter, in the order in which they are worked on.
type view struct {
	*molecule.System
	// original has each atom's number in the caller's system of total atoms; nil if that is this one.
	original []int32
	total    int
	curved   bool
}

// curvePaysFrom is where scattered positions stop fitting the cache.
const curvePaysFrom = 1 << 19

func newView(team *parallel.Team, s *molecule.System, cell *lattice.Cell, o *Options) *view {
	const curveBits = 9
	v, keeps := &view{System: s, total: len(s.Elements)}, o.filter(s, cell)
	var curve *zcurve.Curve
	if len(s.Positions) >= curvePaysFrom && (s.Bonds == nil || o.Bonds == molecule.Distance) {
		if low, high, scattered := zcurve.Sample(s.Positions); scattered {
			curve, v.curved = zcurve.New(low, high, curveBits), true
		}
	}
	if keeps == nil && curve == nil {
		return v
	}
	parallel.Must(s.Check()) // so that an error has the caller's numbers
	const leftOut = 1 << curveBits
	keys, kept := parallel.Make[int32](team, v.total, purpose), make([]int, team.Threads())
	defer memory.Free(team.Budget, &keys)
	team.Each(v.total, grain, func(worker, begin, end int) {
		count := end - begin
		for i := begin; i < end; i++ {
			if keeps != nil && !keeps(i) {
				keys[i], count = leftOut, count-1
			} else if curve != nil {
				keys[i] = curve.Key(&s.Positions[i])
			}
		}
		kept[worker] += count
	})
	n := 0
	for _, count := range kept {
		n += count
	}
	v.System = &molecule.System{
		Elements: parallel.Make[molecule.Element](team, n, purpose), Cell: s.Cell, PartialBonds: s.PartialBonds,
	}
	if v.original = parallel.Make[int32](team, n, purpose); s.Positions != nil {
		v.Positions = parallel.Make[lattice.Vector](team, n, purpose)
	}
	parallel.Group(team, keys, leftOut+1, func(begin int, places []int32) {
		for k, at := range places {
			if i := begin + k; int(at) < n {
				if v.original[at], v.Elements[at] = int32(i), s.Elements[i]; s.Positions != nil {
					v.Positions[at] = s.Positions[i]
				}
			}
		}
		copy(keys[begin:], places)
	})
	if s.Bonds != nil && o.Bonds != molecule.Distance {
		v.keepBonds(team, s, keys)
	}
	return v
}

// keepBonds takes over the listed bonds among the atoms of the view.
func (v *view) keepBonds(team *parallel.Team, s *molecule.System, places []int32) {
	if v.Bonds = parallel.Make[[2]int32](team, len(s.Bonds), purpose)[:0]; s.Orders != nil {
		v.Orders = parallel.Make[float64](team, len(s.Bonds), purpose)[:0]
	}
	for k, b := range s.Bonds {
		if i, j := places[b[0]], places[b[1]]; int(max(i, j)) < len(v.original) {
			if v.Bonds = append(v.Bonds, [2]int32{i, j}); s.Orders != nil {
				v.Orders = append(v.Orders, s.Orders[k])
			}
		}
	}
}

// filter returns whether to keep an atom, or nil to keep all.
func (o *Options) filter(s *molecule.System, cell *lattice.Cell) func(atom int) bool {
	if o.Only == nil && o.Region == nil && o.Mask == nil {
		return nil
	}
	parallel.Must(o.checkFilter(s))
	var wanted [256]bool
	for _, e := range o.Only {
		wanted[e] = true
	}
	return func(atom int) bool {
		if o.Only != nil && !wanted[s.Elements[atom]] || o.Mask != nil && !o.Mask[atom] {
			return false
		}
		if o.Region == nil {
			return true
		}
		p, r := cell.Wrap(s.Positions[atom]), o.Region
		return r[0] <= p[0] && p[0] < r[1] && r[2] <= p[1] && p[1] < r[3] && r[4] <= p[2] && p[2] < r[5]
	}
}

func (o *Options) checkFilter(s *molecule.System) error {
	switch r := o.Region; {
	case slices.ContainsFunc(o.Only, func(e molecule.Element) bool { return e-1 >= molecule.LastElement }):
		return fault.Invalid("only has an atomic number outside 1 to %d", molecule.LastElement)
	case o.Mask != nil && len(o.Mask) != len(s.Elements):
		return fault.Invalid("the mask has %d elements, but there are %d atoms", len(o.Mask), len(s.Elements))
	case r == nil:
	case len(r) != 6 || !(r[0] < r[1] && r[2] < r[3] && r[4] < r[5]):
		return fault.Invalid("the region is %v; it must be xlo, xhi, ylo, yhi, zlo and zhi, each low under its high", r)
	case s.Positions == nil && len(s.Elements) > 0:
		return fault.Invalid("a region needs positions, and there are none")
	}
	return nil
}

// renumber puts the fragments in the order of their first atoms in the caller's system.
func (v *view) renumber(team *parallel.Team, found *components.Result) {
	if !v.curved {
		return
	}
	firsts := parallel.Make[uint64](team, found.Count, purpose)
	for f := range firsts {
		firsts[f] = math.MaxUint64
	}
	for i, f := range found.Labels {
		firsts[f] = min(firsts[f], uint64(v.original[i])<<32|uint64(f))
	}
	numbers := parallel.Make[int32](team, found.Count, purpose)
	for number, first := range parallel.Sorted(team, firsts) {
		numbers[uint32(first)] = int32(number)
	}
	team.Each(len(found.Labels), grain, func(_, begin, end int) {
		for i, f := range found.Labels[begin:end] {
			found.Labels[begin+i] = numbers[f]
		}
	})
}

// restore returns a label for each of the caller's atoms.
func (v *view) restore(team *parallel.Team, labels []int32) []int32 {
	if v.original == nil {
		return labels
	}
	all := parallel.Make[int32](team, v.total, purpose)
	for i := 0; i < len(all) && len(labels) < len(all); i++ {
		all[i] = -1
	}
	team.Each(len(labels), grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			all[v.original[i]] = labels[i]
		}
	})
	return all
}

// originalPairs renumbers pairs in place, unless they are the caller's own.
func (v *view) originalPairs(pairs [][2]int32) [][2]int32 {
	for k := 0; k < len(pairs) && v.original != nil; k++ {
		pairs[k] = [2]int32{v.original[pairs[k][0]], v.original[pairs[k][1]]}
	}
	return pairs
}

// originalOf returns an atom's number in the caller's system.
func (v *view) originalOf(atom int32) int32 {
	if v.original == nil {
		return atom
	}
	return v.original[atom]
}
