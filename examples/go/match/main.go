// Match matches a path of weights 9, 16 and 9, where local search undoes Greedy's choice of the 16.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func main() {
	g := &sparse.Matrix{
		Rows: 4, Cols: 4,
		Offsets: []int64{0, 1, 3, 5, 6},
		Indices: []int32{1, 0, 2, 1, 3, 2},
		Values:  []float64{9, 9, 16, 16, 9, 9},
	}
	options := bmatch.DefaultOptions()
	options.B, options.Refine = 1, true
	r, err := bmatch.Solve(context.Background(), g, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d edges, objective %.1f\n", len(r.U), r.Objective)
}
