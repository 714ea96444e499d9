package order

// grower fills one group after another. It adds the vertex that has most of
// its remaining weight in the group, and starts the next group at the
// neighbour that is most hemmed in, so that few stragglers are left behind.
type grower struct {
	*graph
	vertices   []vertex
	candidates []int32 // the neighbours of the group
	front      []int32 // the neighbours of all groups, latest last
	unvisited  int32   // all vertices below it are placed
}

type vertex struct {
	// The weight of its edges: all, to unplaced vertices, and to the group.
	total, free, inGroup float32
	placed, inFront      bool
}

func growGroups(g *graph, poll func() error) ([]int32, error) {
	w := grower{graph: g, vertices: make([]vertex, g.size())}
	for v := range w.vertices {
		total := float32(1e-20) // an isolated vertex must not divide by zero
		_, weights := g.edges(int32(v))
		for _, weight := range weights {
			total += weight
		}
		w.vertices[v] = vertex{total: total, free: total}
	}
	order := make([]int32, g.size())
	for place := range order {
		if place%1024 == 0 {
			if err := poll(); err != nil {
				return nil, err
			}
		}
		order[place] = w.choose(place%groupSize == 0)
		w.place(order[place])
	}
	return order, nil
}

func (w *grower) choose(newGroup bool) int32 {
	best, bestScore := int32(-1), float32(-1)
	for _, candidate := range w.candidates {
		v := &w.vertices[candidate]
		score := v.inGroup / (v.free + v.inGroup + 1e-3*v.total)
		if newGroup {
			score, v.inGroup = 1-v.free/v.total, 0
		}
		if score > bestScore && !v.placed {
			best, bestScore = candidate, score
		}
	}
	if newGroup {
		w.candidates = w.candidates[:0]
	}
	if best >= 0 {
		return best
	}
	for len(w.front) > 0 {
		best, w.front = w.front[len(w.front)-1], w.front[:len(w.front)-1]
		if !w.vertices[best].placed {
			return best
		}
	}
	for w.vertices[w.unvisited].placed {
		w.unvisited++
	}
	return w.unvisited
}

func (w *grower) place(chosen int32) {
	w.vertices[chosen].placed = true
	ends, weights := w.edges(chosen)
	for k, end := range ends {
		v := &w.vertices[end]
		if v.placed {
			continue
		}
		if v.inGroup == 0 {
			w.candidates = append(w.candidates, end)
		}
		if !v.inFront {
			v.inFront, w.front = true, append(w.front, end)
		}
		v.inGroup += weights[k]
		v.free -= weights[k]
	}
}
