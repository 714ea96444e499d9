// Assign hands five tasks to two ranks. The two heaviest belong together.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/assign"
)

func main() {
	options := assign.DefaultOptions()
	options.Ranks = 2
	r, err := assign.Solve(context.Background(), []float64{3, 3, 2, 2, 2}, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("makespan %g, ranks %d apart\n", r.Makespan, r.Owners[0]-r.Owners[1])
}
