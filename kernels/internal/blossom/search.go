package blossom

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// augmentAll makes the matching maximum within the range. All trees grow at
// once, breadth first. Two that touch give an augmenting path and are felled;
// the others stand, and spread into the room that those leave. It stops when under two are left, and leaves
// the forest unfit for another search.
func (f *Forest) augmentAll() {
	f.trees = 0
	for v := int32(f.first); f.has(v); v++ {
		if f.Mates[v] == Exposed {
			f.plant(v)
			f.trees++
		}
	}
	for work := 0; len(f.queue) > 0 && f.trees > 1; {
		f.level, f.queue = f.queue, f.level[:0]
		for _, v := range f.level {
			n := f.node(v)
			if n.queued = false; n.parity >= even && f.trees > 1 {
				f.scan(v)
			}
			if work++; work%(1<<16) == 0 {
				parallel.Must(f.team.Poll())
			}
		}
	}
}

func (f *Forest) scan(v int32) {
	tree := f.node(v).tree
	for _, w := range f.neighbours(v) {
		if !f.has(w) {
			continue
		}
		switch n := f.node(w); {
		case n.parity == odd:
		case n.parity == unreached:
			if mate := f.Mates[w]; f.has(mate) {
				f.grow(v, w, mate)
			}
		case n.tree == tree:
			f.shrink(v, w)
		default:
			f.rematch(v, w)
			f.rematch(w, v)
			if f.trees -= 2; f.trees > 1 {
				f.clear(tree, n.tree)
			}
			return
		}
	}
}

// clear fells two trees, and wakes the even vertices beside their odd ones. Any beside
// their even ones are in the queue already, or they would have met them.
func (f *Forest) clear(roots ...int32) {
	f.pending = f.pending[:0]
	for _, root := range roots {
		for v := root; v >= 0; v = f.node(v).next {
			n := f.node(v)
			if n.parity != even {
				f.pending = append(f.pending, [2]int32{v})
			}
			n.parity = unreached
		}
	}
	for _, v := range f.pending {
		for _, w := range f.neighbours(v[0]) {
			if f.has(w) && f.node(w).parity >= even {
				f.push(w)
			}
		}
	}
}

// Move is a change of the matching along an alternating path from the root of
// a tree to its even vertex At, which then takes Mate, or is exposed if that is Exposed.
type Move struct{ At, Mate int32 }

// Explore grows the tree of one exposed vertex, and offers every move, nearest first, until
// offer returns false. The tree stands until it is felled, and later ones stay out of it.
func (f *Forest) Explore(root int32, offer func(Move) bool) {
	f.queue = f.queue[:0]
	f.plant(root)
	going := true
	for k := 0; k < len(f.queue); k++ {
		v := f.queue[k]
		f.node(v).queued = false
		going = going && (v == root || offer(Move{v, Exposed}))
		for _, w := range f.neighbours(v) {
			switch n, mate := f.node(w), f.Mates[w]; {
			case !going || n.parity == odd || mate == Absent:
			case n.parity != unreached:
				if n.tree == root {
					f.shrink(v, w)
				}
			case mate == Exposed:
				going = offer(Move{v, w})
			default:
				f.grow(v, w, mate)
			}
		}
	}
}

// Apply makes a move that a tree which still stands has offered.
func (f *Forest) Apply(m Move) {
	if f.rematch(m.At, m.Mate); m.Mate >= 0 {
		f.Mates[m.Mate] = m.At
	}
}
