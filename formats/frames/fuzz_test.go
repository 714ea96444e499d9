package frames_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// fuzz holds that whatever is read can be solved, or is refused by name.
func fuzz(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, true)
		f.Add(seed+seed, false)
	}
	f.Fuzz(func(t *testing.T, file string, typed bool) {
		options := frames.Options{Resources: kernels.Resources{Threads: 1, MemoryLimit: 1 << 26}}
		if typed {
			options.Types = someTypes
		}
		fragments, orders := fragment.DefaultOptions(), bondorder.DefaultOptions()
		fragments.Resources, orders.Resources = options.Resources, options.Resources
		for s, err := range frames.Read(t.Context(), strings.NewReader(file), options) {
			var ordersErr error
			if err == nil {
				_, err = fragment.Solve(t.Context(), s, fragments)
				_, ordersErr = bondorder.Solve(t.Context(), s, orders)
			}
			for _, err := range []error{err, ordersErr} {
				if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
					t.Fatal(err)
				}
			}
		}
	})
}

var water = &molecule.System{Elements: []molecule.Element{8, 1, 1}, Positions: [][3]float64{{1, 1, 1}, {1.9, 1, 1}, {0.7, 1.9, 1}}}

func FuzzXYZ(f *testing.F) {
	fuzz(f, writers["xyz"](water), "2\ncharge=-1 pbc=[T,T,F] Lattice=[[2,0,0],[1,2,0],[0,0,9]] Origin=\"1 1 1\"\nC 0 0 0\n7 1.2 0 0\n")
}

func FuzzDump(f *testing.F) {
	fuzz(f, writers["dump"](water),
		"ITEM: UNITS\nnano\nITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS xy xz yz pp pp ff\n0 2 .1\n0 2 0\n0 2 0\nITEM: ATOMS mass type xu yu zu\n12 2 1 1 1\n16 1 1.1 1 1\n")
}

func FuzzData(f *testing.F) {
	fuzz(f, writers["data"](water),
		"t\n2 atoms\n1 bonds\n"+box+"1 0 0 xy xz yz\nAtom Type Labels\n1 C\nAtoms # full\n1 1 C 0 0 0 0\n2 1 1 0 1 0 0\nBonds\n1 1 1 2\n")
}

func FuzzReaxFF(f *testing.F) { fuzz(f, reaxff) }

func FuzzPDB(f *testing.F) {
	fuzz(f, writers["pdb"](water), "MODEL 1\n"+writers["pdb"](water)+"CONECT 1000  997  994\nENDMDL\n")
}

func FuzzSDF(f *testing.F) {
	fuzz(f, record(water), record(&molecule.System{Elements: []molecule.Element{8, 8}, Positions: [][3]float64{{1e5}, {1e5, 1.2}}, Charge: -1}))
}
