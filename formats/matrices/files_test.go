package matrices_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"strings"
)

// The files here are made by the formats' descriptions. The tests in Python use NumPy's and SciPy's own.

var little, big = binary.LittleEndian, binary.BigEndian

func packed(order binary.ByteOrder, parts ...any) string {
	var file bytes.Buffer
	for _, part := range parts {
		if err := binary.Write(&file, order, part); err != nil {
			panic(err)
		}
	}
	return file.String()
}

func gzipped(file string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(file))
	_ = w.Close()
	return b.String()
}

func npy(dtype, shape string, elements any) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", dtype, shape)
	return "\x93NUMPY\x01\x00" + packed(little, uint16(len(header)), []byte(header), elements)
}

// npz takes names and arrays by turns. A later array takes the place of an earlier one of its name.
func npz(members ...string) string {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	for k := 0; k < len(members); k += 2 {
		w, _ := z.Create(members[k] + ".npy")
		_, _ = w.Write([]byte(members[k+1]))
	}
	_ = z.Close()
	return file.String()
}

func list(numbers ...int32) string { return npy("<i4", fmt.Sprint(len(numbers), ","), numbers) }

// scipy is the real sample in a compressed format, but for any changed arrays.
func scipy(format string, changes ...string) string {
	return npz(append([]string{
		"format", npy("|S3", "", []byte(format)), "shape", list(2, 2), "indptr", list(0, 2, 4),
		"indices", list(0, 1, 0, 1), "data", npy("<f8", "4,", realColumns),
	}, changes...)...)
}

// The samples are [[2, -0.5], [-0.5, 1]] and [[2, 1-3i], [1+3i, 1]].
var (
	realColumns    = []float64{2, -0.5, -0.5, 1}
	complexColumns = []complex128{2, 1 + 3i, 1 - 3i, 1}
)

func elsi[I int32 | int64](order binary.ByteOrder, kind, n I, starts []I, rows []int32, values any) string {
	return packed(order, [16]I{170915, -910910, kind, n, 2, I(len(rows))}, starts, rows, values)
}

func record(order binary.ByteOrder, row, column int32, value any) string {
	length := int32(8 + binary.Size(value))
	return packed(order, length, row, column, value, length)
}

// fortran is a line of numbers of one width.
func fortran(numbers ...float64) string {
	var line strings.Builder
	for _, x := range numbers {
		fmt.Fprintf(&line, "%24.15E", x)
	}
	return line.String() + "\n"
}

const (
	squareCaption = "#      REAL   NALLORB   NKPOINT\n"
	kPoint        = "#   IKPOINT\n 1\n# MATRIX\n"
	twoAtoms      = "#     NATOM\n 2\n#     IATOM    NNEIGH      NORB\n 1 5 1\n 2 1 1\n"
)

var (
	dftbSquare = squareCaption + " T 2 1\n" + kPoint + fortran(2, -0.5) + fortran(-0.5, 1)
	dftbCells  = twoAtoms + "1 0 1 0 0 0\n1.5\n1 1 2 0 0 0\n-0.375\n1 2 2 -1 0 0\n-0.125\n" +
		"1 3 1 1 0 0\n0.25\n1 4 1 -1 0 0\n0.25\n2 0 2 0 0 0\n1.0\n"
	cp2kUpper = "1 1" + fortran(2) + "1 2" + fortran(-0.5) + "2 2" + fortran(1)
)

var realFiles = map[string]string{
	"Matrix Market": "%%MatrixMarket matrix array real symmetric\n2 2\n2 -0.5 1\n",
	"npy":           npy("<f8", "2, 2", realColumns),
	"npy, half":     npy("<f2", "1L, 2L, 2L", []uint16{0x4000, 0xb800, 0xb800, 0x3c00}),
	"savez":         npz("energies", list(1, 2), "h", npy("<f8", "2, 2", realColumns)),
	"csr":           scipy("csr"),
	"csc":           scipy("csc"),
	"coo":           scipy("coo", "row", list(0, 1, 0, 1), "col", list(0, 0, 1, 1)),
	"coo, coords":   scipy("coo", "coords", npy("<i8", "2, 4", []int64{0, 1, 0, 1, 0, 0, 1, 1})),
	"bsr":           scipy("bsr", "indptr", list(0, 1), "indices", list(0), "data", npy("<f8", "1, 2, 2", realColumns)),
	"dia": scipy("dia", "offsets", list(-1, 0, 1),
		"data", npy("<f8", "3, 2", []float64{-0.5, 9, 2, 1, 9, -0.5})),
	"DFTB+, square":     dftbSquare,
	"DFTB+, real space": dftbCells,
	"CP2K":              "1 1 2.0\n1 2 -0.5\n2 1 -.5D+000\n2 2 1.0",
	"CP2K, upper":       cp2kUpper,
	"CP2K, saved again": "\ufeffA title\r\n1;1;2,0\r\n\r\n1;2;-0,5\r\n2;2;1\r\n",
	"CP2K, binary":      record(little, 1, 1, 2.0) + record(little, 1, 2, -0.5) + record(little, 2, 2, 1.0),
	"ELSI":              elsi(little, 0, 2, []int32{1, 3}, []int32{1, 2, 1, 2}, realColumns),
	"ELSI, wide":        elsi(little, 0, 2, []int64{1, 3}, []int32{1, 2, 1, 2}, realColumns),
}

var complexFiles = map[string]string{
	"npy":          npy("<c8", "2, 2", []complex64{2, 1 - 3i, 1 + 3i, 1}),
	"npy, Fortran": strings.Replace(npy("<c16", "2, 2, 1", complexColumns), "False", "True ", 1),
	"csc":          scipy("csc", "data", npy("<c16", "4,", complexColumns)),
	"DFTB+":        squareCaption + " F 2 1\n" + kPoint + fortran(2, 0, 1, 3) + fortran(1, -3, 1, 0),
	"CP2K":         "1 1" + fortran(2, 0) + "1 2" + fortran(1, -3) + "2 2" + fortran(1, 0),
	"CP2K, binary": record(big, 1, 1, 2+0i) + record(big, 1, 2, 1-3i) + record(big, 2, 2, 1+0i),
	"ELSI":         elsi(big, 1, 2, []int32{1, 3}, []int32{1, 2, 1, 2}, complexColumns),
	"ELSI, wide":   elsi(big, 1, 2, []int64{1, 3}, []int32{1, 2, 1, 2}, complexColumns),
}
