// Fragments finds a water molecule that lies across the face of its cell, and a hydrogen atom.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func main() {
	system := &molecule.System{
		Elements:  []molecule.Element{8, 1, 1, 1},
		Positions: [][3]float64{{0.1, 5, 5}, {9.3, 5.5, 5}, {0.9, 5.5, 5}, {5, 5, 5}},
		Cell: molecule.Cell{
			Vectors:  [3][3]float64{{10, 0, 0}, {0, 10, 0}, {0, 0, 10}},
			Periodic: [3]bool{true, true, true},
		},
	}
	r, err := fragment.Solve(context.Background(), system, fragment.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d fragments, labels %d apart\n", r.Fragments, r.Labels[3]-r.Labels[1])
}
