// Spin halves the states of ten spins with five up, and counts the elements of their Hamiltonian.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

func main() {
	options := spin.DefaultOptions()
	options.Parts = 2
	r, err := spin.Solve(context.Background(), spin.DefaultChain(spin.Sz, 10), options)
	if err != nil {
		log.Fatal(err)
	}
	nnz, err := r.Count(context.Background(), 0, r.Size(), options.Resources)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d rows, cut %d, %d elements\n", r.Size(), r.Cut, nnz)
}
