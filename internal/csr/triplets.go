package csr

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Triplets collects entries in any order, and allocates as they arrive.
type Triplets struct {
	team       *parallel.Team
	rows, cols int
	mirror     float64
	chunks     [][]triplet
	count      int

	// imaginary lies beside chunks, in a complex matrix.
	isComplex       bool
	imaginary       [][]float64
	imaginaryMirror float64
}

type triplet struct {
	row, col int32
	value    float64
}

const (
	collecting = "the matrix"
	// MaxEmptyRows keeps a false size in a header from being allocated.
	MaxEmptyRows = 1 << 24
)

// NewTriplets begins a matrix. If mirror is not 0, each entry off the diagonal
// also stands for its mirror image, multiplied by mirror.
func NewTriplets(team *parallel.Team, rows, cols int, mirror float64) *Triplets {
	return &Triplets{team: team, rows: rows, cols: cols, mirror: mirror}
}

// NewComplexTriplets begins a complex matrix. The two parts of a mirror image have
// their own factors: 1 and -1 in a Hermitian matrix, and 0 and 0 for no images.
func NewComplexTriplets(team *parallel.Team, rows, cols int, mirror, imaginaryMirror float64) *Triplets {
	t := NewTriplets(team, rows, cols, mirror)
	t.isComplex, t.imaginaryMirror = true, imaginaryMirror
	return t
}

// Resize sets the size of a matrix whose entries had to be seen first. They must all lie inside it.
func (t *Triplets) Resize(rows, cols int) { t.rows, t.cols = rows, cols }

// SetMirror says afresh what the entries stand for, with the factors of NewComplexTriplets.
func (t *Triplets) SetMirror(mirror, imaginaryMirror float64) {
	t.mirror, t.imaginaryMirror = mirror, imaginaryMirror
}

// Add adds a real entry, which must lie inside the matrix.
func (t *Triplets) Add(row, col int32, value float64) error { return t.AddComplex(row, col, value, 0) }

// AddComplex adds an entry, whose imaginary part must be 0 if the matrix is real.
func (t *Triplets) AddComplex(row, col int32, value, imaginary float64) error {
	last := len(t.chunks) - 1
	if last < 0 || len(t.chunks[last]) == cap(t.chunks[last]) {
		if err := t.addChunk(); err != nil {
			return err
		}
		last++
	}
	t.chunks[last] = append(t.chunks[last], triplet{row, col, value})
	if t.isComplex {
		t.imaginary[last] = append(t.imaginary[last], imaginary)
	}
	t.count++
	return nil
}

func (t *Triplets) addChunk() error {
	// Fail now if the entries so far could not become a matrix.
	if err := t.team.Budget.Check(12*float64(t.count), collecting); err != nil {
		return err
	}
	size := min(t.count+256, 1<<18)
	chunk, err := memory.Make[triplet](t.team.Budget, size, collecting)
	if err != nil {
		return err
	}
	if t.isComplex {
		imaginary, err := memory.Make[float64](t.team.Budget, size, collecting)
		if err != nil {
			return err
		}
		t.imaginary = append(t.imaginary, imaginary[:0])
	}
	t.chunks = append(t.chunks, chunk[:0])
	return nil
}

// MirroredPair finds an entry that was added on both sides of the diagonal.
func (t *Triplets) MirroredPair() (row, col int, found bool, err error) {
	listed, err := t.matrix(0)
	if err != nil {
		return 0, 0, false, err
	}
	defer Free(t.team.Budget, listed)
	for i := range listed.Rows {
		columns, _ := listed.Row(i)
		for _, j := range columns {
			mirrorColumns, _ := listed.Row(int(j))
			if _, both := slices.BinarySearch(mirrorColumns, int32(i)); both && int(j) != i {
				return i, int(j), true, nil
			}
		}
	}
	return 0, 0, false, nil
}

// Matrix returns the entries as a canonical matrix, and releases them.
func (t *Triplets) Matrix() (*sparse.Matrix, error) {
	m, err := t.matrix(t.mirror)
	for i := range t.chunks {
		memory.Free(t.team.Budget, &t.chunks[i])
	}
	for i := range t.imaginary {
		memory.Free(t.team.Budget, &t.imaginary[i])
	}
	return m, err
}

// CheckEmptyRows refuses a number of rows that so few entries cannot bear out.
func CheckEmptyRows(rows, entries int64) error {
	if rows-2*entries > MaxEmptyRows {
		return fault.Limit("the size is given as %d rows, but there are only %d entries; the limit is %d empty rows",
			rows, entries, MaxEmptyRows)
	}
	return nil
}

func (t *Triplets) matrix(mirror float64) (*sparse.Matrix, error) {
	if err := CheckEmptyRows(int64(t.rows), int64(t.count)); err != nil {
		return nil, err
	}
	m, err := New(t.team.Budget, t.rows, t.cols, collecting)
	if err != nil {
		return nil, err
	}
	if err := t.each(mirror, func(e triplet, _ float64) { m.Offsets[e.row+1]++ }); err != nil {
		return nil, err
	}
	if err := Allocate(t.team.Budget, m, collecting); err != nil {
		return nil, err
	}
	if t.isComplex {
		if err := MakeComplex(t.team.Budget, m, collecting); err != nil {
			return nil, err
		}
	}
	// Each offset serves as its row's cursor, and so ends up one row late.
	if err := t.each(mirror, func(e triplet, imaginary float64) {
		at := m.Offsets[e.row]
		m.Indices[at], m.Values[at] = e.col, e.value
		if t.isComplex {
			m.Imaginary[at] = imaginary
		}
		m.Offsets[e.row]++
	}); err != nil {
		return nil, err
	}
	copy(m.Offsets[1:], m.Offsets)
	m.Offsets[0] = 0
	return m, SortRows(t.team, m)
}

func (t *Triplets) each(mirror float64, visit func(e triplet, imaginary float64)) error {
	for c, chunk := range t.chunks {
		for k, e := range chunk {
			imaginary := 0.0
			if t.isComplex {
				imaginary = t.imaginary[c][k]
			}
			visit(e, imaginary)
			if mirror != 0 && e.row != e.col {
				visit(triplet{e.col, e.row, mirror * e.value}, t.imaginaryMirror*imaginary)
			}
		}
		if err := t.team.Poll(); err != nil {
			return err
		}
	}
	return nil
}
