package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/machine"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

type fragmentsRequest struct {
	*trajectory.Fragments
	lists                     spelling.Rule
	only, maskPath            string
	productsPath, networkPath string
	plotted                   []string
	pairs                     pairFiles

	// source is the file that is being read, and warnings what has been said of all so far.
	source   string
	warnings []string
}

func fragmentsCommand(s *session) *cobra.Command {
	o := fragmentsRequest{Fragments: trajectory.NewFragments()}
	command := &cobra.Command{
		Use:   "fragments FILE...",
		Short: "Molecules in each frame of a trajectory, and the reactions between frames",
		Long: `Finds the connected components of the bond graph in each frame of a LAMMPS dump, data or
ReaxFF bond file, or of an XYZ, PDB, GRO, DCD or XTC file. Several files are one run.

-o gets the species as CSV: frame,timestep,formula,count, and smiles if those are asked for.
--table takes reactions, fragments, atoms and species, of which a file gets those of all frames;
and reaction_totals and lifetimes, which sum up the run.`,
		Example: `  qmdgraph fragments bonds.reaxff --types C,H,O,N -o species.csv --table reactions=reactions.csv
  qmdgraph fragments run.dcd --topology start.pdb --species smiles --break-scale 1.45 --table reaction_totals`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if command.Flags().Changed("frame") && o.Frame < 0 {
				return fmt.Errorf("frame is %d; frames count from 0", o.Frame)
			}
			return o.run(command.Context(), s, paths)
		},
	}
	flags := command.Flags()
	addAtomFlags(flags, &o.lists, &o.BondRule, &o.Input)
	flags.IntVar(&o.Frame, "frame", o.Frame, "take only frame `I`, from 0 (default: all)")
	flags.IntVar(&o.First, "first", o.First, "begin at frame `I`, from 0")
	flags.IntVar(&o.Last, "last", o.Last, "end with frame `I` (default: the last)")
	// So that the help shows no default of its own:
	flags.Lookup("frame").DefValue, flags.Lookup("last").DefValue = "0", "0"
	flags.IntVar(&o.Stride, "stride", o.Stride, "take every `N`th frame")
	flags.Float64Var(&o.FrameTime, "frame-time", 0,
		"the `FEMTOSECONDS` between the file's frames (default: from the file)")
	flags.StringVar(&o.only, "only", "", "keep only these `ELEMENTS`, such as C,N")
	flags.Float64SliceVar(&o.Region, "region", nil, "keep only the atoms in a `BOX`: xlo,xhi,ylo,yhi,zlo,zhi")
	flags.Lookup("region").DefValue = ""
	flags.StringVar(&o.maskPath, "mask", "", "keep only the atoms whose line in `FILE` is not 0")
	flags.StringArrayVar(&o.pairs.paths, "pairs", nil,
		"list the bonds in `FILE`, the table bond_orders of a density matrix: once for each frame")
	flags.IntVar(&o.Persist, "persist", o.Persist,
		"`FRAMES` in a row for which a bond must be there, or gone, to count in a reaction")
	flags.Float64Var(&o.BreakScale, "break-scale", 0,
		"a bond lasts until it is longer than by this `SCALE`, such as 1.45")
	flags.Float64Var(&o.BreakOrder, "break-order", 0, "a listed bond lasts until it is weaker than this `ORDER`")
	flags.BoolVar(&o.Ions, "ions", false, "leave alkali and alkaline-earth atoms unbonded")
	flags.StringVar((*string)(&o.Species), "species", string(o.Species), "formula, or smiles to tell isomers apart")
	flags.StringVar(&o.productsPath, "products", "", "write one molecule of each species to `FILE`.sdf")
	flags.StringSliceVar(&o.plotted, "plot-species", nil,
		"the formulas or SMILES that --plot draws (default: the reactants, and those that change most)")
	flags.StringVar(&o.networkPath, "plot-network", "", "draw the network of reactions in `FILE`.svg or .png")
	return command
}

// prepare checks the request, and completes it from the flags.
func (o *fragmentsRequest) prepare(ctx context.Context, s *session, paths []string) error {
	inputs := slices.Concat(paths, []string{o.maskPath, o.Topology}, o.pairs.paths)
	err := s.begin(inputs, allTables{&fragment.Result{}}, o.productsPath, o.networkPath)
	if err := cmp.Or(err, checkPictureName(o.networkPath)); err != nil {
		return err
	}
	if o.plotted != nil && s.plot == "" {
		return fault.Invalid("--plot-species needs --plot")
	}
	var typesErr, onlyErr error
	o.Types, typesErr = o.lists.Parse(&o.BondRule)
	o.Only, onlyErr = spelling.Elements("only", o.only)
	mask, err := readNumbers(ctx, s, o.maskPath)
	if err := cmp.Or(typesErr, onlyErr, err); err != nil {
		return err
	}
	for _, number := range mask {
		o.Mask = append(o.Mask, number != 0)
	}
	o.Resources, o.Products = s.resources, o.productsPath != ""
	o.Reactions = o.networkPath != "" || s.asksFor("reactions", "reaction_totals", "lifetimes", "warnings")
	o.SkipCentres = !s.asksFor("fragments")
	o.Amend = func(system *molecule.System) error { return o.pairs.amend(ctx, s, system) }
	o.source, o.Warn = paths[0], func(message string) {
		s.warn("%s: warning: %s", o.source, message)
		o.warnings = append(o.warnings, message)
	}
	if message := trajectory.OutputWarning(o.productsPath); message != "" {
		s.warn("warning: %s", strings.TrimSuffix(message, ", or .smi for SMILES"))
	}
	return nil
}

func (o *fragmentsRequest) run(ctx context.Context, s *session, paths []string) error {
	if err := o.prepare(ctx, s, paths); err != nil {
		return err
	}
	// Frames are small and soon dropped, so the collector would run every few. An array that is never touched
	// takes no memory, and makes it wait longer.
	if s.resources.MemoryLimit == 0 && !machine.HasUlimit() {
		defer runtime.KeepAlive(make([]byte, 8<<20))
		prepareHeap()
	}
	var totals runTotals
	err := s.withStreams(ctx, func(out *streams) (err error) {
		last := out.split(func(name string) bool { return isOfSummary(name) || name == "warnings" })
		var sample speciesSample
		if totals.Summary, err = o.eachFrame(ctx, s, paths, out, &sample); err != nil {
			return err
		}
		if totals.warnings = o.warnings; totals.Summary != nil {
			err = o.saveSummary(ctx, s, last, totals)
		}
		if err != nil {
			return err
		}
		return s.draw(func() *plot.Picture { return sample.picture(o.plotted) })
	})
	if err != nil || totals.Summary == nil {
		return err
	}
	return showSummary(s, paths[0], totals)
}

// prepareHeap leaves free huge pages for the frames, which are each too small to ask for some.
// On a short run, faulting in small pages takes a tenth of the time.
func prepareHeap() {
	const bytes = 24 << 20
	if _, err := memory.Make[byte](memory.NewBudget(0), bytes, "the frames"); err == nil {
		runtime.GC()
	}
}

func (o *fragmentsRequest) eachFrame(
	ctx context.Context, s *session, paths []string, out *streams, sample *speciesSample,
) (*fragment.Summary, error) {
	long, told := s.asksFor("fragments", "atoms"), 0
	run, err := o.Start(ctx, func(r *fragment.Result) error {
		if s.plot != "" {
			sample.add(r)
		}
		if out.output != nil {
			if err := report.MoreCSV(out.output, r.SpeciesTable(), !out.begun); err != nil {
				return err
			}
		}
		frame := frameTables{r, long, o.warnings[told:]}
		told = len(o.warnings)
		return cmp.Or(out.add(frame, "frame", r.Frame), showFrame(s, frame))
	})
	if err != nil {
		return nil, err
	}
	for _, o.source = range paths {
		_, err := readInput(ctx, s, o.source, func(_ context.Context, r io.Reader, _ kernels.Resources) (any, error) {
			cut, err := run.Read(r)
			if cut != nil {
				o.Warn(cut.Error() + "; the frames before it are kept")
			}
			return nil, err
		})
		if err != nil {
			return nil, err
		}
	}
	summary, err := run.Finish()
	if err = cmp.Or(err, o.pairs.checkAllUsed()); err != nil {
		return nil, fmt.Errorf("%s: %w", o.source, err)
	}
	return summary, nil
}

func showFrame(s *session, r frameTables) error {
	const mostShown = 8
	if s.quiet && !s.json {
		return nil
	}
	if s.bar.erase(); s.json {
		names, counts := make([]string, len(r.Species)), make([]int64, len(r.Species))
		for k, species := range r.Species {
			names[k], counts[k] = species.Name(), int64(species.Count)
		}
		species := &table.Table{Name: "species", Columns: []table.Column{{Values: names}, {Values: counts}}}
		return report.JSON(s.stdout, r.Figures(), r.warnings, s.shownTables(r), species)
	}
	line := fmt.Sprintf("frame %d, timestep %d: %d atoms, %d bonds, %d fragments:",
		r.Frame, r.Timestep, r.Atoms, r.Bonds, r.Fragments)
	for _, species := range r.Species[:min(len(r.Species), mostShown)] {
		line += fmt.Sprintf(" %d %s,", species.Count, species.Name())
	}
	if len(r.Species) > mostShown {
		line += fmt.Sprintf(" and %d more species", len(r.Species)-mostShown)
	}
	return s.showLine(strings.TrimRight(line, ",:"), r)
}
