package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/loads"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
)

type assignRequest struct {
	assign.Options
	speedsPath, capacitiesPath string
}

func assignCommand(s *session) *cobra.Command {
	o := assignRequest{Options: assign.DefaultOptions()}
	command := &cobra.Command{
		Use:   "assign loads.csv --ranks R",
		Short: "Hand tasks of known load to ranks",
		Long: `Reads a table with the columns task and load, or a load a line.

-o gets CSV, task,rank, with ranks from 0.
--table ranks shows the tasks, load and time of each rank.`,
		Example: "  qmdgraph assign loads.csv --ranks 1024 -o owners.csv",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, paths []string) error { return o.run(command.Context(), s, paths[0]) },
	}
	flags := command.Flags()
	flags.IntVar(&o.Ranks, "ranks", 0, "the number `R` of ranks")
	flags.StringVar((*string)(&o.Method), "method", string(o.Method), "balanced or submodular")
	flags.StringVar(&o.speedsPath, "speeds", "", "read the speed of each rank from `FILE`, one a line")
	flags.StringVar(&o.capacitiesPath, "capacities", "", "read the most tasks of each rank from `FILE`, one a line")
	command.MarkFlagsOneRequired("ranks")
	return command
}

func (o *assignRequest) run(ctx context.Context, s *session, path string) error {
	if err := s.begin([]string{path, o.speedsPath, o.capacitiesPath}, &assign.Result{}); err != nil {
		return err
	}
	list, err := readInput(ctx, s, path, loads.Read)
	if err == nil {
		o.Speeds, err = readNumbers(ctx, s, o.speedsPath)
	}
	if err == nil {
		o.Capacities, err = readCounts(ctx, s, o.capacitiesPath)
	}
	if err != nil {
		return err
	}
	o.Resources = s.resources
	r, err := assign.Solve(ctx, list.Loads, o.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return s.finish(ctx, outcome{
		source: path, title: "assignment", result: r,
		write: func(w io.Writer) error {
			owners := r.Tables()[1]
			if list.Tasks != nil {
				owners.Columns[0].Values = list.Tasks
			}
			return report.CSV(w, owners)
		},
		picture: func() *plot.Picture { return plot.Loads(r.Tables()[0], "time") },
	})
}
