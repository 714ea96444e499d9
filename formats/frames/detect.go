package frames

import (
	"bytes"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/ctab"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/gromacs"
	"github.com/qmdgraph/qmdgraph/formats/internal/lammps"
	"github.com/qmdgraph/qmdgraph/formats/internal/pdb"
	"github.com/qmdgraph/qmdgraph/formats/internal/psf"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/formats/internal/xyz"
	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// detect takes the format of the first line that only one of them has.
func detect(head []byte, lines *text.Lines) (frame.Format, error) {
	head = bytes.TrimPrefix(head, []byte("\ufeff"))
	all := bytes.FieldsFunc(bytes.ReplaceAll(head, []byte("\u00a0"), []byte(" ")), func(r rune) bool {
		return r == '\n' || r == '\r'
	})
	if slices.ContainsFunc(all[:min(len(all), 8)], ctab.IsCounts) || bytes.Contains(head, []byte("\nM  END")) {
		return ctab.Format{}, nil
	}
	switch {
	case len(all) > 0 && bytes.HasPrefix(all[0], []byte("PSF")) && bytes.Contains(head, []byte("!NTITLE")):
		return psf.Format{}, nil
	case gromacs.IsGRO(all):
		return gromacs.GRO{}, nil
	case xyz.IsTinker(all):
		return xyz.Tinker{}, nil
	}
	for i, line := range all {
		words := text.Words(line)
		switch record := pdb.Record(line); {
		case new(lammps.Dump).Begins(line):
			return new(lammps.Dump), nil
		case lammps.ReaxFF{}.Begins(line):
			if bytes.Contains(line, []byte("No_Moles")) {
				return nil, fault.Invalid("this is a file of species, from fix reaxff/species; " +
					"give the one from fix reaxff/bonds, or a dump")
			}
			return lammps.ReaxFF{}, nil
		case len(words) == 2 && words[1] == "atoms" && text.IsNumbers([]byte(words[0])):
			return lammps.Data{}, nil
		case new(xyz.Format).Begins(line) && i < 8 && isXYZ(all[i+1:]):
			return new(xyz.Format), nil
		case (record == "ATOM" || record == "HETATM" || record == "CRYST1") && len(words) > 3,
			i > 8 && len(words) > 0 && slices.Contains([]string{"remark", "seqres", "compnd"}, words[0]):
			return new(pdb.Format), nil
		}
	}
	if len(all) == 0 && !lines.Next() && lines.Err() != nil {
		return nil, lines.Err()
	}
	if len(all) == 0 {
		return nil, fault.Invalid("the file is empty")
	}
	if slices.ContainsFunc(head, isControl) {
		return nil, notRead("a binary file of an unknown kind")
	}
	return nil, fault.Invalid("line 1: %s does not begin a LAMMPS dump, data or ReaxFF bond file, "+
		"or an XYZ, PDB, GRO, PSF, SD, DCD or XTC file", text.Quote(all[0]))
}

// isXYZ tells a number of atoms from a data file's title, by the lines after it that are not empty.
func isXYZ(rest [][]byte) bool {
	rest = slices.DeleteFunc(slices.Clone(rest[:min(len(rest), 16)]), func(line []byte) bool {
		return !text.HasData(line)
	})
	return len(rest) < 2 || len(text.Words(rest[0])) >= 4 || len(text.Words(rest[1])) >= 4
}
