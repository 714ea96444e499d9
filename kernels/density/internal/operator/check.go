package operator

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Asymmetry is how far a matrix may be from symmetric, relative to its largest
// coupling: enough for single precision, or for seven printed digits.
const Asymmetry = 1e-6

// Canonical returns this rank's rows of a caller's square matrix, real or complex, sorted and without repeats.
func Canonical(layout *rows.Layout, name string, given *sparse.Matrix) (*sparse.Matrix, error) {
	m, err := csr.CanonicalComplex(layout.Team, layout.OwnRows(name, given))
	if err == nil && (m.Rows != m.Cols && layout.Group == nil || m.Cols == 0) {
		err = fault.Invalid("%s is %d x %d; it must be square, with at least one orbital", name, m.Rows, m.Cols)
	}
	return m, err
}

// Check returns real canonical rows as a Matrix, or says what is wrong with their values.
func Check(layout *rows.Layout, name string, canonical *sparse.Matrix, copies int) (*Matrix, error) {
	m := (&Matrix{Layout: layout, Name: name, Copies: copies}).Like(canonical)
	if err := m.checkSymmetric(m.asymmetryAllowed()); err != nil {
		return nil, err
	}
	return m.withoutOverflow(), nil
}

func (m *Matrix) asymmetryAllowed() float64 {
	return max(Asymmetry*m.LargestCoupling, 1e-13*m.LargestDiagonal)
}

// isInRange reports whether the squares of the elements stay in the range of a float64.
func (m *Matrix) isInRange() bool { return -200 < m.largestExponent() && m.largestExponent() < 200 }

func isFinite(x float64) bool { return !math.IsNaN(x * 0) }

func (m *Matrix) notFinite(i int, columns []int32, values []float64) error {
	k := slices.IndexFunc(values, func(x float64) bool { return !isFinite(x) })
	return fault.Invalid("%s has %v in row %d, column %d (counting from 1); every element must be finite",
		m.Name, values[k], i/m.Copies+1, int(columns[k])/m.Copies+1)
}

func (m *Matrix) checkSymmetric(tolerance float64) error {
	if m.Group == nil {
		return csr.CheckSymmetric(m.Team, m.Rows, tolerance, func(i, j int) error {
			return m.unsymmetric(i, j, m.Rows.At(i, j), m.Rows.At(j, i))
		})
	}
	difference, err := csr.Asymmetry(m.Team, m.Rows, m.First, tolerance)
	if err != nil || m.Group.Total(int(difference)) == 0 {
		return err
	}
	m.WithTranspose(m.Rows, func(i int, j int32, value, mirror float64, _ bool) {
		if math.Abs(value-mirror) > tolerance {
			parallel.Must(m.unsymmetric(m.First+i, int(j), value, mirror))
		}
	})
	return nil
}

func (m *Matrix) unsymmetric(i, j int, value, mirror float64) error {
	if m.Copies > 1 {
		return fault.Invalid("%s is not Hermitian: element (%d, %d) differs by %.3g from the conjugate of (%d, %d) "+
			"(counting from 1); give both triangles (or mark a file of one triangle hermitian), or pass (H + H^H)/2",
			m.Name, i/2+1, j/2+1, math.Abs(value-mirror), j/2+1, i/2+1)
	}
	return fault.Invalid("%s is not symmetric: element (%d, %d) is %v but (%d, %d) is %v (counting from 1); "+
		"give both triangles (or mark a file of one triangle symmetric), or pass (H + H^T)/2",
		m.Name, i+1, j+1, value, j+1, i+1, mirror)
}

// withoutOverflow rescales a matrix whose squares would leave the range of
// a float64. A power of two changes no digit.
func (m *Matrix) withoutOverflow() *Matrix {
	if m.isInRange() {
		return m
	}
	exponent, scaled := m.largestExponent(), *m.Rows
	scaled.Values = parallel.Make[float64](m.Team, m.Rows.NNZ(), "rescaling "+m.Name)
	for k, value := range m.Rows.Values {
		scaled.Values[k] = math.Ldexp(value, -exponent)
	}
	rescaled := m.Like(&scaled)
	rescaled.Exponent = exponent
	return rescaled
}
