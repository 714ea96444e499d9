// Partition splits two triangles that one edge joins.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func main() {
	g := &sparse.Graph{Offsets: []int64{0, 2, 4, 7, 10, 12, 14}, Indices: []int32{1, 2, 0, 2, 0, 1, 3, 2, 4, 5, 3, 5, 3, 4}}
	options := partition.DefaultOptions()
	options.Parts = 2
	r, err := partition.Solve(context.Background(), g, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cut %d, blocks %d apart\n", r.Cut, r.Blocks[2]^r.Blocks[3])
}
