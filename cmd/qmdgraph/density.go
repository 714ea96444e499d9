package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/jobs/matrixout"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

type densityRequest struct {
	density.Options
	occupied     float64
	overlapPaths []string
	weightedPath string
}

func densityCommand(s *session) *cobra.Command {
	o := densityRequest{Options: density.DefaultOptions()}
	command := &cobra.Command{
		Use:   "density H.mtx... --occupied N",
		Short: "Density matrix of a Hamiltonian",
		Long: `Computes the density matrix P of a real symmetric Hamiltonian H: the projector on
its lowest N eigenvectors. H may be a Matrix Market, NumPy, SciPy, DFTB+, CP2K or
ELSI file. A matrix is written as SciPy's .npz if its name ends so, and else as
Matrix Market.

Tr P = N and band_energy = Tr PH, in the unit of H; apply the factor 2 for spin.
Several files are MD steps, each started from the last; -o gets the last P.
--table iterations shows how the solve converged.`,
		Example: "  qmdgraph density H.mtx.gz --occupied 1376 -o P.mtx",
		Args:    cobra.MinimumNArgs(1),
		RunE:    func(command *cobra.Command, paths []string) error { return o.run(command.Context(), s, paths) },
	}
	flags := command.Flags()
	flags.Float64Var(&o.occupied, "occupied", 0, "the number `N` of doubly occupied orbitals: half the electrons (required)")
	flags.StringArrayVar(&o.overlapPaths, "overlap", nil, "the overlap matrix in `FILE`: once, or once for each step")
	flags.Float64Var(&o.OverlapCutoff, "overlap-cutoff", o.OverlapCutoff,
		"drop the directions of the overlap whose eigenvalues are under this (default: none)")
	flags.StringVar((*string)(&o.Method), "method", string(o.Method),
		"auto for the fastest; sparse, dense or graph for SP2; eigen to diagonalise")
	flags.Float64Var(&o.Threshold, "threshold", o.Threshold, "size under which elements of P may be dropped")
	flags.IntVar(&o.Parts, "parts", o.Parts, "the number `K` of blocks for --method graph (default: the cheapest)")
	flags.Float64Var(&o.KT, "kt", o.KT, "electronic temperature, in the unit of H")
	flags.StringVar(&o.weightedPath, "energy-weighted", "", "write the last step's PHP to `FILE`")
	cobra.CheckErr(command.MarkFlagRequired("occupied"))
	return command
}

func (o *densityRequest) run(ctx context.Context, s *session, paths []string) (err error) {
	if count := len(o.overlapPaths); count > 1 && count != len(paths) {
		return fmt.Errorf("there are %d overlaps for %d Hamiltonians; give --overlap once, or once for each", count, len(paths))
	}
	if err := s.begin(slices.Concat(paths, o.overlapPaths), &density.Result{}, o.weightedPath); err != nil {
		return err
	}
	o.Resources, o.Seed = s.resources, s.seed
	solve, system := density.Solve, density.System{Occupied: o.occupied}
	if len(paths) > 1 {
		solve = new(density.Solver).Solve
	}
	for step, path := range paths {
		system.Hamiltonian, err = readInput(ctx, s, path, matrices.Read)
		if err == nil && step < len(o.overlapPaths) {
			system.Overlap, err = readInput(ctx, s, o.overlapPaths[step], matrices.Read)
		}
		if err != nil {
			return err
		}
		if len(o.overlapPaths) > 0 {
			path += " with " + o.overlapPaths[min(step, len(o.overlapPaths)-1)]
		}
		last := step == len(paths)-1
		o.EnergyWeighted = last && o.weightedPath != ""
		r, err := solve(ctx, system, o.Options)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if last {
			err = o.finish(ctx, s, path, system.Hamiltonian, r)
		} else {
			err = s.show(path, densityTitle, r)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

const densityTitle = "density matrix, without the factor 2 for spin"

func (o *densityRequest) finish(
	ctx context.Context, s *session, path string, h *sparse.Matrix, r *density.Result,
) error {
	if o.weightedPath != "" {
		write := matrixout.Writer(ctx, o.weightedPath, r.EnergyWeighted, s.resources)
		if err := s.drafts.Write(o.weightedPath, write); err != nil {
			return err
		}
	}
	return s.finish(ctx, outcome{
		source: path, title: densityTitle, result: r,
		write:   matrixout.Writer(ctx, s.output, r.Matrix, s.resources),
		picture: func() *plot.Picture { return densityPicture(h, r) },
	})
}

func densityPicture(h *sparse.Matrix, r *density.Result) *plot.Picture {
	both := plot.Row(plot.Sparsity("H", h, r.Blocks), plot.Sparsity("P", r.Matrix, r.Blocks))
	if r.Iterations == 0 {
		return both
	}
	return plot.Row(both, plot.Convergence(r.Tables()[0]))
}
