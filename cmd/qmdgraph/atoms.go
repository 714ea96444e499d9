package main

import (
	"github.com/spf13/pflag"

	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// addAtomFlags adds those of the commands that read atoms and find their bonds.
func addAtomFlags(flags *pflag.FlagSet, lists *spelling.Rule, rule *molecule.BondRule, input *trajectory.Input) {
	flags.StringVar(&lists.Types, "types", "",
		"the `ELEMENTS` of type 1, 2 and so on, such as C,H,O,N, or of labels, such as OW=O (default: from the file)")
	flags.StringVar(&input.Topology, "topology", "", "take the elements from `FILE`, as a DCD or XTC file needs")
	flags.Float64SliceVar(&input.Cell, "cell", nil,
		"the periodic `CELL` of every frame: a,b,c or a,b,c,α,β,γ, in ångströms and degrees")
	flags.Lookup("cell").DefValue = ""
	flags.StringVar((*string)(&rule.Bonds), "bonds", string(rule.Bonds), "auto, listed or distance")
	flags.Float64Var(&rule.Scale, "scale", rule.Scale, "the longest bond, over the sum of two covalent radii")
	flags.StringVar(&lists.Cutoffs, "cutoffs", "",
		"the longest bond for some `PAIRS`, in ångströms, such as C-H=1.3,O-H=1.2")
	flags.Float64Var(&rule.MinOrder, "min-order", rule.MinOrder, "the least order of a listed bond")
	flags.StringVar(&lists.MinOrders, "min-orders", "", "the least order for some `PAIRS`, such as N-O=0.5")
}
