package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/jobs/matrixout"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

type densityRequest struct {
	density.Options
	occupied     float64
	overlapPaths []string
	weightedPath string
	atomsPath    string
	initialPath  string
	weights      []float64
	// outputs and weightedOutputs have a file for each channel, if they were asked for.
	outputs, weightedOutputs []string
}

func densityCommand(s *session) *cobra.Command {
	o := densityRequest{Options: density.DefaultOptions()}
	command := &cobra.Command{
		Use:   "density H.mtx... --occupied N",
		Short: "Density matrix of a Hamiltonian",
		Long: `Computes the density matrix P of a real symmetric or complex Hermitian
Hamiltonian H: the projector on its lowest N eigenvectors. H may be a Matrix Market,
NumPy, SciPy, DFTB+, CP2K or ELSI file. A matrix is written as SciPy's .npz if its
name ends so, and else as Matrix Market.

Tr P = N and band_energy = Tr PH, in the unit of H; apply the factor 2 for spin.
Several files are MD steps, each started from the last; -o gets the last P.
With --weights, the matrices in the files are k-points or spins under one Fermi
level instead, and -o P.mtx writes P.1.mtx, P.2.mtx and so on.
--table takes iterations, which shows how the solve converged, and those that
--levels, --dos and --atoms fill.`,
		Example: "  qmdgraph density H.mtx.gz --occupied 1376 -o P.mtx",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if !command.Flags().Changed("occupied") {
				if !command.Flags().Changed("chemical-potential") {
					return errors.New(`required flag(s) "occupied" not set; give it, or --chemical-potential`)
				}
				o.occupied = math.NaN()
			} else if o.ChemicalPotential == 0 { // the kernel refuses any other value
				return errors.New("both occupied and chemical_potential are given; leave one out")
			}
			return o.run(command.Context(), s, paths)
		},
	}
	flags := command.Flags()
	flags.Float64Var(&o.occupied, "occupied", 0, "the number `N` of doubly occupied orbitals: half the electrons")
	flags.StringArrayVar(&o.overlapPaths, "overlap", nil,
		"the overlap matrix in `FILE`: once, or once for each step or channel")
	flags.Float64Var(&o.OverlapCutoff, "overlap-cutoff", o.OverlapCutoff,
		"drop the directions of the overlap whose eigenvalues are under this (default: none)")
	flags.StringVar((*string)(&o.Method), "method", string(o.Method),
		"auto for the fastest; sparse, dense or graph for SP2; eigen to diagonalise")
	flags.Float64Var(&o.Threshold, "threshold", o.Threshold, "size under which elements of P may be dropped")
	flags.IntVar(&o.Parts, "parts", o.Parts, "the number `K` of blocks for --method graph (default: the cheapest)")
	flags.StringVar(&o.initialPath, "initial", "",
		"the partition for --method graph; `FILE` has the block of each orbital")
	flags.Float64Var(&o.KT, "kt", o.KT, "electronic temperature, in the unit of H")
	flags.StringVar(&o.weightedPath, "energy-weighted", "", "write the last step's PHP to `FILE`")
	flags.Float64Var(&o.ChemicalPotential, "chemical-potential", o.ChemicalPotential,
		"fix the Fermi level at `MU`, in place of --occupied")
	flags.Lookup("chemical-potential").DefValue = "0" // so that the help shows no default
	flags.StringVar((*string)(&o.Smearing), "smearing", string(o.Smearing),
		"fermi, gaussian, methfessel-paxton or cold, of the width --kt")
	flags.Float64SliceVar(&o.weights, "weights", nil, "make the matrices channels with these `WEIGHTS`, such as 0.25,0.75")
	flags.Lookup("weights").DefValue = ""
	flags.BoolVar(&o.Pattern, "pattern", o.Pattern, "give P and PHP on exactly the entries that H or S lists")
	flags.IntVar(&o.Levels, "levels", o.Levels, "fill the table levels with `K` on each side of the Fermi level")
	flags.Float64Var(&o.DOS, "dos", o.DOS,
		"fill the table dos, and draw it in --plot, with each level a Gaussian of standard deviation `WIDTH`")
	flags.StringVar(&o.atomsPath, "atoms", "",
		"fill the tables populations and bond_orders; `FILE` has the atom of each orbital, from 0, one a line")
	return command
}

func (o *densityRequest) run(ctx context.Context, s *session, paths []string) (err error) {
	if count := len(o.overlapPaths); count > 1 && count != len(paths) && o.weights == nil {
		return fmt.Errorf("there are %d overlaps for %d Hamiltonians; give --overlap once, or once for each",
			count, len(paths))
	}
	if o.outputs, err = channelPaths(s.output, len(o.weights)); err != nil {
		return err
	}
	if o.weightedOutputs, err = channelPaths(o.weightedPath, len(o.weights)); err != nil {
		return err
	}
	s.output = "" // finish writes the files of -o
	inputs := slices.Concat(paths, o.overlapPaths, []string{o.atomsPath, o.initialPath})
	if err := s.begin(inputs, &density.Result{}, slices.Concat(o.weightedOutputs, o.outputs)...); err != nil {
		return err
	}
	if o.Atoms, err = readCounts(ctx, s, o.atomsPath); err != nil {
		return err
	}
	if o.Initial, err = readCounts(ctx, s, o.initialPath); err != nil {
		return err
	}
	o.Resources, o.Seed = s.resources, s.seed
	if o.weights != nil {
		return o.runChannels(ctx, s, paths)
	}
	return o.runSteps(ctx, s, paths)
}

// runSteps solves one file after another.
func (o *densityRequest) runSteps(ctx context.Context, s *session, paths []string) (err error) {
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
	if err := draftMatrices(ctx, s, o.weightedOutputs, r.EnergyWeightedMatrices); err != nil {
		return err
	}
	if err := draftMatrices(ctx, s, o.outputs, r.Matrices); err != nil {
		return err
	}
	return s.finish(ctx, outcome{
		source: path, title: densityTitle, result: r,
		picture: func() *plot.Picture { return densityPicture(h, r) },
	})
}

func draftMatrices(ctx context.Context, s *session, paths []string, all []*sparse.Matrix) error {
	for k, path := range paths {
		if err := s.drafts.Write(path, matrixout.Writer(ctx, path, all[k], s.resources)); err != nil {
			return err
		}
	}
	return nil
}

// densityPicture draws the density of states, if it was asked for, and else the matrices and the convergence.
func densityPicture(h *sparse.Matrix, r *density.Result) *plot.Picture {
	if states, err := report.FindTable(r, "dos"); err == nil && states.Rows() > 0 {
		return plot.DOS(states, r.ChemicalPotential)
	}
	both := plot.Row(plot.Sparsity("H", h, r.Blocks), plot.Sparsity("P", r.Matrix, r.Blocks))
	if r.Iterations == 0 {
		return both
	}
	return plot.Row(both, plot.Convergence(r.Tables()[0]))
}
