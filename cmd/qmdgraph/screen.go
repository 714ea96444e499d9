package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
)

func screenCommand(s *session) *cobra.Command {
	o := assign.DefaultScreenOptions()
	command := &cobra.Command{
		Use:   "screen schwarz.mtx density.mtx",
		Short: "Count the loads of a Fock build's tasks",
		Long: `Counts the shell quartets that survive Schwarz and density screening.
Both matrices have a row and a column for each shell.

-o gets CSV, task,i,j,load, with shells from 0, which assign reads.`,
		Example: "  qmdgraph screen schwarz.mtx density.mtx --threshold 1e-10 -o loads.csv",
		Args:    cobra.ExactArgs(2),
		RunE:    func(command *cobra.Command, paths []string) error { return screen(command.Context(), s, paths, o) },
	}
	command.Flags().Float64Var(&o.Threshold, "threshold", o.Threshold, "size under which a quartet is skipped")
	return command
}

func screen(ctx context.Context, s *session, paths []string, o assign.ScreenOptions) error {
	if err := s.begin(paths, &assign.ScreenResult{}); err != nil {
		return err
	}
	schwarz, err := readInput(ctx, s, paths[0], matrices.Read)
	if err != nil {
		return err
	}
	density, err := readInput(ctx, s, paths[1], matrices.Read)
	if err != nil {
		return err
	}
	o.Resources = s.resources
	r, err := assign.Screen(ctx, schwarz, density, o)
	if err != nil {
		return err
	}
	return s.finish(ctx, outcome{
		source: paths[0], title: "tasks", result: r,
		write: func(w io.Writer) error { return report.CSV(w, r.Tables()[0]) },
	})
}
