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
	eachElement := func(visit func(line, place int, value, imaginary float64)) {
		if d.Length == 0 {
			return
		}
		team.Each(d.Lines, Grain(d.Lines, d.Lines*d.Length/4), func(_, begin, end int) {
			for k := begin; k < end; k++ {
				line := d.line(k)
				for at := 0; at+1 < len(line); at += 2 {
					if line[at] != 0 || line[at+1] != 0 {
						visit(k, at/2, line[at], line[at+1])
					}
				}
			}
		})
	}
	eachElement(func(line, _ int, _, _ float64) { m.Offsets[line+1]++ })
	parallel.Must(Allocate(team.Budget, m, what))
	parallel.Must(MakeComplex(team.Budget, m, what))
	next := parallel.Clone(team, m.Offsets, what)
	defer memory.Free(team.Budget, &next)
	eachElement(func(line, place int, value, imaginary float64) {
		at := next[line]
		m.Indices[at], m.Values[at], m.Imaginary[at] = int32(place), value, imaginary
		next[line]++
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
	if d.Lines*d.Length == 0 {
		return nil
	}
	grain, down, across := Grain(d.Lines, d.Lines*d.Length/4), d.Leading, 1
	if d.ByColumns {
		down, across = 1, d.Leading
	}
	if err := team.Ranges(d.Lines, grain, func(_, begin, end int) error {
		for k := begin; k < end; k++ {
			clear(d.line(k))
		}
		return nil
	}); err != nil {
		return err
	}
	return team.Ranges(m.Rows, max(grain, 64), func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
				at := 2 * (i*down + int(m.Indices[k])*across)
				d.Values[at] = m.Values[k]
				if m.Imaginary != nil {
					d.Values[at+1] = m.Imaginary[k]
				}
			}
		}
		return nil
	})
}
