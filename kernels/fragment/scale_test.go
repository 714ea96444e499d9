package fragment

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// listener counts the bytes that a rank receives, but for those of collectives.
type listener struct {
	comm.Comm
	bytes *int
}

func (l listener) Exchange(sends, receives []comm.Message) error {
	for _, m := range receives {
		*l.bytes += len(m.Data)
	}
	return l.Comm.Exchange(sends, receives)
}

func (l listener) AllReduce(values []float64, op comm.Op) error {
	return l.Comm.(comm.AllReducer).AllReduce(values, op)
}

// A scene gives a rank's atoms in a frame.
type scene func(rank, ranks, frame, atoms int) *molecule.System

var scenes = map[string]scene{"dimers": dimers, "polymer": polymer}

// dimers is hydrogen by distance, in a slab for each rank. In odd frames, half of the molecules are broken.
func dimers(rank, ranks, frame, atoms int) *molecule.System {
	const side, spacing = 16, 3.0
	layers, s := atoms/2/side/side, new(molecule.System)
	s.Cell.Vectors = [3][3]float64{{side * spacing}, {0, side * spacing}, {0, 0, float64(ranks*layers) * spacing}}
	s.Cell.Periodic = [3]bool{true, true, true}
	for m := range atoms / 2 {
		at := [3]float64{spacing * float64(m%side), spacing * float64(m/side%side)}
		at[2] = spacing * float64(rank*layers+m/side/side)
		s.Elements, s.Positions = append(s.Elements, 1, 1), append(s.Positions, at, at)
		s.Positions[2*m+1][2] -= 0.7 + 0.7*float64(frame%2*(m%2))
	}
	return s
}

// polymer is one chain that passes to the next rank at every bond, which only one side lists.
// In odd frames it has fallen into pairs, all in one event. The ids have a huge gap.
func polymer(rank, ranks, frame, atoms int) *molecule.System {
	id := func(place int) int64 {
		if place == 0 {
			return -1 << 50
		}
		return int64(place)
	}
	s := &molecule.System{Links: [][2]int64{}}
	for _, k := range rand.New(rand.NewPCG(1, uint64(rank))).Perm(atoms) {
		place := k*ranks + rank
		s.Elements, s.IDs = append(s.Elements, 6), append(s.IDs, id(place))
		if place > 0 && (frame%2 == 0 || place%2 == 1) {
			s.Links = append(s.Links, [2]int64{id(place), id(place - 1)})
		}
	}
	return s
}

// load returns the most bytes that a rank receives in three frames, and the mean that its solver and result then hold.
func load(t testing.TB, frames scene, ranks, atoms int) (received, held int) {
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	bytes, solvers, results := make([]int, ranks), make([]Solver, ranks), make([]*Result, ranks)
	_, err := counted.New(ranks).Run(func(c comm.Comm) (err error) {
		o, rank := DefaultOptions(), c.Rank()
		o.Threads, o.Comm = 1, listener{c, &bytes[rank]}
		for frame := 0; frame < 3 && err == nil; frame++ {
			results[rank], err = solvers[rank].Solve(t.Context(), frames(rank, ranks, frame, atoms), o)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for rank, r := range results {
		events, undone := solvers[rank].Summary(false).totals()
		if rows := r.Tables()[3].Rows(); rows != atoms || len(r.Reactions) != 1 || events == 0 || undone != events {
			t.Fatalf("rank %d has %d atoms and %v; %d of %d events are undone", rank, rows, r.Reactions, undone, events)
		}
	}
	// The heap before the run is no measure, since the runtime keeps a record of each goroutine that sent a message.
	runtime.GC()
	held = heap()
	clear(solvers)
	clear(results)
	held = (held - heap()) / ranks
	runtime.KeepAlive([]any{solvers, results})
	return slices.Max(bytes), held
}

func TestWhatARankGetsDoesNotGrowWithTheSystem(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	const atoms = 4096
	for name, frames := range scenes {
		received, held := load(t, frames, 8, atoms)
		laterReceived, laterHeld := load(t, frames, 32, atoms)
		t.Logf("%s: 8 and 32 ranks receive %d and %d bytes, and hold %d and %d",
			name, received, laterReceived, held, laterHeld)
		// Of 8 ranks, each sends an eighth to itself; and the busiest of 32 is further from the mean.
		if laterReceived > 3*received/2 || laterHeld > 6*held/5 {
			t.Error(name, "grows")
		}
	}
}

func BenchmarkRanks(b *testing.B) {
	for name, frames := range scenes {
		for _, ranks := range []int{8, 64, 512} {
			b.Run(fmt.Sprint(name, ranks), func(b *testing.B) {
				for b.Loop() {
					received, held := load(b, frames, ranks, 4096)
					b.ReportMetric(float64(received)/3e6, "MB-received/frame")
					b.ReportMetric(float64(held)/1e6, "MB-held")
				}
			})
		}
	}
}
