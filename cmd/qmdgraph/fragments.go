package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

type fragmentsRequest struct {
	trajectory.Fragments
	lists          spelling.Rule
	only, maskPath string
	pairPaths      []string
}

func fragmentsCommand(s *session) *cobra.Command {
	o := fragmentsRequest{Fragments: trajectory.Fragments{Options: fragment.DefaultOptions(), Frame: trajectory.Every}}
	command := &cobra.Command{
		Use:   "fragments FILE",
		Short: "Molecules in each frame of a trajectory, and the reactions between frames",
		Long: `Finds the connected components of the bond graph in each frame of a LAMMPS dump,
data or ReaxFF bond file, or of an XYZ or PDB file.

-o gets the species as CSV: frame,timestep,formula,count.
--table takes reactions, fragments, atoms and species; a file gets those of all frames.`,
		Example: "  qmdgraph fragments bonds.reaxff --types C,H,O,N -o species.csv --table reactions=reactions.csv",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if command.Flags().Changed("frame") && o.Frame < 0 {
				return fmt.Errorf("frame is %d; frames count from 0", o.Frame)
			}
			return o.run(command.Context(), s, paths[0])
		},
	}
	flags := command.Flags()
	addAtomFlags(flags, &o.lists, &o.BondRule)
	flags.IntVar(&o.Frame, "frame", o.Frame, "take only frame `I`, from 0 (default: all)")
	flags.Lookup("frame").DefValue = "0" // so that the help shows no default of its own
	flags.StringVar(&o.only, "only", "", "keep only these `ELEMENTS`, such as C,N")
	flags.Float64SliceVar(&o.Region, "region", nil, "keep only the atoms in a `BOX`: xlo,xhi,ylo,yhi,zlo,zhi")
	flags.Lookup("region").DefValue = ""
	flags.StringVar(&o.maskPath, "mask", "", "keep only the atoms whose line in `FILE` is not 0")
	flags.StringArrayVar(&o.pairPaths, "pairs", nil,
		"list the bonds in `FILE`, the table bond_orders of a density matrix: once for each frame")
	flags.IntVar(&o.Persist, "persist", o.Persist, "`FRAMES` in a row for which a bond must be there, or gone, to count in a reaction")
	return command
}

func (o *fragmentsRequest) run(ctx context.Context, s *session, path string) error {
	if err := s.begin(append([]string{path, o.maskPath}, o.pairPaths...), &fragment.Result{}); err != nil {
		return err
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
	o.Resources = s.resources
	o.Reactions = slices.ContainsFunc(s.tables, func(request string) bool { return strings.HasPrefix(request, "reactions") })
	return s.stream(ctx, path, func(input io.Reader, out *streams) error {
		var species []*table.Table
		cut, err := o.eachFrame(ctx, s, input, func(r *fragment.Result) error {
			if s.plot != "" {
				species = append(species, r.SpeciesTable())
			}
			if out.output != nil {
				if err := report.MoreCSV(out.output, r.SpeciesTable(), !out.begun); err != nil {
					return err
				}
			}
			return cmp.Or(out.add(r, "frame", r.Frame), showFrame(s, r))
		})
		if cut != nil {
			s.warn("%s: %v; the frames before it are kept", path, cut)
		}
		if err != nil {
			return err
		}
		return s.draw(func() *plot.Picture { return plot.Species(species...) })
	})
}

func showFrame(s *session, r *fragment.Result) error {
	const mostShown = 8
	if s.quiet && !s.json {
		return nil
	}
	if s.bar.erase(); s.json {
		// The kernel has no warnings, and asking for their table would make the long ones.
		return report.JSON(s.stdout, r.Figures(), nil, s.shownTables(r), r.SpeciesTable())
	}
	line := fmt.Sprintf("frame %d, timestep %d: %d atoms, %d bonds, %d fragments:", r.Frame, r.Timestep, r.Atoms, r.Bonds, r.Fragments)
	for _, species := range r.Species[:min(len(r.Species), mostShown)] {
		line += fmt.Sprintf(" %d %s,", species.Count, species.Formula)
	}
	if len(r.Species) > mostShown {
		line += fmt.Sprintf(" and %d more species", len(r.Species)-mostShown)
	}
	return s.showLine(strings.TrimRight(line, ",:"), r)
}
