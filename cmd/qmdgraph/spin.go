package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/metis"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/formats/spins"
	"github.com/qmdgraph/qmdgraph/internal/jobs/spinfile"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

type spinRequest struct {
	spin.Chain
	spin.Options
	initialPath, partitionPath string
}

func spinCommand(s *session) *cobra.Command {
	o := spinRequest{Chain: spin.DefaultChain(spin.Full, 0), Options: spin.DefaultOptions()}
	command := &cobra.Command{
		Use:   "spin --model full|sz|field --sites L",
		Short: "Generate, order and partition the Hamiltonian of a Heisenberg spin chain",
		Long: `H = J Σ (SxSx + SySy + delta SzSz) + hx Σ Sx + hz Σ Sz, for spins of 1/2 on a ring.

-o gets the Hamiltonian if its name ends in .mtx or .npz, and else its METIS graph.
--parts with --order makes equal ranges of rows; without, the best partition that can be found.`,
		Example: "  qmdgraph spin --model sz --sites 24 --parts 8 -o sz24.graph --partition-out sz24.part",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			flags, usual := command.Flags(), spin.DefaultChain(o.Model, o.Sites)
			if !flags.Changed("hx") {
				o.Hx = usual.Hx
			}
			if !flags.Changed("hz") {
				o.Hz = usual.Hz
			}
			if o.Parts == 0 && o.initialPath == "" && (o.partitionPath != "" || flags.Changed("parts")) {
				return errors.New("a partition needs --parts, from 1")
			}
			return o.run(command.Context(), s)
		},
	}
	flags := command.Flags()
	flags.StringVar((*string)(&o.Model), "model", string(o.Model), "full, sz or field")
	flags.IntVar(&o.Sites, "sites", 0, "the number `L` of spins")
	flags.IntVar(&o.Up, "up", o.Up, "the up spins of the model sz; -1 is half")
	flags.Float64Var(&o.J, "j", o.J, "the coupling")
	flags.Float64Var(&o.Delta, "delta", o.Delta, "the anisotropy of the coupling along z")
	flags.Float64Var(&o.Hx, "hx", 0, "the field along x, of the model field (default 1)")
	flags.Float64Var(&o.Hz, "hz", 0, "the field along z (default: 1 for the model field, else 0)")
	flags.BoolVar(&o.Open, "open", false, "an open chain in place of a ring")
	flags.StringVar((*string)(&o.Order), "order", "", "arithmetic, evbit, bitcount, evbitcount or resabit")
	flags.IntVar(&o.Parts, "parts", 0, "the number `K` of blocks")
	flags.Float64Var(&o.Imbalance, "imbalance", o.Imbalance, "the share by which a block may outweigh the mean")
	flags.StringVar(&o.initialPath, "initial", "", "score the partition in `FILE`: a block a line")
	flags.StringVar(&o.partitionPath, "partition-out", "", "write the block of each row to `FILE`")
	_ = command.MarkFlagRequired("sites")
	return command
}

func (o *spinRequest) run(ctx context.Context, s *session) (err error) {
	if err := s.begin([]string{o.initialPath}, &spin.Result{}, o.partitionPath); err != nil {
		return err
	}
	if o.initialPath != "" {
		if o.Initial, err = readInput(ctx, s, o.initialPath, metis.ReadPartition); err != nil {
			return err
		}
	}
	o.Resources, o.Seed = s.resources, s.seed
	r, err := spin.Solve(ctx, o.Chain, o.Options)
	if err == nil && o.partitionPath != "" {
		err = s.drafts.Write(o.partitionPath, func(w io.Writer) error {
			return spins.WritePartition(ctx, w, r, s.resources)
		})
	}
	if err != nil {
		return err
	}
	return s.finish(ctx, outcome{
		source: fmt.Sprintf("%d spins, model %s", o.Sites, o.Model), result: r,
		write: spinfile.Writer(ctx, s.output, r, s.resources),
		picture: func() *plot.Picture {
			if o.Order != "" {
				return plot.Spin(ctx, o.Chain, o.Order)
			}
			return plot.Spin(ctx, o.Chain)
		},
	})
}
