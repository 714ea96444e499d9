package csr

import (
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ComplexDense is a Dense of complex numbers, each a real part and then an imaginary part.
// Length and Leading count complex numbers.
type ComplexDense Dense

func (d *ComplexDense) line(k int) []float64 { return d.Values[2*k*d.Leading:][:2*d.Length] }

// Sparse returns the elements that are not 0. It goes through the array in the order of memory.
func (d *ComplexDense) Sparse(team *parallel.Team, what string) (m *sparse.Matrix, err error) {
	defer parallel.Recover(&err)
	m, err = New(team.Budget, d.Lines, d.Length, what)
	parallel.Must(err)
	eachLine := func(visit func(k int, line []float64)) {
		if d.Length == 0 {
			return
		}
		team.Each(d.Lines, Grain(d.Lines, d.Lines*d.Length/4), func(_, begin, end int) {
			for k := begin; k < end; k++ {
				visit(k, d.line(k))
			}
		})
	}
	eachLine(func(k int, line []float64) {
		var count uint64
		for at := 1; at < len(line); at += 2 {
			count += nonzero(line[at-1]) | nonzero(line[at])
		}
		m.Offsets[k+1] = int64(count)
	})
	parallel.Must(Allocate(team.Budget, m, what))
	parallel.Must(MakeComplex(team.Budget, m, what))
	eachLine(func(k int, line []float64) {
		columns, values := m.Row(k)
		imaginary := ImaginaryRow(m, k)
		for j, e := 0, 0; e < len(columns); j++ {
			columns[e], values[e], imaginary[e] = int32(j), line[2*j], line[2*j+1]
			e += int(nonzero(line[2*j]) | nonzero(line[2*j+1]))
		}
	})
	if !d.ByColumns {
		return m, nil
	}
	defer Free(team.Budget, m)
	return transposed(team, m, what), nil
}

// transposed returns the transpose of a complex matrix, not conjugated.
func transposed(team *parallel.Team, m *sparse.Matrix, what string) *sparse.Matrix {
	t, err := New(team.Budget, m.Cols, m.Rows, what)
	parallel.Must(err)
	for _, j := range m.Indices {
		t.Offsets[j+1]++
	}
	parallel.Must(Allocate(team.Budget, t, what))
	parallel.Must(MakeComplex(team.Budget, t, what))
	next := parallel.Clone(team, t.Offsets, what)
	defer memory.Free(team.Budget, &next)
	for i := range m.Rows {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			at := next[m.Indices[k]]
			t.Indices[at], t.Values[at], t.Imaginary[at] = int32(i), m.Values[k], m.Imaginary[k]
			next[m.Indices[k]]++
		}
		if i%256 == 0 {
			parallel.Must(team.Poll())
		}
	}
	return t
}

// Fill sets the array to a real or complex matrix of its shape.
func (d *ComplexDense) Fill(team *parallel.Team, m *sparse.Matrix) error {
	return (*Dense)(d).fill(team, m, 2)
}
