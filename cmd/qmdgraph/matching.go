package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/matching"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

func matchingCommand(s *session) *cobra.Command {
	return &cobra.Command{
		Use:   "matching G",
		Short: "A matching with the most edges, in any graph",
		Long: `Finds a maximum matching of a METIS graph, or of the graph of a matrix file. Weights are ignored.

-o gets the edges as CSV, u,v, numbered from 1 as the input is.`,
		Example: "  qmdgraph matching sheet.graph -o edges.csv",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, paths []string) error { return runMatching(command.Context(), s, paths[0]) },
	}
}

func runMatching(ctx context.Context, s *session, path string) error {
	if err := s.begin([]string{path}, &matching.Result{}); err != nil {
		return err
	}
	g, err := readGraph(ctx, s, path, 0)
	if err != nil {
		return err
	}
	r, err := matching.Solve(ctx, g, matching.Options{Resources: s.resources})
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var u, v []int32
	for i := range r.Mates {
		if r.Mates[i]++; int(r.Mates[i]) > i {
			u, v = append(u, int32(i+1)), append(v, r.Mates[i])
		}
	}
	edges := &table.Table{Columns: []table.Column{{Name: "u", Values: u}, {Name: "v", Values: v}}}
	return s.finish(ctx, outcome{
		source: path, title: "maximum matching", result: r,
		write: func(w io.Writer) error { return report.CSV(w, edges) },
	})
}
