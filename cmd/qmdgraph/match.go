package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
)

type matchRequest struct {
	bmatch.Options
	capacitiesPath string
}

func matchCommand(s *session) *cobra.Command {
	o := matchRequest{Options: bmatch.DefaultOptions()}
	command := &cobra.Command{
		Use:   "match G.mtx --b B",
		Short: "Choose at most B edges at each vertex, and spread their weight",
		Long: `Maximises the sum over vertices of (the weight chosen there)^alpha.

-o gets the edges as CSV, u,v,weight, numbered from 1 as the input is.
--table vertices shows the edges and the load of each vertex.`,
		Example: "  qmdgraph match graph.mtx --b 5 --refine --bound -o edges.csv",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, paths []string) error { return o.run(command.Context(), s, paths[0]) },
	}
	flags := command.Flags()
	flags.IntVar(&o.B, "b", o.B, "the most edges `B` at a vertex")
	flags.StringVar(&o.capacitiesPath, "capacities", "", "read a b for each vertex from `FILE`, one a line")
	flags.Float64Var(&o.Alpha, "alpha", o.Alpha, "exponent of a vertex's load, over 0 and at most 1")
	flags.StringVar((*string)(&o.Algorithm), "algorithm", string(o.Algorithm), "greedy, lazy or local")
	flags.Float64Var(&o.Epsilon, "epsilon", o.Epsilon, "let an edge in that has this share of its best rival's gain")
	flags.BoolVar(&o.Refine, "refine", false, "raise the objective by local search")
	flags.BoolVar(&o.Bound, "bound", false, "compute a tight upper bound")
	command.MarkFlagsOneRequired("b", "capacities")
	command.MarkFlagsMutuallyExclusive("b", "capacities")
	return command
}

func (o *matchRequest) run(ctx context.Context, s *session, path string) error {
	if err := s.begin([]string{path, o.capacitiesPath}, &bmatch.Result{}); err != nil {
		return err
	}
	g, err := readInput(ctx, s, path, matrices.ReadPattern)
	if err == nil {
		o.Capacities, err = readCounts(ctx, s, o.capacitiesPath)
	}
	if err != nil {
		return err
	}
	o.Resources = s.resources
	r, err := bmatch.Solve(ctx, g, o.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for k := range r.U {
		r.U[k]++
		r.V[k]++
	}
	return s.finish(ctx, outcome{
		source: path, title: "matching", result: r,
		write:   func(w io.Writer) error { return report.CSV(w, r.Tables()[0]) },
		picture: func() *plot.Picture { return plot.Loads(r.Tables()[1], "load") },
	})
}
