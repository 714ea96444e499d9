package frames

import (
	"bytes"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// others has the marks, each at its place, of binary files that are not read.
var others = []struct {
	place      int
	mark, name string
}{
	{0, "CDF\x01", "a NetCDF file"}, {0, "CDF\x02", "a NetCDF file"}, {0, "CDF\x05", "a NetCDF file"},
	{0, "\x89HDF", "an HDF5 file"},
	{0, "\x00\x00\x07\xc9", "a GROMACS TRR file"},
	{8, "VERSION", "a GROMACS TPR file"},
	{40, "GENERAL INFO", "a GROMACS TNG file"},
	{0, "- of Ulm", "an ASE trajectory"}, {0, "AFFormat", "an ASE trajectory"},
	{0, "\xdf\x65\xdf\x65\xdf\x65\xdf\x65", "a GSD file"},
	{8, "DUMP", "a binary LAMMPS dump"},
	{0, "LammpS RestartT", "a LAMMPS restart file"},
	{4, "VELD", "a DCD file of velocities"},
	{0, "\x93NUMPY", "a NumPy array"},
	{0, "SQLite format", "an SQLite database"},
}

// refuseNamed returns an error if a file begins as one of those does.
func refuseNamed(head []byte) error {
	for _, other := range others {
		isMarked := bytes.HasPrefix(head[min(other.place, len(head)):], []byte(other.mark))
		if isMarked && (other.place == 0 || slices.ContainsFunc(head[:other.place], isControl)) {
			return notRead(other.name)
		}
	}
	return nil
}

func notRead(what string) error {
	return fault.Invalid("this is %s, which is not read; convert it to DCD, XTC or extended XYZ, "+
		"or give it to Python as ase.Atoms or as an MDAnalysis Universe", what)
}

// isControl is true of a byte that no text has.
func isControl(c byte) bool { return c < '\t' || c > '\r' && c < 0x1a }
