// Package refinement is the last phase of multilevel partitioning: it improves
// the partition of one level, and brings it within its bounds.
//
// Threads share the work in three ways, none of which depends on their number.
//
//   - Regions. Moves among some blocks leave the gains of moves among others as they
//     are. So groups of blocks are refined at once, each by a region (region.go),
//     and then the seams between the groups. A region anneals by label propagation
//     (propagate.go), and runs localised FM (fm.go).
//   - Synchronous label propagation (synchronous.go), where nearly all of the cut is
//     seam, as in a power-law graph, and for hypergraphs. Vertices choose at once,
//     and the moves are then checked and made in order.
//   - Speculative FM (fm.go), for a large seam: searches run at once on copies, and
//     those that helped are replayed.
//
// balance.go and pack.go restore the bounds; contiguous.go and subtrees.go keep blocks in one piece.
package refinement

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const none = level.None

// Settings says how hard to refine, and for what.
type Settings struct {
	// Sweeps is the length of the annealing, which starts at Heat times the cost of a typical cut edge.
	Sweeps int
	Heat   float64
	Search LocalSearch
	// Mesh says that the finest graph is regular.
	Mesh bool
	// Contiguous forbids a move that would break a block.
	Contiguous bool
	// Machine, if set, weighs each cut edge by a distance.
	Machine *level.Machine
}

// Refiner refines the levels of a graph for the cut, or its cost on a machine.
type Refiner struct {
	Settings
	team   *parallel.Team
	split  *level.Split
	random *level.Random
	// regions has a workspace for each worker, for graphs of up to most vertices.
	regions []*region
	most    int

	g      *level.Graph
	layout *level.Layout
	// near marks at least the vertices of the boundary.
	near []bool
}

// NewRefiner prepares for graphs of up to n vertices.
func NewRefiner(team *parallel.Team, n int, split *level.Split, settings Settings, random *level.Random) *Refiner {
	regions := make([]*region, team.Threads())
	return &Refiner{Settings: settings, team: team, split: split, random: random, regions: regions, most: n}
}

const (
	// leastForRegions is the number of boundary vertices that pays for a task.
	leastForRegions = 1000
	// leastForSynchronous is the number of edge ends at the boundary that pays for a loop in each quarter sweep.
	leastForSynchronous = 1 << 17
	mostLinksForFM      = 24
	mostDepth           = 6
)

// Refine improves a layout in place. near marks the vertices that may be on the boundary, and is kept so.
func (r *Refiner) Refine(g *level.Graph, l *level.Layout, near []bool) {
	work := r.team.Phase()
	defer work.Close()
	r.g, r.layout, r.near = g, l, near
	// The lowest groups have about twice as many blocks as there are groups, since seams cost a little of the cut.
	depth := min(max((bits.Len(uint(l.Parts))-3)/2, 1), mostDepth)
	paths := level.Make[int32](work, l.Parts)
	tracePaths(r.split, depth, 0, paths)
	boundary, heights := r.boundary(work, paths)
	var ends, atTop int
	for i, v := range boundary {
		ends += g.Degree(v)
		atTop += g.Degree(v) * level.Bit(int(heights[i]) == depth)
	}
	// Groups too small to be worth a task are joined.
	joined := 0
	for joined < depth && len(boundary)>>(depth-joined) < leastForRegions {
		joined++
	}
	switch mostlySeam := 2*atTop > ends; {
	case mostlySeam && !r.Contiguous && ends >= max(leastForSynchronous, g.Size()):
		r.annealSynchronously(work)
		r.Rebalance(g, l, near)
		if r.Mesh && min(len(g.Ends)/g.Size(), l.Parts) <= mostLinksForFM {
			// Among hubs, or where a vertex touches many blocks, FM costs much and gains little.
			boundary, _ = r.boundary(work, paths)
			r.searchSpeculatively(work, boundary)
		}
	case mostlySeam || joined == depth:
		r.refineAsOne(work, boundary)
	default:
		r.refineByRegions(work, boundary, heights, paths, depth, joined)
	}
	r.Rebalance(g, l, near)
}

// tracePaths gives each block the turns that lead to it in the first levels of the tree, as bits.
func tracePaths(s *level.Split, depth int, path int32, paths []int32) {
	if depth == 0 || s.Halves == nil {
		for _, b := range s.Blocks {
			paths[b] = path << depth
		}
		return
	}
	tracePaths(&s.Halves[0], depth-1, 2*path, paths)
	tracePaths(&s.Halves[1], depth-1, 2*path+1, paths)
}

// boundary lists the free vertices that touch another block. The height of each
// is that of the lowest subtree that holds all the blocks which it touches.
func (r *Refiner) boundary(team *parallel.Team, paths []int32) (vertices, heights []int32) {
	g, blocks, near := r.g, r.layout.Blocks, r.near
	grain := level.RowsFor(g.Size(), len(g.Ends), 1<<16)
	found := parallel.Collect(team, g.Size(), grain, level.Purpose, func(begin, end int, found [][2]int32) [][2]int32 {
		var listed []int32
		var warmer level.Warmer
		for v := int32(begin); v < int32(end); v++ {
			if near[v] {
				listed = append(listed, v)
			}
		}
		for i, v := range listed {
			if i%batchSize == 0 {
				g.Warm(&warmer, listed[i:min(i+batchSize, len(listed))], blocks)
			}
			own, path := blocks[v], paths[blocks[v]]
			var otherBlocks, otherPaths int32
			for _, u := range g.Neighbours(v) {
				otherBlocks, otherPaths = otherBlocks|(blocks[u]^own), otherPaths|(paths[blocks[u]]^path)
			}
			if near[v] = otherBlocks != 0; near[v] && !g.IsFixed(v) {
				found = append(found, [2]int32{v, int32(bits.Len32(uint32(otherPaths)))})
			}
		}
		return found
	})
	vertices, heights = level.Make[int32](team, len(found)), level.Make[int32](team, len(found))
	for i, pair := range found {
		vertices[i], heights[i] = pair[0], pair[1]
	}
	return vertices, heights
}

// refineAsOne anneals the whole boundary as one region.
func (r *Refiner) refineAsOne(team *parallel.Team, boundary []int32) {
	s := r.region(0, r.team, r.split.Blocks, boundary, r.random.Fork(int(r.random.Next())))
	s.rebalance()
	s.anneal(r.Sweeps, r.Heat)
	large := len(boundary) >= 8*leastForRegions && r.Mesh
	if !large {
		s.searchLocally(r.Search)
	}
	r.apply(s.finish(team))
	if large {
		r.searchSpeculatively(team, boundary)
	}
}

// refineByRegions refines the subtrees of each height at once, from the lowest
// up. A vertex takes part at its own height, and at the lowest.
func (r *Refiner) refineByRegions(team *parallel.Team, boundary, heights, paths []int32, depth, lowest int) {
	for height := lowest; height <= depth; height++ {
		count := 1 << (depth - height)
		groupOf, keys := level.Make[int32](team, len(paths)), level.Make[int32](team, len(boundary))
		for b, path := range paths {
			groupOf[b] = path >> height
		}
		groups := level.NewBuckets(team, groupOf, count)
		if height == lowest && r.anyOverloaded(groups, count) {
			r.Rebalance(r.g, r.layout, r.near)
		}
		for i, v := range boundary {
			if keys[i] = groupOf[r.layout.Blocks[v]]; height != lowest && int(heights[i]) != height {
				keys[i] = int32(count)
			}
		}
		seeds, moves := level.NewBuckets(team, keys, count+1), make([][]step, count)
		seed := level.Random(r.random.Next())
		team.Each(count, 1, func(worker, group, _ int) {
			own := seeds.Of(group)
			if len(own) == 0 {
				return
			}
			for i, at := range own {
				own[i] = boundary[at]
			}
			s := r.region(worker, team, groups.Of(group), own, seed.Fork(group))
			s.seam = height != lowest
			s.rebalance()
			s.anneal(r.Sweeps, r.Heat)
			s.searchLocally(r.Search)
			moves[group] = s.finish(team)
		})
		for _, list := range moves {
			r.apply(list)
		}
	}
}

// anyOverloaded reports whether a group of blocks holds more than moves within it can spread.
func (r *Refiner) anyOverloaded(groups level.Buckets, count int) bool {
	l := r.layout
	for group := range count {
		for c := range l.Constraints {
			room := 0.0
			for _, b := range groups.Of(group) {
				room += float64(l.Upper[int(b)*l.Constraints+c] - l.Loads[int(b)*l.Constraints+c])
			}
			if room < 0 {
				return true
			}
		}
	}
	return false
}

func (r *Refiner) apply(moves []step) {
	for _, m := range moves {
		r.layout.Assign(m.vertex, m.block)
	}
}

// Rebalance brings a layout within its bounds as far as single moves can, and loses little of the cut.
func (r *Refiner) Rebalance(g *level.Graph, l *level.Layout, near []bool) {
	if l.Balanced() {
		return
	}
	work := r.team.Phase()
	defer work.Close()
	r.g, r.layout, r.near = g, l, near
	if (r.Mesh || r.Contiguous) && l.Quality(0).Excess > 0 {
		var seeds []int32
		for v, marked := range near {
			if marked && !g.IsFixed(int32(v)) {
				seeds = level.Append(work, seeds, int32(v))
			}
		}
		s := r.region(0, work, r.split.Blocks, seeds, level.Random(r.random.Next()))
		s.rebalance()
		r.apply(s.finish(work))
	}
	if !r.Contiguous && !l.Balanced() {
		newBalancer(work, l, newEdgeGains(work, g, l, r.Machine, near, nil), nil).balance()
	}
}

// Cost returns the cut, or its cost on a machine.
func Cost(team *parallel.Team, g *level.Graph, blocks []int32, machine *level.Machine) (cost int64) {
	grain := level.RowsFor(g.Size(), len(g.Ends), 1<<16)
	sums := make([]int64, g.Size()/grain+1)
	team.Each(g.Size(), grain, func(_, begin, end int) {
		var sum int64
		for v := int32(begin); v < int32(end); v++ {
			ends, costs := g.Edges(v)
			for k, u := range ends {
				if blocks[u] != blocks[v] {
					sum += int64(costs[k]) * machine.Distance(blocks[u], blocks[v])
				}
			}
		}
		sums[begin/grain] = sum
	})
	for _, sum := range sums {
		cost += sum
	}
	return cost / 2
}
