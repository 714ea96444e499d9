package csr_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestDenseArraysGoInAndComeBack(t *testing.T) {
	team, _ := parallel.NewTeam(t.Context(), kernels.Resources{Threads: 3})
	rapid.Check(t, func(t *rapid.T) {
		const padding = 7
		size := rapid.SampledFrom([]int{0, 1, 9, 64, 65, 700})
		d := csr.Dense{Lines: size.Draw(t, "lines"), Length: size.Draw(t, "length"), ByColumns: rapid.Bool().Draw(t, "by columns")}
		d.Leading = d.Length + rapid.IntRange(0, 2).Draw(t, "padding")
		d.Values = slices.Repeat([]float64{padding}, d.Lines*d.Leading)
		back, every, nonzeros := d, rapid.IntRange(1, 50).Draw(t, "every"), 0
		back.Values = slices.Clone(d.Values)
		for k := range d.Lines * d.Length {
			value := 0
			if k%every == 0 {
				value, nonzeros = k+1, nonzeros+1
			}
			d.Values[k/d.Length*d.Leading+k%d.Length] = float64(-value)
		}
		m, err := d.Sparse(team, "")
		if err != nil || m.NNZ() != nonzeros {
			t.Fatal(m, err)
		}
		for i := range m.Rows {
			columns, values := m.Row(i)
			for k, j := range columns {
				line, place := i, int(j)
				if d.ByColumns {
					line, place = place, line
				}
				if values[k] != float64(-1-line*d.Length-place) || k > 0 && columns[k-1] >= j {
					t.Fatalf("(%d, %d) is %v", i, j, values[k])
				}
			}
		}
		if err := back.Fill(team, m); err != nil || !slices.Equal(back.Values, d.Values) {
			t.Fatal("the array differs", err)
		}
	})
}
