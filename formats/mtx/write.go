package mtx

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/qmdgraph/qmdgraph/formats/internal/matrixfile"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Write writes a matrix in coordinate form, with the digits that read back to
// the same bits. Of an exactly symmetric real matrix, or an exactly Hermitian
// complex one, it writes the lower triangle.
func Write(ctx context.Context, w io.Writer, m *sparse.Matrix, resources kernels.Resources) error {
	team, m, err := matrixfile.PrepareWrite(ctx, m, resources)
	if err != nil {
		return err
	}
	symmetric, err := isHermitian(team, m)
	if err != nil {
		return err
	}
	listed := func(i int) ([]int32, []float64) {
		columns, values := m.Row(i)
		if symmetric {
			lower, _ := slices.BinarySearch(columns, int32(i+1))
			columns = columns[:lower]
		}
		return columns, values
	}
	entries := 0
	for i := range m.Rows {
		columns, _ := listed(i)
		entries += len(columns)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	text := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate %s\n%d %d %d\n",
		fieldAndSymmetry(m, symmetric), m.Rows, m.Cols, entries)
	for i := 0; len(text) > 0 || i < m.Rows; i++ {
		if i < m.Rows {
			columns, values := listed(i)
			text = appendRow(text, i, columns, values, csr.ImaginaryRow(m, i))
			team.SetStage("writing", float64(i)/float64(m.Rows))
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
		if err := team.Poll(); err != nil {
			return err
		}
		text = text[:0]
	}
	return out.Flush()
}

func fieldAndSymmetry(m *sparse.Matrix, mirrored bool) string {
	switch {
	case m.Imaginary != nil && mirrored:
		return "complex hermitian"
	case m.Imaginary != nil:
		return "complex general"
	case mirrored:
		return "real symmetric"
	}
	return "real general"
}

func appendRow(text []byte, i int, columns []int32, values, imaginary []float64) []byte {
	for k, j := range columns {
		text = append(strconv.AppendInt(text, int64(i)+1, 10), ' ')
		text = append(strconv.AppendInt(text, int64(j)+1, 10), ' ')
		text = strconv.AppendFloat(text, values[k], 'g', -1, 64)
		if imaginary != nil {
			text = strconv.AppendFloat(append(text, ' '), imaginary[k], 'g', -1, 64)
		}
		text = append(text, '\n')
	}
	return text
}

// isHermitian reports whether each entry, even a zero, has its conjugate as its mirror image.
func isHermitian(team *parallel.Team, m *sparse.Matrix) (bool, error) {
	if m.Rows != m.Cols {
		return false, nil
	}
	// Rows are visited in order, so the mirror images in each row are met in order too.
	next, err := memory.Make[int64](team.Budget, m.Rows, "writing the matrix")
	if err != nil {
		return false, err
	}
	copy(next, m.Offsets)
	for i := range m.Rows {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			j := m.Indices[k]
			mirror := next[j]
			next[j]++
			if mirror == m.Offsets[j+1] || int(m.Indices[mirror]) != i || m.Values[mirror] != m.Values[k] {
				return false, nil
			}
			if m.Imaginary != nil && m.Imaginary[mirror] != -m.Imaginary[k] {
				return false, nil
			}
		}
	}
	return true, team.Poll()
}
