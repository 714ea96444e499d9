package distributed

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

const (
	// patience is the moves that a search makes in vain.
	patience = 40
	// A search may fall behind its best by this share of the cost of a vertex's edges in its own block.
	mostSetback = 0.6
	// A move looks at all neighbours of all neighbours, which is too dear over this mean degree.
	mostDegreeForFM = 24
)

// searcher runs small searches by the method of Fiduccia and Mattheyses (FM), each from one vertex. They straighten
// the long steps that annealing leaves in the boundaries of a flat mesh.
type searcher struct {
	*refiner
	queue level.Heap
	// movedIn has the last search that moved each own vertex, and searches counts them.
	movedIn  []int32
	searches int32
	// Of two neighbours on different ranks only one may move in a round, so that gains are exact.
	lowerMoves bool
	// undo has the moves of this search since it was last at its best.
	undo []departure
}

type departure struct{ vertex, from int32 }

// searchLocally lowers the cut, within the bounds. It is collective.
func (r *refiner) searchLocally() {
	if r.g.allEnds > mostDegreeForFM*float64(r.g.allVertices) {
		return
	}
	s := &searcher{refiner: r, movedIn: level.Make[int32](r.team, int(r.g.own))}
	s.queue.Place = level.Make[int32](r.team, int(r.g.own))
	for _, s.lowerMoves = range []bool{false, true} {
		before, seeds := s.searches, level.Clone(r.team, r.active)
		r.random.Shuffle(seeds)
		for turn, v := range seeds {
			level.Poll(r.team, turn<<6)
			if s.movedIn[v] <= before && s.mayMove(v) {
				s.search(v)
			}
		}
		r.exchange(0)
	}
}

func (s *searcher) mayMove(v int32) bool {
	here := int32(s.g.Group.Rank())
	for _, w := range s.g.watchersOf(v) {
		if (here < w.rank) != s.lowerMoves {
			return false
		}
	}
	return s.g.weights[v] <= s.heavy && s.g.degree(v) < hubDegree
}

// best returns the best move of v, whose block may be none, and how far a search may fall behind by it.
func (s *searcher) best(v int32) (best offer, setback float32) {
	touched, elsewhere := s.offers(v)
	best.block = none
	weight := float64(s.g.weights[v])
	if !s.prices.accounts[s.blocks[v]].canGive(weight) {
		return best, 0
	}
	for _, o := range touched {
		if s.prices.accounts[o.block].canTake(weight) && (best.block == none || o.gain > best.gain) {
			best = o
		}
	}
	return best, -mostSetback * elsewhere
}

// keyOf returns a whole number that is ordered as the gains are.
func keyOf(gain float32) int64 {
	size := int64(math.Float32bits(gain) &^ (1 << 31))
	if gain < 0 {
		return -size
	}
	return size
}

func (s *searcher) search(seed int32) {
	first, setback := s.best(seed)
	if first.block == none || -first.gain > setback {
		return
	}
	s.searches++
	s.queue.Set(seed, keyOf(first.gain))
	var behind float32
	for left := patience; left > 0 && !s.queue.Empty(); {
		top := s.queue.Pop()
		move, setback := s.best(top.Vertex)
		if move.block == none {
			continue
		}
		if keyOf(move.gain) < top.Key {
			s.queue.Set(top.Vertex, keyOf(move.gain))
			continue
		}
		if behind -= move.gain; behind > setback {
			break
		}
		s.try(top.Vertex, move.block)
		if left--; behind < 0 {
			left = patience
		}
		if behind <= 0 {
			s.keep()
			behind = 0
		}
	}
	s.queue.Clear()
	for _, d := range slices.Backward(s.undo) {
		s.shift(d.vertex, d.from)
	}
	s.undo = s.undo[:0]
}

// try makes a move that may be undone, and offers those of the neighbours that gain by it.
func (s *searcher) try(v, to int32) {
	s.undo, s.movedIn[v] = append(s.undo, departure{v, s.blocks[v]}), s.searches
	s.shift(v, to)
	ends, _ := s.g.edges(v)
	for _, u := range ends {
		if u >= s.g.own || s.blocks[u] == to || s.movedIn[u] == s.searches || !s.mayMove(u) {
			continue
		}
		if move, _ := s.best(u); move.block != none {
			s.queue.Set(u, keyOf(move.gain))
		}
	}
}

// shift changes a block and the loads, and tells nobody.
func (s *searcher) shift(v, to int32) {
	s.prices.transfer(s.blocks[v], to, s.g.weights[v])
	s.blocks[v] = to
}

// keep makes the moves that were tried known.
func (s *searcher) keep() {
	for _, d := range s.undo {
		s.mail.post(d.vertex, s.blocks[d.vertex])
		s.wake(d.vertex)
		s.moved(d.vertex, d.from, s.blocks[d.vertex])
	}
	s.undo = s.undo[:0]
}
