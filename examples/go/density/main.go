// Density computes the density matrix of butadiene in the Hückel model.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func main() {
	h := &sparse.Matrix{
		Rows: 4, Cols: 4,
		Offsets: []int64{0, 1, 3, 5, 6},
		Indices: []int32{1, 0, 2, 1, 3, 2},
		Values:  []float64{-1, -1, -1, -1, -1, -1},
	}
	r, err := density.Solve(context.Background(), density.System{Hamiltonian: h, Occupied: 2}, density.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	// The factor 2 is for spin.
	fmt.Printf("energy %.4f, bond orders %.3f and %.3f\n", 2*r.BandEnergy, 2*r.Matrix.At(0, 1), 2*r.Matrix.At(1, 2))
}
