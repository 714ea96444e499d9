package main

import (
	"cmp"

	"github.com/spf13/pflag"

	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// atomFlags are those of the commands that read atoms and find their bonds.
type atomFlags struct{ types, cutoffs, minOrders string }

func (a *atomFlags) add(flags *pflag.FlagSet, rule *molecule.BondRule) {
	flags.StringVar(&a.types, "types", "", "the `ELEMENTS` of type 1, 2 and so on, such as C,H,O,N (default: from the file)")
	flags.StringVar((*string)(&rule.Bonds), "bonds", string(rule.Bonds), "auto, listed or distance")
	flags.Float64Var(&rule.Scale, "scale", rule.Scale, "the longest bond, over the sum of two covalent radii")
	flags.StringVar(&a.cutoffs, "cutoffs", "", "the longest bond for some `PAIRS`, in ångströms, such as C-H=1.3,O-H=1.2")
	flags.Float64Var(&rule.MinOrder, "min-order", rule.MinOrder, "the least order of a listed bond")
	flags.StringVar(&a.minOrders, "min-orders", "", "the least order for some `PAIRS`, such as N-O=0.5")
}

// parse completes the rule, and returns the types.
func (a *atomFlags) parse(rule *molecule.BondRule) ([]molecule.Element, error) {
	var cutoffsErr, ordersErr error
	rule.Cutoffs, cutoffsErr = spelling.Pairs("cutoffs", a.cutoffs)
	rule.MinOrders, ordersErr = spelling.Pairs("min_orders", a.minOrders)
	types, err := spelling.Elements("types", a.types)
	return types, cmp.Or(err, cutoffsErr, ordersErr)
}
