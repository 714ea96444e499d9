package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"runtime"
	"runtime/debug"

	"github.com/qmdgraph/qmdgraph/internal/counted"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// salt is a periodic rock-salt crystal with an orbital on each site. Each rank has a cube of it.
type salt struct {
	ranks [3]int
	side  int
	// row, unless it is nil, gives another number to each orbital; orbital is its inverse.
	row, orbital []int
}

func (s salt) size() int     { return s.ranks[0] * s.ranks[1] * s.ranks[2] }
func (s salt) perRank() int  { return s.side * s.side * s.side }
func (s salt) orbitals() int { return s.size() * s.perRank() }

func (s salt) site(row int) (x [3]int) {
	if s.orbital != nil {
		row = s.orbital[row]
	}
	rank, within := row/s.perRank(), row%s.perRank()
	for axis := range x {
		x[axis] = rank%s.ranks[axis]*s.side + within%s.side
		rank, within = rank/s.ranks[axis], within/s.side
	}
	return x
}

func (s salt) rowAt(x [3]int) int {
	rank, within := 0, 0
	for axis := 2; axis >= 0; axis-- {
		length := s.ranks[axis] * s.side
		wrapped := (x[axis] + length) % length
		rank, within = rank*s.ranks[axis]+wrapped/s.side, within*s.side+wrapped%s.side
	}
	if s.row != nil {
		return s.row[rank*s.perRank()+within]
	}
	return rank*s.perRank() + within
}

// rows returns a rank's rows of H, with the ions' levels at ±level.
func (s salt) rows(rank int, level float64) *sparse.Matrix {
	h := &sparse.Matrix{Rows: s.perRank(), Cols: s.orbitals(), Offsets: []int64{0}}
	for row := rank * s.perRank(); row < (rank+1)*s.perRank(); row++ {
		x := s.site(row)
		h.Indices, h.Values = append(h.Indices, int32(row)), append(h.Values, level*float64(1-(x[0]+x[1]+x[2])%2*2))
		for direction := range 6 {
			y := x
			y[direction/2] += 1 - direction%2*2
			h.Indices, h.Values = append(h.Indices, int32(s.rowAt(y))), append(h.Values, -1)
		}
		h.Offsets = append(h.Offsets, int64(len(h.Indices)))
	}
	return h
}

// step solves on every rank. It returns the traffic, and the most bytes of any rank's rows of H and P.
func (s salt) step(world *counted.World, solvers []density.Solver, level float64) (counted.Traffic, int) {
	bytes := make([]int, s.size())
	traffic, err := world.Run(func(c comm.Comm) error {
		options := density.DefaultOptions()
		options.Comm, options.Threads = c, 1
		system := density.System{Hamiltonian: s.rows(c.Rank(), level), Occupied: float64(s.orbitals() / 2)}
		r, err := solvers[c.Rank()].Solve(context.Background(), system, options)
		if err == nil {
			bytes[c.Rank()] = 12 * (system.Hamiltonian.NNZ() + r.Matrix.NNZ())
		}
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	most := 0
	for _, own := range bytes {
		most = max(most, own)
	}
	return traffic, most
}

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

const level, nextLevel = 25, 26

func weak() {
	debug.SetGCPercent(20) // the ranks hold some GB together
	fmt.Println("| ranks | orbitals | step | MB held | MB sent | messages | all-reduces | all-to-alls |")
	fmt.Println("|---|---|---|---|---|---|---|---|")
	for _, along := range []int{4, 8} {
		s := salt{ranks: [3]int{along, along, along}, side: 6}
		world, solvers := counted.New(s.size()), make([]density.Solver, s.size())
		before := liveBytes()
		for step, level := range []float64{level, nextLevel} {
			peak, pauses := 0.0, 0
			world.Pause = func() {
				if pauses++; pauses%5 == 0 {
					peak = max(peak, liveBytes()-before)
				}
			}
			t, _ := s.step(world, solvers, level)
			fmt.Printf("| %d | %d | %s | %.2f | %.2f | %d | %d | %d |\n",
				s.size(), s.orbitals(), []string{"cold", "warm"}[step],
				peak/float64(s.size())/1e6, float64(t.Bytes)/1e6, t.Messages, t.AllReduces, t.AllToAlls)
		}
	}
}

func shuffled() {
	fmt.Println("| rows | MB sent in a warm step | MB of H and P | the rest, over that in order |")
	fmt.Println("|---|---|---|---|")
	s := salt{ranks: [3]int{1, 1, 4}, side: 16}
	warmStep := func() (sent, matrices float64) {
		world, solvers := counted.New(s.size()), make([]density.Solver, s.size())
		s.step(world, solvers, level)
		t, bytes := s.step(world, solvers, nextLevel)
		return float64(t.Bytes) / 1e6, float64(bytes) / 1e6
	}
	inOrder, _ := warmStep()
	fmt.Printf("| in order | %.2f | | |\n", inOrder)

	s.row, s.orbital = rand.New(rand.NewPCG(1, 1)).Perm(s.orbitals()), make([]int, s.orbitals())
	for orbital, row := range s.row {
		s.orbital[row] = orbital
	}
	sent, matrices := warmStep()
	matrices *= 0.75 // a quarter stays on its rank
	fmt.Printf("| shuffled | %.2f | %.2f | %.2f |\n", sent, matrices, (sent-matrices)/inOrder)
}
