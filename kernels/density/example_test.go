package density_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/kernels/density"
)

func ExampleSolve() {
	ctx, options := context.Background(), density.DefaultOptions()
	file, err := os.Open("../../examples/data/water27.mtx.gz")
	if err != nil {
		log.Fatal(err)
	}
	h, err := mtx.Read(ctx, file, options.Resources)
	_ = file.Close()
	if err != nil {
		log.Fatal(err)
	}
	r, err := density.Solve(ctx, density.System{Hamiltonian: h, Occupied: 135}, options)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: trace %.3f, band energy %.3f hartree\n", r.Method, r.Trace, r.BandEnergy)
	// Output: eigen: trace 135.000, band energy -621.521 hartree
}
