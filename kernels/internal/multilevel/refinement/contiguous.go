package refinement

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// guard tells whether a contiguous block stays so without a vertex.
type guard struct {
	// marks is mark for a neighbour still to be found, and mark + 1 for a vertex that has been reached.
	marks []uint32
	mark  uint32
	queue []int32
}

// canSpare searches the block, close by, for paths that join the neighbours of v
// without it. It says no if it finds none soon, or if v is the block's last vertex.
func (s *guard) canSpare(team *parallel.Team, g *level.Graph, blocks []int32, v int32) bool {
	if len(s.marks) < g.Size() || s.mark > math.MaxUint32-4 {
		s.marks, s.mark = level.Make[uint32](team, g.Size()), 0
	}
	s.mark += 2
	own, missing, queue := blocks[v], 0, s.queue[:0]
	for _, u := range g.Neighbours(v) {
		if blocks[u] == own {
			s.marks[u], missing, queue = s.mark, missing+1, append(queue[:0], u)
		}
	}
	if missing == 0 {
		return false
	}
	s.marks[v], s.marks[queue[0]], missing = s.mark+1, s.mark+1, missing-1
	for i, budget := 0, 512+16*g.Degree(v); i < len(queue) && missing > 0 && budget > 0; i++ {
		ends := g.Neighbours(queue[i])
		for _, u := range ends[:min(len(ends), budget)] {
			if s.marks[u] <= s.mark && blocks[u] == own {
				missing -= level.Bit(s.marks[u] == s.mark)
				s.marks[u], queue = s.mark+1, append(queue, u)
			}
		}
		budget -= len(ends)
	}
	s.queue = queue
	return missing == 0
}

func (s *guard) canMove(team *parallel.Team, g *level.Graph, blocks []int32, v, to int32) bool {
	touches := slices.ContainsFunc(g.Neighbours(v), func(u int32) bool { return blocks[u] == to })
	return touches && s.canSpare(team, g, blocks, v)
}

// Connect leaves each block its heaviest piece, or that with its fixed vertices,
// and gives the other pieces to their neighbours. It ignores the bounds. It reports
// whether it moved any vertex, and whether every block is now in one piece.
func Connect(parent *parallel.Team, g *level.Graph, l *level.Layout, near []bool) (moved, whole bool) {
	team := parent.Phase()
	defer team.Close()
	pieceOf, count := g.Components(team, l.Blocks)
	pieces, settled := level.NewBuckets(team, pieceOf, count), level.Make[bool](team, count)
	weights, mains := level.Make[int64](team, count), level.Filled[int32](team, l.Parts, none)
	for v, piece := range pieceOf {
		weights[piece] += g.Weights[v]
		settled[piece] = settled[piece] || g.IsFixed(int32(v))
	}
	whole = true
	for piece := range int32(count) {
		switch main := &mains[l.Blocks[pieces.Of(int(piece))[0]]]; {
		case *main != none && settled[*main]:
			whole = whole && !settled[piece]
		case *main == none || settled[piece] || weights[piece] > weights[*main]:
			*main = piece
		}
	}
	for _, main := range mains {
		if main != none {
			settled[main] = true
		}
	}
	// A piece that touches no settled one waits until a neighbour settles.
	queue, t := level.Identity(team, count), new(level.Tally).Prepare(team, l.Parts)
	waiting := level.Make[bool](team, count)
	for i := 0; i < len(queue); i++ {
		level.Poll(team, i)
		piece := queue[i]
		if settled[piece] {
			continue
		}
		members := pieces.Of(int(piece))
		to := bestHost(g, l, t, members, weights[piece], func(u int32) bool { return settled[pieceOf[u]] })
		if waiting[piece] = to == none; to == none {
			continue
		}
		settled[piece], moved = true, true
		for _, v := range members {
			l.Assign(v, to)
			for _, u := range g.Neighbours(v) {
				if near[u], near[v] = true, true; waiting[pieceOf[u]] {
					waiting[pieceOf[u]], queue = false, level.Append(team, queue, pieceOf[u])
				}
			}
		}
	}
	return moved, whole && !slices.Contains(settled, false)
}

// bestHost returns the block whose settled vertices a piece is most tied to, or none. One with room counts double.
func bestHost(
	g *level.Graph, l *level.Layout, t *level.Tally, piece []int32, weight int64, settled func(int32,
	) bool) int32 {
	keys := t.Keys[:0]
	for _, v := range piece {
		ends, costs := g.Edges(v)
		for k, u := range ends {
			if b := l.Blocks[u]; settled(u) {
				if t.Sums[b] == 0 {
					keys = append(keys, b)
				}
				t.Sums[b] += costs[k]
			}
		}
	}
	best, most := int32(none), int64(0)
	for _, b := range keys {
		if score := int64(t.Sums[b]) << level.Bit(l.Room(b) >= weight); score > most {
			best, most = b, score
		}
		t.Sums[b] = 0
	}
	return best
}

// JoinFixed gives each block paths between its fixed vertices, which take as few
// vertices from other blocks as they can. It reports whether it moved any vertex.
func JoinFixed(parent *parallel.Team, g *level.Graph, l *level.Layout, random *level.Random) (moved bool) {
	if g.Fixed == nil {
		return false
	}
	team := parent.Phase()
	defer team.Close()
	keys := level.Make[int32](team, g.Size())
	for v, b := range g.Fixed {
		keys[v] = b + 1
	}
	fixed, order := level.NewBuckets(team, keys, l.Parts+1), level.Identity(team, l.Parts)
	random.Shuffle(order)
	// claims also holds the paths, so that later ones do not cross them.
	claims, parents := level.Clone(team, g.Fixed), level.Filled[int32](team, g.Size(), none)
	for _, b := range order {
		own := fixed.Of(int(b) + 1)
		if len(own) < 2 {
			continue
		}
		parallel.Must(team.Poll())
		reached := searchPaths(g, l.Blocks, claims, parents, own)
		for _, v := range own {
			for u := parents[v]; u != none && claims[u] != b; u = parents[u] {
				claims[u], moved = b, moved || l.Blocks[u] != b
				l.Assign(u, b)
			}
		}
		for _, v := range reached {
			parents[v] = none
		}
	}
	return moved
}

// searchPaths is a breadth-first search from the first of a block's fixed vertices
// until it has reached them all, in which only a step into another block counts.
func searchPaths(g *level.Graph, blocks, claims, parents, fixed []int32) (reached []int32) {
	block, missing := claims[fixed[0]], len(fixed)-1
	parents[fixed[0]], reached = fixed[0], []int32{fixed[0]}
	for now := []int32{fixed[0]}; len(now) > 0 && missing > 0; {
		var later []int32
		for i := 0; i < len(now) && missing > 0; i++ {
			for _, u := range g.Neighbours(now[i]) {
				if parents[u] != none || claims[u] != none && claims[u] != block {
					continue
				}
				parents[u], reached, missing = now[i], append(reached, u), missing-level.Bit(claims[u] == block)
				if blocks[u] == block {
					now = append(now, u)
				} else {
					later = append(later, u)
				}
			}
		}
		now = later
	}
	return reached
}
