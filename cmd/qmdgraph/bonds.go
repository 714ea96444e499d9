package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

type bondsRequest struct {
	trajectory.Bonds
	lists         spelling.Rule
	hydrogensPath string
	frame         int
}

func bondsCommand(s *session) *cobra.Command {
	o := bondsRequest{Bonds: trajectory.Bonds{Options: bondorder.DefaultOptions(), Frame: trajectory.Every}}
	command := &cobra.Command{
		Use:   "bonds FILE",
		Short: "Bond orders and formal charges of each molecule in a file",
		Long: `Finds the Lewis structure of each record of an SDF, XYZ, PDB or LAMMPS file.

-o gets them as SDF, or as SMILES if its name ends in .smi.
A molecule that fails is reported, and is an empty record there.
--table takes bonds and atoms, which count from 1 as in SDF.`,
		Example: "  qmdgraph bonds ion.xyz --charge -1 -o ion.sdf",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, paths []string) error {
			if command.Flags().Changed("frame") {
				if o.Frame = o.frame; o.frame < 0 {
					return fault.Invalid("frame is %d; frames count from 0", o.frame)
				}
			}
			return o.run(command.Context(), s, paths[0])
		},
	}
	flags := command.Flags()
	addAtomFlags(flags, &o.lists, &o.BondRule, &o.Input)
	flags.Func("charge", "the total charge `Q` of each molecule, or auto (default: the file's, or 0)", o.setCharge)
	flags.BoolVar(&o.MetalBonds, "metal-bonds", false,
		"keep the contacts of metal ions with their ligands, as dative bonds")
	flags.IntVar(&o.frame, "frame", 0, "take only the frame or record `N`, counting from 0")
	flags.StringVar(&o.hydrogensPath, "hydrogens", "",
		"read the hydrogens that each atom lacks from `FILE`, one count a line")
	return command
}

func (o *bondsRequest) setCharge(value string) error {
	if o.Charge, o.AutoCharge = nil, strings.EqualFold(value, "auto"); o.AutoCharge {
		return nil
	}
	charge, err := strconv.ParseInt(value, 0, 0)
	if err != nil {
		return errors.New("it must be a whole number, or auto")
	}
	o.Charge = new(int(charge))
	return nil
}

func (o *bondsRequest) run(ctx context.Context, s *session, path string) error {
	if err := s.begin([]string{path, o.hydrogensPath, o.Topology}, &bondorder.Result{}); err != nil {
		return err
	}
	var typesErr, err error
	o.Types, typesErr = o.lists.Parse(&o.BondRule)
	if o.Hydrogens, err = readCounts(ctx, s, o.hydrogensPath); cmp.Or(typesErr, err) != nil {
		return cmp.Or(typesErr, err)
	}
	o.Resources, o.Warn = s.resources, func(message string) { s.warn("%s: warning: %s", path, message) }
	if message := trajectory.OutputWarning(s.output); message != "" {
		s.warn("warning: %s", message)
	}
	all, failed := 0, 0
	err = s.stream(ctx, path, func(input io.Reader, out *streams) error {
		return o.Run(ctx, input, func(m *trajectory.Molecule) error {
			if all++; m.Err != nil {
				failed++
				s.warn("%s: %v", path, m.Err)
			}
			if out.output != nil {
				if err := m.Write(ctx, out.output, s.output); err != nil {
					return err
				}
			}
			if m.Err == nil && all == failed+1 {
				if err := s.draw(func() *plot.Picture { return plot.Molecule(m.System, m.Result) }); err != nil {
					return err
				}
			}
			for k, pair := range m.Pairs {
				m.Pairs[k] = [2]int32{pair[0] + 1, pair[1] + 1}
			}
			return cmp.Or(out.add(m, "molecule", m.Number), showMolecule(s, path, m))
		})
	})
	if err == nil && failed > 0 {
		return fault.Invalid("%s: %d of %d molecules failed; the others are kept", path, failed, all)
	}
	return err
}

func showMolecule(s *session, path string, m *trajectory.Molecule) error {
	const mostShown = 20
	warnings := s.showWarnings(fmt.Sprintf("%s: molecule %d", path, m.Number), m)
	if shown := s.json || !s.quiet && m.Err == nil; !shown {
		return nil
	}
	var atoms, electrons []int32
	var names []string
	for i, unpaired := range m.UnpairedAt {
		if unpaired > 0 {
			atoms, electrons = append(atoms, int32(i+1)), append(electrons, unpaired)
			names = append(names, fmt.Sprintf("%v%d", m.System.Elements[i], i+1))
		}
	}
	if s.bar.erase(); s.json {
		radicals := &table.Table{Name: "unpaired_atoms", Columns: []table.Column{{Values: atoms}, {Values: electrons}}}
		return report.JSON(s.stdout, m.Figures(), warnings, s.shownTables(m), radicals)
	}
	line := fmt.Sprintf("molecule %d: %d atoms, %d bonds, %d double, %d triple, charge %d",
		m.Number, len(m.Charges), len(m.Pairs), m.Double, m.Triple, m.Charge)
	if len(names) > mostShown {
		names = append(names[:mostShown], "and more, which --table atoms shows")
	}
	if m.Unpaired > 0 {
		line += fmt.Sprintf("; %d unpaired, on %s", m.Unpaired, strings.Join(names, ", "))
	}
	var added int32
	for _, count := range m.AddedHydrogens {
		added += count
	}
	if added > 0 {
		line += fmt.Sprintf("; %d hydrogens added", added)
	}
	if m.Doubtful > 0 {
		line += fmt.Sprintf("; %d doubtful atoms", m.Doubtful)
	}
	return s.showLine(line, m)
}
