package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/formats/metis"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/jobs/partitionfile"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

type partitionRequest struct {
	partition.Options
	initialPath, fixedPath, distancesPath string
	threshold                             float64
}

func partitionCommand(s *session) *cobra.Command {
	o := partitionRequest{Options: partition.DefaultOptions()}
	command := &cobra.Command{
		Use:   "partition G --parts K",
		Short: "Partition a graph or a hypergraph, or score a partition",
		Long: `Splits a METIS graph, an hMETIS hypergraph (.hgr) or the rows of a matrix into K blocks.
A matrix is a graph or, under cut-net and connectivity, has a net for each column.

-o gets a block a line, from 0, as gpmetis writes it.
--table blocks shows the core, halo, weight and cut of each block.`,
		Example: `  qmdgraph partition mesh.graph --parts 16 -o mesh.part
  qmdgraph partition P.mtx --threshold 1e-3 --parts 16 --objective core-halo
  qmdgraph partition mesh.graph --targets 0.3,0.7 --contiguous
  qmdgraph partition circuit.hgr --parts 8 --objective connectivity
  qmdgraph partition mesh.graph --initial mesh.part --method score`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, paths []string) error { return o.run(command.Context(), s, paths[0]) },
	}
	flags := command.Flags()
	flags.IntVar(&o.Parts, "parts", 0, "the number `K` of blocks")
	flags.StringVar((*string)(&o.Objective), "objective", string(o.Objective),
		"cut, volume or core-halo; for hypergraphs, cut-net or connectivity")
	flags.Float64Var(&o.Imbalance, "imbalance", o.Imbalance, "share by which a block may outweigh its target")
	flags.Float64Var(&o.Shortfall, "shortfall", o.Shortfall, "share by which a block may fall short of its target")
	flags.Var(shares(&o.Targets), "targets", "the share of each block, such as 0.3,0.7")
	flags.StringVar(&o.fixedPath, "fixed", "", "keep vertices in the blocks that `FILE` gives, one a line; -1 is free")
	flags.BoolVar(&o.Contiguous, "contiguous", false, "keep each block in one piece")
	flags.BoolVar(&o.Symmetrise, "symmetrise", false, "take an unsymmetric matrix or graph A as |A| + |A|ᵀ")
	flags.StringVar((*string)(&o.Effort), "effort", string(o.Effort), "fast, default or strong")
	flags.StringVar((*string)(&o.Method), "method", string(o.Method),
		"multilevel; anneal, as published for core-halo; or score, of --initial")
	flags.StringVar(&o.initialPath, "initial", "", "start from the partition in `FILE`")
	flags.BoolVar(&o.AllParts, "all-parts", false, "leave no block empty under core-halo")
	flags.IntVar(&o.Proposals, "proposals", o.Proposals, "length of --method anneal")
	flags.Var(levels(&o.Architecture), "architecture", "map onto a machine, such as 4:8 for 4 cores in each of 8 nodes")
	flags.Var(levels(&o.Distances), "distances", "cost of crossing each level of the machine, such as 1:10")
	flags.StringVar(&o.distancesPath, "distance-matrix", "", "map onto any machine, whose K x K distances are in `FILE`")
	flags.Float64Var(&o.threshold, "threshold", 0, "size that an element of a matrix must pass to be an edge")
	command.MarkFlagsOneRequired("parts", "architecture", "initial", "targets", "distance-matrix")
	return command
}

func (o *partitionRequest) run(ctx context.Context, s *session, path string) error {
	if err := s.begin([]string{path, o.initialPath, o.fixedPath, o.distancesPath}, &partition.Result{}); err != nil {
		return err
	}
	o.Resources, o.Seed = s.resources, s.seed
	input, err := readInput(ctx, s, path, partitionfile.Reader(path, o.threshold, o.Options))
	if err == nil && o.initialPath != "" {
		o.Initial, err = readInput(ctx, s, o.initialPath, metis.ReadPartition)
	}
	if err == nil && o.fixedPath != "" {
		o.Fixed, err = readInput(ctx, s, o.fixedPath, metis.ReadFixed)
	}
	if err == nil && o.distancesPath != "" {
		o.DistanceMatrix, err = readInput(ctx, s, o.distancesPath, graphs.ReadDistances)
	}
	if err != nil {
		return err
	}
	r, err := input.Solve(ctx, o.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var pattern *sparse.Matrix
	if s.plot != "" {
		if pattern, err = input.Pattern(ctx, o.Options); err != nil {
			return err
		}
	}
	return s.finish(ctx, outcome{
		source: path, title: "partition", result: r,
		write: func(w io.Writer) error { return metis.WritePartition(w, r.Blocks) },
		picture: func() *plot.Picture {
			return plot.Row(plot.Sparsity("the graph", pattern, nil), plot.Sparsity("its partition", pattern, r.Blocks))
		},
	})
}

func readGraph(ctx context.Context, s *session, path string, threshold float64) (*sparse.Graph, error) {
	return readInput(ctx, s, path,
		func(ctx context.Context, r io.Reader, resources kernels.Resources) (*sparse.Graph, error) {
			return graphs.Read(ctx, r, threshold, resources)
		})
}
