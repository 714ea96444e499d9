package matrices_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/assign"
	"github.com/qmdgraph/qmdgraph/kernels/bmatch"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

var small = kernels.Resources{MemoryLimit: 1 << 22}

func read(t *testing.T, file string) (*sparse.Matrix, error) {
	return matrices.Read(t.Context(), strings.NewReader(file), small)
}

func sample(values, imaginary []float64) *sparse.Matrix {
	return &sparse.Matrix{
		Rows: 2, Cols: 2, Offsets: []int64{0, 2, 4}, Indices: []int32{0, 1, 0, 1}, Values: values, Imaginary: imaginary,
	}
}

func TestEveryFormatGivesTheSameMatrixAndGraph(t *testing.T) {
	for want, files := range map[*sparse.Matrix]map[string]string{
		sample(realColumns, nil):                              realFiles,
		sample([]float64{2, 1, 1, 1}, []float64{0, -3, 3, 0}): complexFiles,
	} {
		for name, file := range files {
			pipe := iotest.OneByteReader(strings.NewReader(file))
			for _, r := range []io.Reader{strings.NewReader(file), pipe, strings.NewReader(gzipped(file))} {
				if got, err := matrices.Read(t.Context(), r, small); !reflect.DeepEqual(got, want) {
					t.Errorf("%s: got %+v, %v", name, got, err)
				}
			}
			g, err := graphs.Read(t.Context(), strings.NewReader(file), 0.25, small)
			if err != nil || !slices.Equal(g.Indices, []int32{1, 0}) {
				t.Errorf("%s as a graph: got %+v, %v", name, g, err)
			}
		}
	}
}

func TestSeveralMatricesAreAList(t *testing.T) {
	for name, file := range map[string]string{
		"k-points":      "T 1 2\n1\n3.0\n2\n4.0\n",
		"spins":         "T 1 1 2\n1 1\n3.0\n1 2\n4.0\n",
		"stack":         npy("<i2", "2, 1, 1", []int16{3, 4}),
		"stack, last":   npy("<i2", "1, 1, 2", []int16{3, 4}),
		"saved in turn": npy("|u1", "1, 1", []byte{3}) + npy("<f4", "1, 1", []float32{4}),
	} {
		all, err := matrices.ReadAll(t.Context(), strings.NewReader(file), small)
		if err != nil || len(all) != 2 || all[0].At(0, 0) != 3 || all[1].At(0, 0) != 4 {
			t.Errorf("%s: got %v, %v", name, all, err)
		}
		_, err = read(t, file)
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), "holds 2") {
			t.Errorf("%s, for one: got %v", name, err)
		}
	}
}

func TestListedZerosAreEntries(t *testing.T) {
	zeros := make([]float64, 4)
	for name, file := range map[string]string{
		"Matrix Market": "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 0\n2 1 0\n2 2 0\n",
		"SciPy":         scipy("csr", "data", npy("<f8", "4,", zeros)),
		"DFTB+":         "2\n1 2 1\n2 1 1\n1 0 1 0 0 0\n0\n1 1 2 0 0 0\n0\n2 0 2 0 0 0\n0\n",
		"CP2K":          "1 1 0.0\n1 2 0.0\n2 2 0.0\n",
		"ELSI":          elsi(little, 0, 2, []int32{1, 3}, []int32{1, 2, 1, 2}, zeros),
	} {
		if got, err := read(t, file); !reflect.DeepEqual(got, sample(zeros, nil)) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestErrorsNamePlaceAndCause(t *testing.T) {
	rows, array := []int32{1, 2, 1, 2}, realFiles["npy"]
	var stored bytes.Buffer
	_ = matrices.WriteNPZ(t.Context(), &stored, sample(realColumns, nil), small)
	for _, test := range [][2]string{
		{"", "the file is empty"},
		{"3 3 1\n1 1 1.0\n", "nor is it a matrix from NumPy"},
		{"1.0 0.5 0.0\n0.5 1.0 0.0\n0.0 0.0 1.0\n", "nor is it a matrix from NumPy"},
		{npy("|O", "2, 2", []byte{}), "byte 0: the array holds pickled"},
		{npy("<U3", "2, 2", []byte{}), "not real, complex or whole numbers"},
		{npy("<f8", "4,", realColumns), "the array's shape is (4)"},
		{npy("<f8", "1, 2", []float64{1, math.Inf(1)}), "row 1, column 2 (counting from 1) is not a finite"},
		{npy("<f8", "1000000, 1000000", realColumns), "truncated"},
		{npy("<f8", "99999999999999999999, 2", realColumns), "too large"},
		{strings.Replace(array, "\x01", "\x04", 1), "version of NumPy's format is 4"},
		{array + "x", "more data than the header gives"},
		{npz("h", array, "s", array), `2 square arrays, such as "h" and "s"`},
		{npz("a", list(1), "b", list(2)), "none of the 2 arrays"},
		{strings.ReplaceAll(npz("h", "text"), "h.npy", "h.mtx"), "zip file with no NumPy array"},
		{strings.Replace(stored.String(), packed(little, -0.5), packed(little, 0.5), 1), "checksum"},
		{scipy("lil"), `the sparse format is "lil"`},
		{scipy("coo"), `lacks its array "row"`},
		{scipy("csr", "indices", list(0, 1, 0, 2)), `array "indices", byte 80: 2 in the array is out of range`},
		{scipy("csr", "indices", npy("<f8", "4,", realColumns)), "whole numbers"},
		{scipy("csr", "indptr", list(0, 4, 3)), "the pointers decrease"},
		{scipy("csr", "indptr", list(0, 2, 3)), "the pointers end at 3"},
		{scipy("csr", "indptr", list(0, 4)), "needs 3 numbers"},
		{scipy("bsr", "data", npy("<f8", "1, 1, 4", realColumns)), "do not tile"},
		{elsi(little, 2, 2, []int32{1, 3}, rows, realColumns), "byte 8: ELSI's header gives the kind of data as 2"},
		{elsi(little, 0, 2, []int64{2, 3}, rows, realColumns), "byte 128: the column pointers begin at 2"},
		{elsi(little, 0, 2, []int32{1, 3}, []int32{0, 1, 0, 1}, realColumns), "byte 72: 0 in the row indices"},
		{elsi(little, 0, 2, []int32{1, 3}, rows, complexColumns), "byte 120: there is more data"},
		{"0 0 1.0\n", "line 1: the place (0, 0) is out of range"},
		{"1 1 1.0\n1 2 1.0 2.0\n", "line 2: this entry has more fields"},
		{"1 1 1.0\n2 2 NaN\n", "line 2: in CP2K's entry"},
		{"1 1 1.0\n1 2 1.0\n1 3 1.0\n2 2 1.0\n", "line 4: the file is truncated"},
		{cp2kUpper + cp2kUpper, "line 4: the rows begin again"},
		{cp2kUpper[:len(cp2kUpper)-5], "line 3: the file is truncated: it ends inside a number"},
		{record(little, 1, 1, 1.0) + record(little, 2, 2, 1i), "record 2: the file is damaged"},
		{dftbSquare[:len(dftbSquare)-5], "line 7: the file is truncated: it ends inside a number"},
		{dftbSquare + "1.0\n", "line 8: there is more data"},
		{"T 2 1\n1\n1.0 0.0 0.0\n0.0 1.0 0.0\n", "line 4: the matrix has more than the 4 numbers"},
		{"F 2000000000 1\n1\n1.0\n", "line 3: the file is truncated"},
		{"T 1 1\n1\n*******\n", "line 3: \"*******\" is a number that overflowed"},
		{twoAtoms + "1 0 3 0 0 0\n", "line 6: the atom 3 is out of range"},
		{twoAtoms + "2 0 2 0 0 0\n", "line 6: this block is of atom 2"},
		{strings.Replace(dftbCells, "2 0 2", "2 0 1", 1), "both sides of the diagonal"},
	} {
		_, err := read(t, test[0])
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), test[1]) {
			t.Errorf("got %v, want %q", err, test[1])
		}
	}
}

func TestNoPartOfAFileWithAHeaderIsAMatrix(t *testing.T) {
	for _, name := range []string{"npy", "csr", "DFTB+, square", "ELSI", "ELSI, wide"} {
		for _, file := range []string{strings.TrimSuffix(realFiles[name], "\n"), gzipped(realFiles[name])} {
			for length := range len(file) {
				if _, err := read(t, file[:length]); !errors.Is(err, kernels.ErrInvalidInput) {
					t.Errorf("%s, cut to %d bytes: got %v", name, length, err)
				}
			}
		}
	}
}

func TestBombsMeetALimit(t *testing.T) {
	huge := npy("|i1", "1000000, 1000000", make([]byte, 1000))
	for _, test := range [][2]string{
		{gzipped(huge), "unpacking the array would need 1 TB"},
		{npz("h", huge), "unpacking the array would need 1 TB"},
		{gzipped("PK\x03\x04" + string(make([]byte, 1<<23))), "the archive would need"},
		{npy("|i1", "1000000, 1, 1", []byte{}), "holds 1000000 matrices"},
		{"T 1 60000 60000\n", "line 1: the file holds 3600000000 matrices"},
		{npy("<f8", "2000000000, 0", []byte{}), "empty rows"},
		{scipy("csr", "shape", list(2e9, 2e9)), "empty rows"},
		{elsi[int32](little, 0, 2e9, nil, nil, []byte{}), "empty rows"},
		{"2000000000 2000000000 1.0\n", "empty rows"},
	} {
		if _, err := read(t, test[0]); !errors.Is(err, kernels.ErrLimit) || !strings.Contains(err.Error(), test[1]) {
			t.Errorf("got %v, want %q", err, test[1])
		}
	}
}

func TestReadingCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	resources := kernels.Resources{}
	first := strings.NewReader(npy("<f8", "1000000, 1000000", []byte{}))
	_, err := matrices.Read(ctx, io.MultiReader(first, zerosAfter(cancel)), resources)
	if !errors.Is(err, kernels.ErrCancelled) {
		t.Errorf("got %v", err)
	}
}

// zerosAfter is an endless stream that calls a function first.
type zerosAfter func()

func (first zerosAfter) Read(p []byte) (int, error) {
	first()
	clear(p)
	return len(p), nil
}

// anyMatrix draws a matrix with explicit zeros, which is often Hermitian, or nearly.
func anyMatrix(t *rapid.T) *sparse.Matrix {
	m := &sparse.Matrix{Offsets: []int64{0}, Indices: []int32{}, Values: []float64{}}
	m.Rows = rapid.IntRange(0, 4).Draw(t, "rows")
	m.Cols = m.Rows + rapid.IntRange(0, 1).Draw(t, "more columns")
	if rapid.Bool().Draw(t, "complex") {
		m.Imaginary = []float64{}
	}
	parts := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), rapid.Float64()), 25, 25).Draw(t, "parts")
	missing := rapid.SliceOfN(rapid.IntRange(0, 24), 0, 3).Draw(t, "missing")
	for i := range m.Rows {
		for j := range m.Cols {
			if slices.Contains(missing, 5*i+j) {
				continue
			}
			m.Indices, m.Values = append(m.Indices, int32(j)), append(m.Values, parts[5*min(i, j)+max(i, j)])
			if m.Imaginary != nil {
				m.Imaginary = append(m.Imaginary, float64(i-j)/4*parts[5*max(i, j)+min(i, j)])
			}
		}
		m.Offsets = append(m.Offsets, int64(m.NNZ()))
	}
	return m
}

type writer = func(context.Context, io.Writer, *sparse.Matrix, kernels.Resources) error

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := anyMatrix(t)
		for _, write := range []writer{matrices.WriteNPZ, mtx.Write} {
			var file bytes.Buffer
			if err := write(t.Context(), &file, m, small); err != nil {
				t.Fatal(err)
			}
			if got, err := matrices.Read(t.Context(), &file, small); !reflect.DeepEqual(got, m) {
				t.Fatalf("read %+v, %v; want %+v", got, err, m)
			}
		}
	})
}

func TestRealKernelsRefuseAComplexFile(t *testing.T) {
	m, _ := read(t, complexFiles["npy"])
	_, matchErr := bmatch.Solve(t.Context(), m, bmatch.DefaultOptions())
	_, screenErr := assign.Screen(t.Context(), m, m, assign.DefaultScreenOptions())
	for _, err := range []error{matchErr, screenErr} {
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), "complex") {
			t.Error(err)
		}
	}
}

func TestWritersRefuseNaN(t *testing.T) {
	m := sample(realColumns, []float64{0, math.NaN(), 0, 0})
	for _, write := range []writer{matrices.WriteNPZ, mtx.Write} {
		if err := write(t.Context(), io.Discard, m, small); !errors.Is(err, kernels.ErrInvalidInput) {
			t.Errorf("got %v", err)
		}
	}
}

// checkAnyFile wants matrices that can be written, or an error that blames the file.
func checkAnyFile(t *testing.T, file string) {
	all, err := matrices.ReadAll(t.Context(), strings.NewReader(file), small)
	for _, m := range all {
		err = errors.Join(err, matrices.WriteNPZ(t.Context(), io.Discard, m, kernels.Resources{}))
	}
	if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
		t.Fatal(err)
	}
}

func FuzzRead(f *testing.F) {
	for _, files := range []map[string]string{realFiles, complexFiles} {
		for _, file := range files {
			f.Add(file)
		}
	}
	f.Fuzz(checkAnyFile)
}

// FuzzSciPy changes the arrays inside an archive, which its checksums would hide from FuzzRead.
func FuzzSciPy(f *testing.F) {
	f.Add("csr", list(2, 2), list(0, 2, 4), list(0, 1, 0, 1), npy("<f8", "4,", realColumns))
	f.Add("coo", list(2, 2), list(0, 0, 1, 1), list(0, 1, 0, 1), npy("<c16", "4,", complexColumns))
	f.Add("bsr", list(2, 2), list(0, 1), list(0), npy("<f8", "1, 2, 2", realColumns))
	f.Add("dia", list(2, 2), list(0, 1), list(0), npy("<f8", "2, 2", realColumns))
	f.Fuzz(func(t *testing.T, format, shape, first, second, data string) {
		checkAnyFile(t, scipy(format, "shape", shape, "data", data,
			"indptr", first, "row", first, "offsets", first, "indices", second, "col", second))
	})
}
