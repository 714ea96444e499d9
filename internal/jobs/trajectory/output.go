package trajectory

import (
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/sdf"
	"github.com/qmdgraph/qmdgraph/internal/smiles"
)

// ending returns that of a file's name, before any .gz.
func ending(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// OutputWarning returns a message if a file's name promises a format that is not written; else "".
func OutputWarning(path string) string {
	others := strings.Fields(".xyz .extxyz .pdb .ent .pqr .pdbqt .mol2 .cif .mmcif .gro .cml .mae .inchi .data " +
		".lmp .dump .lammpstrj .csv .tsv .json .png .svg")
	if !slices.Contains(others, ending(path)) {
		return ""
	}
	return fmt.Sprintf("%s is written as SDF, whatever its ending says; name it .sdf, or .smi for SMILES", path)
}

// Write writes the molecule in the format that the file's name asks for: a line of SMILES for .smi, and else SDF.
// One that failed is an empty record or line, so that the others keep their places.
func (m *Molecule) Write(ctx context.Context, w io.Writer, path string) error {
	if ending(path) != ".smi" && ending(path) != ".smiles" {
		return sdf.Write(ctx, w, m.System, m.Result)
	}
	line := m.smiles()
	if name := strings.Join(strings.Fields(m.System.Name), " "); name != "" && line != "" {
		line += " " + name
	}
	_, err := io.WriteString(w, line+"\n")
	return err
}

// positions has whole molecules.
func (m *Molecule) positions() [][3]float64 {
	if m.Unwrapped != nil {
		return m.Unwrapped
	}
	return m.System.Positions
}

func (m *Molecule) smiles() string {
	const wedge, crossed, hash = 1, 3, 6
	s := smiles.Structure{
		Elements: m.System.Elements, Pairs: m.Pairs, Orders: m.Orders, Charges: m.Charges, Hydrogens: m.AddedHydrogens,
		Dative: m.Dative, Positions: m.positions(),
	}
	d := m.System.Drawing
	if d != nil {
		s.Isotopes = d.Isotopes
	}
	if d != nil && d.Flat {
		s.Lift = map[[2]int32]float64{}
		for k, pair := range m.System.Bonds {
			switch d.Stereo[k] {
			case wedge:
				s.Lift[pair] = 1
			case hash:
				s.Lift[pair] = -1
			case crossed:
				s.Lift[[2]int32{min(pair[0], pair[1]), max(pair[0], pair[1])}] = 0
			}
		}
	}
	return s.String()
}
