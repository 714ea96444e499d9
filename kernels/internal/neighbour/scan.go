package neighbour

import (
	"math"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour/loops"
)

// longestCall is the atoms in one call of assembly, which the runtime cannot interrupt.
const longestCall = 256

// problem is what all workers of a search share.
type problem struct {
	loops.Loops
	*grid
	positions []lattice.Vector
	elements  []uint8
	kindOf    [256]uint8
	kinds     int
	// squares has those of the cutoffs, or -1 for no bond.
	squares []float64
	// radii has one for each element, that of its kind in Atoms.radii.
	radii [256]float32
}

func newProblem[E ~uint8](atoms *Atoms[E], g *grid) *problem {
	p := &problem{
		Loops: loops.Select(), grid: g, positions: atoms.Positions, kindOf: atoms.KindOf, kinds: atoms.Kinds,
		elements: unsafe.Slice((*uint8)(unsafe.Pointer(&atoms.Elements[0])), len(atoms.Elements)),
		squares:  make([]float64, len(atoms.Cutoffs)),
	}
	for k, cutoff := range atoms.Cutoffs {
		if p.squares[k] = cutoff * cutoff; cutoff == 0 {
			p.squares[k] = -1
		}
	}
	radii := atoms.radii()
	for e, kind := range p.kindOf {
		p.radii[e] = radii[kind]
	}
	return p
}

// radii returns a radius for each kind of atom, such that the sum of any two is a little over their cutoff.
// Where cutoffs are sums of radii, it is half of the kind's cutoff with itself.
func (atoms *Atoms[E]) radii() (radii [256]float32) {
	const margin = 1e-5
	kinds, cutoffs := atoms.Kinds, atoms.Cutoffs
	for kind := range kinds {
		needed := 0.0
		for other, cutoff := range cutoffs[kind*kinds:][:kinds] {
			if rest := cutoff - cutoffs[other*kinds+other]/2; rest > needed {
				needed = rest
			}
		}
		radii[kind] = float32((cutoffs[kind*kinds+kind]/2+needed)/2*(1+margin) + margin)
	}
	return radii
}

// scanner is one worker's search.
type scanner struct {
	*problem
	team       *parallel.Team
	poll       func() error
	projection loops.Projection
	own, above layer
	sieve      loops.Sieve
	spare      []int32
	pairs      [][2]int32
	calls      int
}

// climb makes the layer above the own one, and loads some atoms as the next.
func (s *scanner) climb(members []int32, lift float64) {
	s.own, s.above = s.above, s.own
	s.above.gather(s, members, lift)
	s.above.sort(s)
}

// scan finds the pairs within the own layer, and between it and the one above.
func (s *scanner) scan() {
	own, above, before := &s.own, &s.above, len(s.pairs)
	s.sift(s.Within, own, before)
	if own.sheet != above.sheet {
		for at, site := range own.points.Sites {
			own.cells[at] = above.sheet.nearestCell(&own.sites[site])
		}
	}
	s.sift(s.Between, above, before)
}

// sift finds the pairs of the own layer with another. before is the number of pairs of the earlier layers.
func (s *scanner) sift(loop func(*loops.Sieve), other *layer, before int) {
	const mostBonds, grace = 1000, 512
	v, n, room := &s.sieve, len(s.own.sites), loops.Batch+len(other.sites)+loops.Lanes
	parallel.Must(memory.Fit(s.team.Budget, &v.Firsts, room, purpose))
	parallel.Must(memory.Fit(s.team.Budget, &v.Seconds, room, purpose))
	v.Own, v.Other, v.Cells = s.own.points, other.points, s.own.cells
	v.Starts, v.Bins = other.starts, int(other.sheet.bins)
	for v.Next = 0; v.Next < n && len(other.sites) > 0; {
		v.End = min(v.Next+longestCall, n)
		loop(v)
		s.keepBonded(v.Firsts[:v.Count], v.Seconds[:v.Count], other.sites)
		if len(s.pairs)-before > mostBonds*(v.Next+grace) {
			at := s.own.sites[v.Own.Sites[v.Next-1]].At
			parallel.Must(fault.Invalid("atoms near (%.6g, %.6g, %.6g) have over %d bonds each: "+
				"they overlap, or lengths are not in ångströms", at[0], at[1], at[2], mostBonds))
		}
		if s.calls++; s.calls%64 == 0 {
			parallel.Must(s.poll())
		}
	}
}

// keepBonded decides in double precision which of some pairs of sites are bonds.
func (s *scanner) keepBonded(firsts, seconds []int32, others []loops.Site) {
	parallel.Grow(s.team, &s.pairs, len(firsts), purpose)
	own, squares, kinds := s.own.sites, s.squares, int32(s.kinds)
	ghostBin, ghostRow := s.axes[0].firstGhost(), s.axes[1].firstGhost()
	room, kept := s.pairs[len(s.pairs):][:len(firsts)], 0
	for k, i := range firsts {
		p, q := &own[i], &others[seconds[k]]
		x, y, z := p.At[0]-q.At[0], p.At[1]-q.At[1], p.At[2]-q.At[2]
		room[kept][0], room[kept][1] = min(p.Atom, q.Atom), max(p.Atom, q.Atom)
		// Sign bits stand in for branches.
		isNear := ^math.Float64bits(squares[p.Kind*kinds+q.Kind]-(x*x+y*y+z*z)) >> 63
		isOriginal := uint32((min(p.Bin, q.Bin)-ghostBin)&(min(p.Row, q.Row)-ghostRow)) >> 31
		kept += int(isNear) & int(isOriginal)
	}
	s.pairs = s.pairs[:len(s.pairs)+kept]
}
