package refinement

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// netBits stands in for pinCounts, and takes 64 nets at a time. In the graph of a density matrix a vertex
// has hundreds of nets, and what it shares with a block is then a few counts of bits.
type netBits struct {
	// The nets of one word have one weight, and mostly lie near each other.
	words int
	// counts has, for each block and word, the binary digits of the 64 nets' numbers of pins: a word for each digit.
	counts []uint64
	digits int
	// present and single have a row for each block, of the nets that have a pin in it, and exactly one.
	present, single []uint64
	// The nets of vertex v are sets[starts[v]:starts[v+1]], and weigh all[v].
	sets        []netSet
	starts, all []int64
}

// netSet is some nets of one word.
type netSet struct {
	nets         uint64
	word, weight int32
}

// newNetBits returns nil if the vertices have few nets, or if the bits would take much more room than the counts do.
// The weights of the nets count vertices.
func newNetBits(team *parallel.Team, p *pinCounts) *netBits {
	const leastNets = 16
	h, n := p.h, len(p.Blocks)
	if len(h.Nets.Items) < leastNets*n {
		return nil
	}
	place, weights := placeNets(team, p)
	b := &netBits{words: len(weights), digits: 1}
	for e := range place {
		b.digits = max(b.digits, bits.Len(uint(len(h.Pins.At(int32(e))))))
	}
	size := b.words * p.Parts
	if size*b.digits > 2*len(p.links)+1<<16 {
		return nil
	}
	b.counts = level.Make[uint64](team, size*b.digits)
	b.present, b.single = level.Make[uint64](team, size), level.Make[uint64](team, size)
	for e, r := range p.rows {
		for _, l := range r.in(p.links) {
			digits := b.counts[(int(l.block)*b.words+place[e]/64)*b.digits:]
			for i := range bits.Len32(uint32(l.cost)) {
				digits[i] |= uint64(l.cost>>i&1) << (place[e] & 63)
			}
		}
	}
	for at := range size {
		b.summarise(at)
	}
	b.listSets(team, h, place, weights)
	return b
}

func (b *netBits) listSets(team *parallel.Team, h *level.Hypergraph, place []int, weights []int32) {
	n := h.Size()
	b.starts, b.all = level.Make[int64](team, n+1), level.Make[int64](team, n)
	nets, used := level.Make[uint64](team, b.words), level.Make[int32](team, b.words+1)
	for v := range n {
		level.Poll(team, v)
		count := 0
		for _, e := range h.Nets.At(int32(v)) {
			word := int32(place[e] / 64)
			used[count] = word
			count += level.Bit(nets[word] == 0)
			nets[word] |= 1 << (place[e] & 63)
			b.all[v] += h.NetWeights[e]
		}
		for _, word := range used[:count] {
			b.sets, nets[word] = level.Append(team, b.sets, netSet{nets[word], word, weights[word]}), 0
		}
		b.starts[v+1] = int64(len(b.sets))
	}
}

// placeNets orders the nets by weight, and then by the block that has most of their pins.
// It returns the bit of each net, and the weight of each word.
func placeNets(team *parallel.Team, p *pinCounts) (place []int, weights []int32) {
	place = level.Make[int](team, len(p.rows))
	order, homes := level.Identity(team, len(p.rows)), level.Make[int32](team, len(p.rows))
	for e, r := range p.rows {
		most := link{}
		for _, l := range r.in(p.links) {
			if l.cost > most.cost {
				most = l
			}
		}
		homes[e] = most.block
	}
	slices.SortFunc(order, func(e, f int32) int {
		byWeight := cmp.Compare(p.h.NetWeights[e], p.h.NetWeights[f])
		return cmp.Or(byWeight, cmp.Compare(homes[e], homes[f]), cmp.Compare(e, f))
	})
	bit := 64
	for _, e := range order {
		if weight := int32(p.h.NetWeights[e]); bit == 64 || weight != weights[len(weights)-1] {
			weights, bit = level.Append(team, weights, weight), 0
		}
		place[e] = 64*(len(weights)-1) + bit
		bit++
	}
	return place, weights
}

// carry adds a pin to some nets of a word in a block or, if borrow is all ones, takes one from them.
func (b *netBits) carry(block, word int32, nets, borrow uint64) {
	at := int(block)*b.words + int(word)
	digits := b.counts[at*b.digits:][:b.digits]
	for i, digit := range digits {
		digits[i], nets = digit^nets, nets&(digit^borrow)
	}
	b.summarise(at)
}

func (b *netBits) summarise(at int) {
	digits := b.counts[at*b.digits:][:b.digits]
	var several uint64
	for _, digit := range digits[1:] {
		several |= digit
	}
	b.present[at], b.single[at] = digits[0]|several, digits[0]&^several
}

// move returns the weights of the nets that one block loses with v, and that the other wins.
func (b *netBits) move(v, from, to int32) (lost, won int64) {
	lost, won = b.weigh(v, b.single, from), b.all[v]-b.weigh(v, b.present, to)
	for _, s := range b.setsOf(v) {
		b.carry(from, s.word, s.nets, math.MaxUint64)
		b.carry(to, s.word, s.nets, 0)
	}
	return lost, won
}

func (b *netBits) setsOf(v int32) []netSet { return b.sets[b.starts[v]:b.starts[v+1]] }

// weigh returns the weight of those nets of v that are in a block's row of present or single.
func (b *netBits) weigh(v int32, rows []uint64, block int32) (weight int64) {
	row := rows[int(block)*b.words:][:b.words]
	for _, s := range b.setsOf(v) {
		weight += int64(s.weight) * int64(bits.OnesCount64(s.nets&row[s.word]))
	}
	return weight
}
