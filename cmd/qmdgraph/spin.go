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
	initialPath, partitionPath            string
	couplingsPath, siteHxPath, siteHzPath string
}

func spinCommand(s *session) *cobra.Command {
	o := spinRequest{Chain: spin.DefaultChain(spin.Full, 0), Options: spin.DefaultOptions()}
	command := &cobra.Command{
		Use:   "spin --model full|sz|field --sites L | --lattice NAME | --couplings FILE",
		Short: "Generate, order and partition the Hamiltonian of Heisenberg spins on any lattice",
		Long: `H = J Σ (SxSx + SySy + delta SzSz) + hx Σ Sx + hz Σ Sz, for spins of 1/2 on a ring,
on a --lattice, or with the bonds of --couplings.

-o gets the Hamiltonian if its name ends in .mtx or .npz, and else its METIS graph.
--parts with --order makes equal ranges of rows; without, the best partition that can be found.`,
		Example: "  qmdgraph spin --model sz --sites 24 --parts 8 -o sz24.graph --partition-out sz24.part\n" +
			"  qmdgraph spin --model sz --lattice square:4x4 --j2 0.5 -o j1j2.mtx",
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			flags, usual := command.Flags(), spin.DefaultChain(o.Model, o.Sites)
			if o.Hx != 0 && o.siteHxPath != "" || o.Hz != 0 && o.siteHzPath != "" {
				return errors.New("--site-hx and --site-hz take the place of --hx and --hz; give one or the other")
			}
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
	flags.IntVar(&o.Sites, "sites", 0, "the number `L` of spins, unless the lattice or the couplings give it")
	flags.StringVar(&o.Lattice, "lattice", "",
		"a `NAME` such as chain:16, ladder:8, square:4x4, triangular:4x3, kagome:2x2")
	flags.Float64Var(&o.J2, "j2", o.J2, "the coupling of next-nearest neighbours")
	flags.StringVar(&o.couplingsPath, "couplings", "", "read the bonds from `FILE`: i j J [delta] a line, sites from 0")
	flags.StringVar(&o.siteHxPath, "site-hx", "", "read each site's field along x from `FILE`, one a line")
	flags.StringVar(&o.siteHzPath, "site-hz", "", "read each site's field along z from `FILE`, one a line")
	flags.IntVar(&o.Up, "up", o.Up, "the up spins of the model sz; -1 is half")
	flags.Float64Var(&o.J, "j", o.J, "the coupling")
	flags.Float64Var(&o.Delta, "delta", o.Delta, "the anisotropy of the coupling along z")
	flags.Float64Var(&o.Hx, "hx", 0, "the field along x, of the model field (default 1)")
	flags.Float64Var(&o.Hz, "hz", 0, "the field along z (default: 1 for the model field, else 0)")
	flags.BoolVar(&o.Open, "open", false, "open ends in place of a ring or a torus")
	flags.StringVar((*string)(&o.Order), "order", "", "arithmetic, evbit, bitcount, evbitcount or resabit")
	flags.IntVar(&o.Parts, "parts", 0, "the number `K` of blocks")
	flags.Float64Var(&o.Imbalance, "imbalance", o.Imbalance, "the share by which a block may outweigh the mean")
	flags.StringVar(&o.initialPath, "initial", "", "score the partition in `FILE`: a block a line")
	flags.StringVar(&o.partitionPath, "partition-out", "", "write the block of each row to `FILE`")
	command.MarkFlagsOneRequired("sites", "lattice", "couplings")
	return command
}

func (o *spinRequest) readTerms(ctx context.Context, s *session) (err error) {
	o.Terms = new(spin.Terms)
	if o.couplingsPath != "" {
		o.Terms.Couplings, err = readInput(ctx, s, o.couplingsPath, spinfile.CouplingsReader(o.Delta))
	}
	if err == nil && o.siteHxPath != "" {
		o.Terms.SiteHx, err = readInput(ctx, s, o.siteHxPath, spins.ReadFields)
	}
	if err == nil && o.siteHzPath != "" {
		o.Terms.SiteHz, err = readInput(ctx, s, o.siteHzPath, spins.ReadFields)
	}
	return err
}

func (o *spinRequest) run(ctx context.Context, s *session) (err error) {
	inputs := []string{o.initialPath, o.couplingsPath, o.siteHxPath, o.siteHzPath}
	if err := s.begin(inputs, &spin.Result{}, o.partitionPath); err != nil {
		return err
	}
	if err := o.readTerms(ctx, s); err != nil {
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
		source: fmt.Sprintf("%d spins, model %s", r.Sites(), o.Model), result: r,
		write: spinfile.Writer(ctx, s.output, r, s.resources),
		picture: func() *plot.Picture {
			if o.Order != "" {
				return plot.Spin(ctx, o.Chain, o.Order)
			}
			return plot.Spin(ctx, o.Chain)
		},
	})
}
