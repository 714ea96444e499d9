package main

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/kernels/density"
)

func densityCommand(s *session) *cobra.Command {
	options := density.DefaultOptions()
	var occupied float64
	command := &cobra.Command{
		Use:   "density H.mtx... --occupied N",
		Short: "Density matrix of a Hamiltonian, by SP2",
		Long: `Computes the density matrix P of a real symmetric Hamiltonian H in a Matrix
Market file: the projector on its lowest N eigenvectors.

Tr P = N and band_energy = Tr PH, in the unit of H; apply the factor 2 for spin.
Several files are solved in turn, and -o gets the last P.
--table iterations shows how the solve converged.`,
		Example: "  qmdgraph density H.mtx.gz --occupied 1376 -o P.mtx",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			return runDensity(command.Context(), s, paths, occupied, options)
		},
	}
	flags := command.Flags()
	flags.Float64Var(&occupied, "occupied", 0, "the number `N` of doubly occupied orbitals: half the electrons (required)")
	flags.StringVar((*string)(&options.Method), "method", string(options.Method), "auto, dense or sparse")
	flags.Float64Var(&options.Threshold, "threshold", options.Threshold, "size under which elements of P may be dropped")
	cobra.CheckErr(command.MarkFlagRequired("occupied"))
	return command
}

func runDensity(ctx context.Context, s *session, paths []string, occupied float64, options density.Options) error {
	if err := s.begin(paths, &density.Result{}); err != nil {
		return err
	}
	options.Resources, options.Seed = s.resources, s.seed
	for step, path := range paths {
		h, err := readInput(ctx, s, path, mtx.Read)
		if err != nil {
			return err
		}
		r, err := density.Solve(ctx, density.System{Hamiltonian: h, Occupied: occupied}, options)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if step == len(paths)-1 {
			if err := s.save(r, func(w io.Writer) error { return mtx.Write(ctx, w, r.Matrix, s.resources) }); err != nil {
				return err
			}
		}
		if err := s.show(path+": density matrix, without the factor 2 for spin", r); err != nil {
			return err
		}
	}
	return nil
}
