// Bonds finds the structure of hydrazoic acid, HN3.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func main() {
	system := &molecule.System{
		Elements:  []molecule.Element{7, 7, 7, 1},
		Positions: [][3]float64{{0, 0, 0}, {1.13, 0, 0}, {2.37, 0, 0}, {2.70, 0.96, 0}},
	}
	r, err := bondorder.Solve(context.Background(), system, bondorder.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d double bonds, charges %d and %d\n", r.Double, r.Charges[0], r.Charges[1])
}
