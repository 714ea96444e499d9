package coarsening

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// HyperLevel is a hypergraph, and where its vertices are on the next coarser one.
type HyperLevel struct {
	*level.Hypergraph
	CoarseOf []int32
}

// CoarsenHypergraph contracts h level by level. The levels run from fine to coarse.
func CoarsenHypergraph(team *parallel.Team, h *level.Hypergraph, how Scheme, random *level.Random) []HyperLevel {
	work := team.Phase()
	defer work.Close()
	c := newCoarsener(work, &h.Vertices, how, random)
	var levels []HyperLevel
	for {
		coarseOf, count := c.step(team, &h.Vertices, netTies(work, h))
		if levels = append(levels, HyperLevel{h, coarseOf}); coarseOf == nil {
			return levels
		}
		h = ContractNets(team, h, h.Merged(team, coarseOf, count), coarseOf)
	}
}

// netTies gives the heavy-edge rating: a net ties any two pins by its weight ÷ (pins − 1).
// A large net says little, at the cost of its size squared, so a vertex sees only a stretch of it.
func netTies(team *parallel.Team, h *level.Hypergraph) ties {
	const stretch = 48
	heaviest, work := 1.0, 0
	for v := range int32(h.Size()) {
		sum := 0.0
		for _, e := range h.Nets.At(v) {
			sum += float64(h.NetWeights[e])
		}
		heaviest = max(heaviest, sum)
	}
	ratings := level.Make[int32](team, len(h.NetWeights))
	for e, weight := range h.NetWeights {
		pins := len(h.Pins.At(int32(e)))
		ratings[e] = int32((1 << 29) * float64(weight) / heaviest / float64(max(pins-1, 1)))
		work += pins * min(pins, stretch)
	}
	return ties{work: work, add: func(t *level.Tally, v int32, label []int32) (count int) {
		sums, keys := t.Sums, t.Keys
		for _, e := range h.Nets.At(v) {
			pins, rating := h.Pins.At(e), ratings[e]
			if rating == 0 {
				continue
			}
			if len(pins) > stretch {
				pins = pins[int(uint32(v)*0x9e3779b1)%(len(pins)-stretch+1):][:stretch]
			}
			for _, u := range pins {
				if u != v {
					key := label[u]
					keys[count] = key
					count += level.Bit(sums[key] == 0)
					sums[key] += rating
				}
			}
		}
		return count
	}}
}

// ContractNets returns the hypergraph of some clusters. Nets with the same pins
// become one, and a net within one cluster adds to its private weight.
func ContractNets(
	team *parallel.Team, fine *level.Hypergraph, clusters level.Vertices, coarseOf []int32,
) *level.Hypergraph {
	work, count, nets := team.Phase(), clusters.Size(), len(fine.NetWeights)
	defer work.Close()
	coarse := &level.Hypergraph{Vertices: clusters, Private: level.Make[int64](team, count)}
	for v, c := range coarseOf {
		coarse.Private[c] += fine.Private[v]
	}
	items, sizes, hashes := coarsePins(work, fine, coarseOf, count)
	// An open-addressed table of 1 + the first fine net with each hash.
	table := level.Make[int32](work, 2<<bits.Len(uint(nets)))
	weights, kept, pins := level.Clone(work, fine.NetWeights), level.Make[int32](work, nets)[:0], 0
	for e, size := range sizes {
		level.Poll(team, e)
		if size == 1 {
			coarse.Private[items[fine.Pins.Offsets[e]]] += weights[e]
		}
		if size <= 1 {
			continue
		}
		at := int(hashes[e]>>1) & (len(table) - 1)
		for table[at] != 0 && hashes[table[at]-1] != hashes[e] {
			at = (at + 1) & (len(table) - 1)
		}
		if table[at] != 0 {
			weights[table[at]-1] += weights[e]
			continue
		}
		table[at], kept, pins = int32(e+1), append(kept, int32(e)), pins+int(size)
	}
	list := level.Lists{Offsets: level.Make[int64](team, len(kept)+1), Items: level.Make[int32](team, pins)[:0]}
	for i, e := range kept {
		list.Items = append(list.Items, items[fine.Pins.Offsets[e]:][:sizes[e]]...)
		list.Offsets[i+1] = int64(len(list.Items))
	}
	coarse.Pins, coarse.Nets, coarse.NetWeights = list, list.Transposed(team, count), level.Gather(team, weights, kept)
	return coarse
}

// coarsePins lists the clusters of each net, at the net's old offset, with their number and a hash of the set.
func coarsePins(
	team *parallel.Team, fine *level.Hypergraph, coarseOf []int32, count int,
) (items, sizes []int32, hashes []uint64) {
	nets := len(fine.NetWeights)
	items = level.Make[int32](team, len(fine.Pins.Items))
	sizes, hashes = level.Make[int32](team, nets), level.Make[uint64](team, nets)
	lastNets := make([][]int32, team.Threads())
	team.Each(nets, level.RowsFor(nets, len(items), 1<<15), func(worker, begin, end int) {
		if lastNets[worker] == nil {
			lastNets[worker] = level.Filled[int32](team, count, level.None)
		}
		lastNet := lastNets[worker]
		for e := int32(begin); e < int32(end); e++ {
			pins, hash := items[fine.Pins.Offsets[e]:][:0], uint64(0)
			for _, v := range fine.Pins.At(e) {
				if c := coarseOf[v]; lastNet[c] != e {
					lastNet[c], pins = e, append(pins, c)
					hash += uint64(level.Random(0).Fork(int(c)))
				}
			}
			sizes[e], hashes[e] = int32(len(pins)), hash
		}
	})
	return items, sizes, hashes
}
