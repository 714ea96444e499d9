package mtx_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func TestMain(m *testing.M) { seeded.Main(m) }

const (
	symmetric    = "%%MatrixMarket matrix coordinate real symmetric\n"
	general      = "%%MatrixMarket matrix coordinate real general\n"
	array        = "%%MatrixMarket matrix array real general\n"
	hermitian    = "%%MatrixMarket matrix coordinate complex hermitian\n"
	complexArray = "%%MatrixMarket matrix array complex general\n"
	clean        = symmetric + "3 3 3\n1 1 2\n2 1 -0.5\n3 3 0.001\n"
)

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func encoded(e encoding.Encoding) string {
	text, _ := e.NewEncoder().String(clean)
	return text
}

var spellings = map[string]string{
	"clean":           clean,
	"general":         general + "3 3 4\n3 3 1e-3\n1 2 -.5\n2 1 -.5\n1 1 +2.\n",
	"upper triangle":  symmetric + "3 3 3\n1 1 2\n1 2 -0.5\n3 3 0.001\n",
	"repeats":         symmetric + "3 3 4\n1 1 1.5\n2 1 -0.5\n3 3 0.001\n1 1 0.5\n",
	"array":           array + "3 3\n2\n-0.5\n0\n-0.5\n0\n0\n0\n0\n0.001\n",
	"symmetric array": "%%MatrixMarket matrix array real symmetric\n3 3\n2\n-0.5\n0\n0\n0\n0.001\n",
	"list-directed":   " " + array + "   3   3\n 2.0, -0.5, 0., -0.5, 4*0.0, 1.0E-03\n",
	"fortran":         "%%%MatrixMarket matrix coordinate double symmetric\n 3 3 3\n 1 1 0.2D+01\n 2 1 -5.0-001\n 3 3 1.0d-03",
	"savetxt":         symmetric + "3 3 3\n1.0e+00 1.0e+00 2\n2.0 1.0 -0.5\n3 3 0.001\n",
	"people":          "My matrix\n\n%%matrixmarket MATRIX Coordinate Real Symmetric\n% caf\xe9\n\n3\t3\t3 % size\n1 1 2 ! s\n# x\n2 1 \u22120.5\n\n3\u00a03 0.001\n\n\x1a",
	"semicolons":      symmetric + "3;3;3\n1;1;2\n2;1;-0,5\n;;\n3;3;,001\n",
	"commas":          symmetric + "3,3,3\n1,1,2\n2, 1, -0.5\n3,3,0.001,\n",
	"commas below":    symmetric + "3 3 3\n1,1,2\n2,1,-0.5\n3,3,0.001\n",
	"CRLF and BOM":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
	"CR":              strings.ReplaceAll(clean, "\n", "\r"),
	"gzip":            gzipped(clean[:60]) + gzipped(clean[60:]),
	"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16, no mark": gzipped(encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))),
	"UTF-32":          encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
}

func TestEverySpellingGivesTheSameMatrix(t *testing.T) {
	want := &sparse.Matrix{Rows: 3, Cols: 3, Offsets: []int64{0, 2, 3, 4}, Indices: []int32{0, 1, 0, 2}, Values: []float64{2, -0.5, -0.5, 0.001}}
	for name, text := range spellings {
		got, err := mtx.Read(t.Context(), iotest.OneByteReader(strings.NewReader(text)), kernels.Resources{})
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// complexSpellings are all [[2, 1-3i], [1+3i, 0]].
var complexSpellings = map[string]string{
	"hermitian":       hermitian + "2 2 2\n1 1 2 0\n2 1 1 3\n",
	"upper triangle":  hermitian + "2 2 2\n1 1 2 0\n1 2 1 -3\n",
	"commas":          hermitian + "2 2 2\n1,1,2,0\n2,1,1,3\n",
	"decimal commas":  hermitian + "2;2;2\n1;1;2,0;0,0\n2;1;1,0;3,0\n",
	"list-directed":   hermitian + "2 2 2\n1 1 (2.0,0.0)\n2 1 ( 1.0, 3.0D+00)\n",
	"general":         "%%MatrixMarket matrix coordinate complex general\n2 2 4\n2 1 1 1\n1 2 1 -3\n1 1 2 0\n2 1 0 2\n",
	"array":           complexArray + "2 2\n2 0\n1 3\n1 -3\n0 0\n",
	"repeats":         complexArray + "2 2\n2 1*0 1 3 1\n-3 2*0\n",
	"hermitian array": "%%MatrixMarket matrix array complex hermitian\n2 2\n2 0\n1 3\n0 0\n",
}

func TestEverySpellingGivesTheSameComplexMatrix(t *testing.T) {
	want := &sparse.Matrix{
		Rows: 2, Cols: 2, Offsets: []int64{0, 2, 3}, Indices: []int32{0, 1, 0},
		Values: []float64{2, 1, 1}, Imaginary: []float64{0, -3, 3},
	}
	for name, text := range complexSpellings {
		got, err := mtx.Read(t.Context(), strings.NewReader(text), kernels.Resources{})
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
	var file strings.Builder
	if err := mtx.Write(t.Context(), &file, want, kernels.Resources{}); file.String() != complexSpellings["hermitian"] {
		t.Errorf("wrote %q, %v", &file, err)
	}
}

func TestArraysRunDownColumns(t *testing.T) {
	for text, want := range map[string][]float64{
		array + "2 3\n1 2 3 4 5 6\n":                                       {1, 3, 5, 2, 4, 6},
		"%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1 2 3\n": {-1, -2, 1, -3, 2, 3},
	} {
		if got, err := mtx.Read(t.Context(), strings.NewReader(text), kernels.Resources{}); err != nil || !reflect.DeepEqual(got.Values, want) {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestErrorsNameLineAndCause(t *testing.T) {
	whole := gzipped(clean)
	for text, want := range map[string]string{
		"":                                       "line 1: the file is empty",
		"3 3 1\n1 1 1\n":                         "line 1: not a Matrix Market file",
		hermitian + "2 2 1\n1 1 1\n":             "line 3: an entry must be a row, a column, a real part and",
		hermitian + "2 2 2\n2 1 1 1\n1 2 1 -1\n": "line 4: the file is marked hermitian but lists both triangles",
		complexArray + "1 1\n1\n":                "truncated",
		complexArray + "1 1\n1 2 3\n":            "line 3: more entries",
		"%%MatrixMarket matrix coordinate pattern general\n1 1 0\n": "no values",
		"%%MatrixMarket vector coordinate real general\n":           "line 1: the object",
		"%%MatrixMarket matrix coordinate real\n":                   "line 1: the symmetry",
		general:                               "ends before the size line",
		general + "2 2\n":                     "line 2: the size line",
		general + "2 -2 1\n":                  "line 2: the size line",
		array + "2 2 4\n":                     "line 2: the size line",
		symmetric + "2 3 1\n":                 "line 2: a symmetric matrix must be square",
		general + "2 2 2\n1 1 1\n":            "line 3: the file is truncated: it ends after 1 of 2",
		general + "2 2 999999999999\n1 1 1\n": "truncated",
		array + "2000000000 2000000000\n1\n":  "truncated",
		general + "2 2 1\n1 1 1\n2 2 1\n":     "line 4: more entries",
		array + "1 2\n3*0\n":                  "line 3: more entries",
		general + "2 2 1\n1 1\n":              "line 3: an entry must be",
		general + "2 2 1\n1 1 1 0\n":          "line 3: an entry must be",
		general + "2 2 1\n0 1 1\n":            "line 3: the row index 0 is out of range",
		general + "2 2 1\n1 3 1\n":            "line 3: the column index 3 is out of range",
		general + "2 2 1\n1.5 1 1\n":          "not a whole number",
		general + "2 2 1\n1 1 NaN\n":          `line 3: "NaN" is not a finite number`,
		general + "2 2 1\n1 1 1e999\n":        "not a finite number",
		general + "2 2 1\n1 1 1.0-2\n":        "not a number",
		general + "2 2 1\n1 1 *****\n":        "Fortran format",
		symmetric + "2 2 2\n2 1 1\n1 2 1\n":   "line 4: the file is marked symmetric but lists both triangles",
		whole[:len(whole)-12]:                 "damaged or truncated",
		whole[:len(whole)-8] + "\x00\x00\x00\x00" + whole[len(whole)-4:]: "damaged or truncated",
		"PK\x03\x04......": "zip file",
	} {
		_, err := mtx.Read(t.Context(), strings.NewReader(text), kernels.Resources{})
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

type endless string

func (e endless) Read(p []byte) (int, error) {
	return copy(p, strings.Repeat(string(e), len(p)/len(e))), nil
}

func TestEndlessAndLyingFilesMeetALimit(t *testing.T) {
	for want, file := range map[string]io.Reader{
		"blank lines":           io.MultiReader(strings.NewReader(general), endless(" % \n")),
		"longer than the limit": endless("x"),
		"of memory":             io.MultiReader(strings.NewReader(general+"9 9 999999999999\n"), endless("1 1 1\n")),
		"only 1 entries":        strings.NewReader(general + "2000000000 2000000000 1\n1 1 1\n"),
		"rows and columns":      strings.NewReader(general + "3000000000 1 1\n1 1 1\n"),
	} {
		_, err := mtx.Read(t.Context(), file, kernels.Resources{MemoryLimit: 1e6})
		if !errors.Is(err, kernels.ErrLimit) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := &sparse.Matrix{Rows: rapid.IntRange(0, 5).Draw(t, "rows"), Offsets: []int64{0}, Indices: []int32{}, Values: []float64{}}
		mirrored := rapid.Bool().Draw(t, "symmetric")
		if m.Cols = m.Rows; !mirrored {
			m.Cols = rapid.IntRange(0, 5).Draw(t, "columns")
		}
		values := rapid.SliceOfN(rapid.OneOf(rapid.Just(0.0), rapid.Float64()), 25, 25).Draw(t, "values")
		for i := range m.Rows {
			for j := range m.Cols {
				value := values[5*i+j]
				if mirrored {
					value = values[5*min(i, j)+max(i, j)]
				}
				if value != 0 {
					m.Indices, m.Values = append(m.Indices, int32(j)), append(m.Values, value)
				}
			}
			m.Offsets = append(m.Offsets, int64(m.NNZ()))
		}
		var file bytes.Buffer
		if err := mtx.Write(t.Context(), &file, m, kernels.Resources{}); err != nil || mirrored && !strings.HasPrefix(file.String(), symmetric) {
			t.Fatalf("wrote %q, %v", &file, err)
		}
		if got, err := mtx.Read(t.Context(), &file, kernels.Resources{}); !reflect.DeepEqual(got, m) {
			t.Fatalf("read %+v, %v; want %+v", got, err, m)
		}
	})
}

func TestWriteRefusesNaN(t *testing.T) {
	m := &sparse.Matrix{Rows: 1, Cols: 1, Offsets: []int64{0, 1}, Indices: []int32{0}, Values: []float64{math.NaN()}}
	if err := mtx.Write(t.Context(), io.Discard, m, kernels.Resources{}); !errors.Is(err, kernels.ErrInvalidInput) {
		t.Errorf("got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	for _, text := range complexSpellings {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := mtx.Read(t.Context(), bytes.NewReader(file), kernels.Resources{MemoryLimit: 1e6})
		if err == nil {
			err = mtx.Write(t.Context(), io.Discard, m, kernels.Resources{})
		}
		if err != nil && !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) {
			t.Fatal(err)
		}
	})
}
