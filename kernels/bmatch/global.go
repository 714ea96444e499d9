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
		for at := m.Offsets[from+1] - int64(m.countAbove(from)); at < m.Offsets[from+1]; at++ {
			if e, available := m.fresh(from, at); available {
				visit(e)
			}
		}
	}
}

func (m *matching) countAbove(v int32) int {
	neighbours, _ := m.Row(int(v))
	below, _ := slices.BinarySearch(neighbours, v)
	return len(neighbours) - below
}

func (m *matching) greedy() {
	m.team.SetStage("matching", 0)
	for {
		best := noEdge
		m.eachAvailable(func(e edge) {
			if e.gain > best.gain {
				best = e
			}
		})
		if best == noEdge {
			return
		}
		m.add(best)
	}
}

// stored is an edge with a gain that it once had.
type stored struct {
	gain float64
	at   int64
	from int32
}

func (s stored) beats(t stored) bool { return s.gain > t.gain || s.gain == t.gain && s.at < t.at }

func siftDown(heap []stored, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].beats(heap[child]) {
			child++
		}
		if !heap[child].beats(heap[i]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

func (m *matching) lazy(epsilon float64) {
	var heap []stored
	m.eachAvailable(func(e edge) {
		parallel.Grow(m.team, &heap, 1, "the heap of edges")
		heap = append(heap, stored{e.gain, e.at, e.from})
	})
	for i := len(heap) / 2; i >= 0; i-- {
		siftDown(heap, i)
	}
	for step, edges := 0, len(heap); len(heap) > 0; step++ {
		if step%4096 == 0 {
			m.team.SetStage("matching", 1-float64(len(heap))/float64(edges))
			parallel.Must(m.team.Poll())
		}
		e, available := m.fresh(heap[0].from, heap[0].at)
		switch {
		case !available:
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		case e.gain < epsilon*heap[0].gain:
			heap[0].gain = e.gain
		default:
			m.add(e)
		}
		siftDown(heap, 0)
	}
}
