package csr

import (
	"math"
	"math/bits"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Dense is an array of lines, which are the rows of a matrix or its columns.
type Dense struct {
	Values []float64
	// Line k has Length elements, from k*Leading on.
	Lines, Length, Leading int
	ByColumns              bool
}

func (d *Dense) line(k int) []float64 { return d.Values[k*d.Leading:][:d.Length] }

// Sparse returns the elements that are not 0. It goes through the array once, in the
// order of memory, and notes them in a bitmap, from which it fetches them.
func (d *Dense) Sparse(team *parallel.Team, what string) (m *sparse.Matrix, err error) {
	defer parallel.Recover(&err)
	rows, cols, words := d.Lines, d.Length, (d.Length+63)/64
	if d.ByColumns {
		rows, cols = cols, rows
	}
	if m, err = New(team.Budget, rows, cols, what); err != nil || rows*cols == 0 {
		return m, err
	}
	marks := parallel.Make[uint64](team, d.Lines*words, what)
	defer memory.Free(team.Budget, &marks)
	grain := Grain(d.Lines, d.Lines*d.Length/8)
	team.Each(d.Lines, grain, func(_, begin, end int) {
		for k := begin; k < end; k++ {
			if count := mark(marks[k*words:][:words], d.line(k)); !d.ByColumns {
				m.Offsets[k+1] = int64(count)
			}
		}
	})
	if d.ByColumns {
		d.fetchByColumns(team, m, marks, what)
		return m, nil
	}
	parallel.Must(Allocate(team.Budget, m, what))
	team.Each(rows, grain, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			columns, values := m.Row(i)
			fetch(columns, values, marks[i*words:][:words], d.line(i))
		}
	})
	return m, nil
}

// mark sets a bit for each element that is not 0, and counts them.
func mark(marks []uint64, line []float64) (count int) {
	for w := range marks {
		some := line[w*64 : min(w*64+64, len(line))]
		var word uint64
		if len(some) < 64 {
			for k, x := range some {
				word |= nonzero(x) << k
			}
		} else if all := (*[64]float64)(some); anyOf(all) {
			for k := 0; k < 64; k += 4 {
				word |= (nonzero(all[k]) | nonzero(all[k+1])<<1 | nonzero(all[k+2])<<2 | nonzero(all[k+3])<<3) << k
			}
		}
		marks[w] = word
	}
	for _, word := range marks {
		count += bits.OnesCount64(word)
	}
	return count
}

func fetch(columns []int32, values []float64, marks []uint64, line []float64) {
	count := 0
	for w, word := range marks {
		for ; word != 0; word &= word - 1 {
			j := w<<6 + bits.TrailingZeros64(word)
			columns[count], values[count], count = int32(j), line[j], count+1
		}
	}
}

// fetchByColumns fills bands of 64 rows, each from one word of every column's marks.
func (d *Dense) fetchByColumns(team *parallel.Team, m *sparse.Matrix, marks []uint64, what string) {
	words := len(marks) / d.Lines
	grain := Grain(words, len(marks)*8)
	team.Each(words, grain, func(_, begin, end int) {
		for j := range d.Lines {
			for w := begin; w < end; w++ {
				for word := marks[j*words+w]; word != 0; word &= word - 1 {
					m.Offsets[w<<6+bits.TrailingZeros64(word)+1]++
				}
			}
		}
	})
	parallel.Must(Allocate(team.Budget, m, what))
	team.Each(words, grain, func(_, begin, end int) {
		for w := begin; w < end; w++ {
			var cursors [64]int64
			copy(cursors[:], m.Offsets[w<<6:])
			for j := range d.Lines {
				for word := marks[j*words+w]; word != 0; word &= word - 1 {
					r := bits.TrailingZeros64(word) & 63
					m.Indices[cursors[r]], m.Values[cursors[r]] = int32(j), d.Values[j*d.Leading+w<<6+r]
					cursors[r]++
				}
			}
		}
	})
}

// Fill sets the array to a matrix of its shape.
func (d *Dense) Fill(team *parallel.Team, m *sparse.Matrix) error { return d.fill(team, m, 1) }

// fill is Fill for elements of one part, or of two: the real and the imaginary.
func (d *Dense) fill(team *parallel.Team, m *sparse.Matrix, parts int) error {
	if d.Lines*d.Length == 0 {
		return nil
	}
	clearLine := func(k int) { clear(d.Values[parts*k*d.Leading:][:parts*d.Length]) }
	grain, down, across := Grain(d.Lines, parts*d.Lines*d.Length/8), parts*d.Leading, parts
	if d.ByColumns {
		down, across = across, down
		if err := team.Ranges(d.Lines, grain, func(_, begin, end int) error {
			for k := begin; k < end; k++ {
				clearLine(k)
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return team.Ranges(m.Rows, max(grain, 64), func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			if !d.ByColumns {
				clearLine(i)
			}
			columns, values := m.Row(i)
			for part := range parts {
				for k, value := range values {
					d.Values[i*down+int(columns[k])*across+part] = value
				}
				values = ImaginaryRow(m, i)
			}
		}
		return nil
	})
}

func nonzero(x float64) uint64 { size := math.Float64bits(x) << 1; return (size | -size) >> 63 }

func anyOf(x *[64]float64) bool {
	var all uint64
	b := (*[64]uint64)(unsafe.Pointer(x))
	for k := 0; k < 64; k += 8 {
		all |= b[k] | b[k+1] | b[k+2] | b[k+3] | b[k+4] | b[k+5] | b[k+6] | b[k+7]
	}
	return all != 0
}
