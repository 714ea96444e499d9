// Package counted runs many ranks in one process and counts what each sends, for tests and benchmarks.
package counted

import (
	"errors"
	"slices"
	"sync"

	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

// Traffic is what a rank has sent. Collectives are counted apart from the messages and their bytes.
type Traffic struct{ Bytes, Messages, AllReduces, AllToAlls int }

// World is some ranks.
type World struct {
	ranks []*rank
	// Pause, if it is set, is called in each all-reduce, while all ranks wait.
	Pause func()

	mutex      sync.Mutex
	allArrived *sync.Cond
	arrived    int
	meetings   int
	// What the ranks have brought to a collective.
	values [][]float64
	pieces [][2][]byte
}

type rank struct {
	comm.Comm
	world *World
	Traffic
}

// New returns a world of some size.
func New(size int) *World {
	w := &World{values: make([][]float64, size), pieces: make([][2][]byte, size)}
	w.allArrived = sync.NewCond(&w.mutex)
	for _, c := range comm.Local(size) {
		w.ranks = append(w.ranks, &rank{Comm: c, world: w})
	}
	return w
}

// Run calls body on every rank, and returns the most that any has sent of each kind.
func (w *World) Run(body func(c comm.Comm) error) (most Traffic, err error) {
	var running sync.WaitGroup
	errs := make([]error, len(w.ranks))
	for k, r := range w.ranks {
		r.Traffic = Traffic{}
		running.Go(func() { errs[k] = body(r) })
	}
	running.Wait()
	for _, r := range w.ranks {
		most.Bytes, most.Messages = max(most.Bytes, r.Bytes), max(most.Messages, r.Messages)
		most.AllReduces, most.AllToAlls = max(most.AllReduces, r.AllReduces), max(most.AllToAlls, r.AllToAlls)
	}
	return most, errors.Join(errs...)
}

// meet waits for all ranks. The last to come does the work for all.
func (w *World) meet(work func()) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	meeting := w.meetings
	if w.arrived++; w.arrived == len(w.ranks) {
		work()
		w.arrived, w.meetings = 0, meeting+1
		w.allArrived.Broadcast()
	}
	for w.meetings == meeting {
		w.allArrived.Wait()
	}
}

func (r *rank) Exchange(sends, receives []comm.Message) error {
	for _, m := range sends {
		r.Bytes += len(m.Data)
		r.Messages++
	}
	return r.Comm.Exchange(sends, receives)
}

func (r *rank) AllToAll(send, receive []byte) error {
	w, piece := r.world, len(send)/r.Size()
	r.AllToAlls++
	w.pieces[r.Rank()] = [2][]byte{send, receive}
	w.meet(func() {
		for from, sender := range w.pieces {
			for to, receiver := range w.pieces {
				copy(receiver[1][from*piece:], sender[0][to*piece:][:piece])
			}
		}
	})
	return nil
}

func (r *rank) AllReduce(values []float64, op comm.Op) error {
	w := r.world
	r.AllReduces++
	w.values[r.Rank()] = values
	w.meet(func() {
		result := slices.Clone(w.values[0])
		for _, theirs := range w.values[1:] {
			for k, value := range theirs {
				if op == comm.Max {
					result[k] = max(result[k], value)
				} else {
					result[k] += value
				}
			}
		}
		for _, theirs := range w.values {
			copy(theirs, result)
		}
		if w.Pause != nil {
			w.Pause()
		}
	})
	return nil
}
