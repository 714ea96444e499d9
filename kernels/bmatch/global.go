package bmatch

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// eachAvailable visits the edges that can be added, by their smaller end and
// then their larger one. Of two edges with one gain, the first in this order wins.
func (m *matching) eachAvailable(visit func(e edge)) {
	for from := range int32(m.Rows) {
		if from%1024 == 0 {
			parallel.Must(m.team.Poll())
		}
		if _, hasRoom := m.load(from); !hasRoom {
			continue
		}
		for at := m.firstAbove(from); at < m.Offsets[from+1]; at++ {
			if e, available := m.fresh(from, at); available {
				visit(e)
			}
		}
	}
}

// firstAbove returns the first entry of a row that is to the right of the diagonal.
func (m *matching) firstAbove(v int32) int64 {
	neighbours, _ := m.Row(int(v))
	below, _ := slices.BinarySearch(neighbours, v+1)
	return m.Offsets[v] + int64(below)
}

func (m *matching) greedy() (rounds int) {
	m.team.SetStage("matching", 0)
	for ; ; rounds++ {
		best := noEdge
		m.eachAvailable(func(e edge) {
			if e.gain > best.gain {
				best = e
			}
		})
		if best == noEdge {
			return rounds
		}
		m.add(&best, m.entry(best.to, best.from))
	}
}

// stored is an edge with a gain that it once had.
type stored struct {
	link
	gain float64
}

func (s *stored) beats(t *stored) bool {
	if s.gain != t.gain {
		return s.gain > t.gain
	}
	return s.from < t.from || s.from == t.from && s.to < t.to
}

func heapify(heap []stored) {
	for i := len(heap) / 2; i >= 0; i-- {
		siftDown(heap, i)
	}
}

func siftDown(heap []stored, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].beats(&heap[child]) {
			child++
		}
		if !heap[child].beats(&heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

// lazy is Minoux's Lazy Greedy: an old gain bounds the present one, so only the top of the heap is renewed.
func (m *matching) lazy(epsilon float64) (rounds int) {
	var heap []stored
	m.eachAvailable(func(e edge) {
		parallel.Grow(m.team, &heap, 1, "the heap of edges")
		heap = append(heap, stored{link{e.from, e.to, m.Values[e.at]}, e.gain})
	})
	heapify(heap)
	for step, edges := 0, len(heap); len(heap) > 0; step++ {
		if step%4096 == 0 {
			m.team.SetStage("matching", 1-float64(len(heap))/float64(edges))
			parallel.Must(m.team.Poll())
		}
		top := &heap[0]
		gain, available := m.gainOf(top.link)
		if available && gain < epsilon*top.gain {
			top.gain = gain
		} else {
			if available {
				m.checkFallen(top.from, top.to, gain, top.gain)
				m.take(top.link)
			}
			*top, heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return len(m.unmarked)
}
