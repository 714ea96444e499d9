package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// volume is the objective of the data that vertices send to other blocks.
//
// A vertex and its neighbours form a net, and the vertex is sent to each block that holds a pin of that. The gain of
// a move follows from how many pins the nets of the vertex have in each block. The owner of a net keeps those
// counts, and sends them to the ranks where the net's vertex is a ghost whenever they have changed.
type volume struct {
	r     *refiner
	sizes []float32
	nets  []span
	pins  []pinCount
	// changed lists the watched nets that have news, and isChanged marks them.
	changed   []int32
	isChanged []bool
	mail      *mailbox[pinCount]

	tally   tally
	touched []offer
	// isNear marks the blocks that the vertex in hand touches.
	isNear []bool
}

// span is the place of a net's counts.
type span struct {
	at         int
	size, room int32
}

// pinCount is the pins of a net in one block. As news, a block of none says that a new list begins.
type pinCount struct{ block, count int32 }

func newVolume(r *refiner, sizes []int64) *volume {
	team, g, parts := r.team, r.g, r.Bounds.Parts
	o := &volume{
		r: r, sizes: level.Make[float32](team, g.count), nets: level.Make[span](team, g.count),
		isChanged: level.Make[bool](team, int(g.own)), mail: newMailbox[pinCount](team, g.halo),
		tally: newTally(team, parts), touched: level.Make[offer](team, parts), isNear: level.Make[bool](team, parts),
	}
	for v := range g.own {
		level.Poll(team, int(v))
		o.sizes[v] = max(float32(csr.WeightAt(sizes, int(v))), leastCost)
		o.add(v, r.blocks[v], 1)
		ends, _ := g.edges(v)
		for _, u := range ends {
			o.add(v, r.blocks[u], 1)
		}
	}
	share(g.halo, o.sizes)
	o.synchronise()
	return o
}

func (o *volume) countsOf(net int32) []pinCount { return o.pins[o.nets[net].at:][:o.nets[net].size] }

// add changes the number of a net's pins in a block.
func (o *volume) add(net, block, change int32) {
	if net < o.r.g.own && !o.isChanged[net] && o.r.g.isWatched(net) {
		o.isChanged[net], o.changed = true, level.Append(o.r.team, o.changed, net)
	}
	counts := o.countsOf(net)
	for i := range counts {
		if counts[i].block != block {
			continue
		}
		if counts[i].count += change; counts[i].count == 0 {
			counts[i] = counts[len(counts)-1]
			o.nets[net].size--
		}
		return
	}
	o.list(net, pinCount{block, change})
}

// list gives a net another block. A full list moves to the end of all, with twice the room.
func (o *volume) list(net int32, entry pinCount) {
	s := &o.nets[net]
	if s.size == s.room {
		at, room := len(o.pins), max(2*s.room, 1)
		parallel.Grow(o.r.team, &o.pins, int(room), level.Purpose)
		o.pins = o.pins[:at+int(room)]
		copy(o.pins[at:], o.countsOf(net))
		s.at, s.room = at, room
	}
	o.pins[s.at+int(s.size)] = entry
	s.size++
}

func (o *volume) offers(v int32) (touched []offer, elsewhere float32) {
	t, own := &o.tally, o.r.blocks[v]
	touched = o.touched[:0]
	for _, c := range o.countsOf(v) {
		if c.block != own {
			touched, o.isNear[c.block] = append(touched, offer{block: c.block}), true
		}
	}
	// A net gains if v is its last pin in the old block, and loses unless it has one in the new.
	visit := func(net int32) {
		size := o.sizes[net]
		for _, c := range o.countsOf(net) {
			if o.isNear[c.block] {
				t.sums[c.block] += size
			} else if c.block == own && c.count > 1 {
				elsewhere -= size
			}
		}
	}
	visit(v)
	ends, _ := o.r.g.edges(v)
	for _, u := range ends {
		visit(u)
	}
	for i, near := range touched {
		touched[i].gain = elsewhere + t.sums[near.block]
		t.sums[near.block], o.isNear[near.block] = 0, false
	}
	return touched, elsewhere
}

// moved leaves the nets of a ghost that are not this rank's to their owners, who will send them.
func (o *volume) moved(v, from, to int32) {
	own := o.r.g.own
	if v < own {
		o.add(v, from, -1)
		o.add(v, to, 1)
	}
	ends, _ := o.r.neighbours(v)
	for _, u := range ends {
		o.add(u, from, -1)
		if o.add(u, to, 1); u < own {
			o.r.wake(u)
		}
	}
}

func (o *volume) synchronise() {
	for _, net := range o.changed {
		o.mail.post(net, pinCount{block: none})
		for _, c := range o.countsOf(net) {
			o.mail.post(net, c)
		}
		o.isChanged[net] = false
	}
	o.changed = o.changed[:0]
	o.mail.deliver(func(ghost int32, c pinCount) {
		if c.block == none {
			o.nets[ghost].size = 0
		} else {
			o.list(ghost, c)
		}
	})
	// A move also changes gains two edges away. It costs less to forget some bounds than to follow that.
	const forgotten = 8
	for i := o.r.random.Below(forgotten); i < len(o.r.active); i += forgotten {
		o.r.wake(o.r.active[i])
	}
}

func (o *volume) typical() float64 {
	var sum, count float64
	for _, v := range o.r.active {
		sum, count = sum+float64(o.sizes[v]), count+1
	}
	o.r.g.Group.Sum(&sum, &count)
	return max(sum, 1) / max(count, 1)
}

// total is collective, and returns the volume.
func (o *volume) total() (sum float64) {
	for v := range o.r.g.own {
		sum += float64(o.sizes[v]) * float64(o.nets[v].size-1)
	}
	o.r.g.Group.Sum(&sum)
	return sum
}
