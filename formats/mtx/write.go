package mtx

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Write writes a matrix in coordinate form, with the digits that read back to
// the same bits. Of an exactly symmetric matrix it writes the lower triangle.
func Write(ctx context.Context, w io.Writer, m *sparse.Matrix, resources kernels.Resources) error {
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return err
	}
	if m, err = csr.Canonical(team, m); err != nil {
		return err
	}
	if at := slices.IndexFunc(m.Values, func(x float64) bool { return math.IsNaN(x - x) }); at >= 0 {
		return fault.Invalid("entry %d of the matrix (counting from 1) is %v", at+1, m.Values[at])
	}
	symmetric, err := isSymmetric(team, m)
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
	entries, symmetry := 0, "general"
	if symmetric {
		symmetry = "symmetric"
	}
	for i := range m.Rows {
		columns, _ := listed(i)
		entries += len(columns)
	}
	out := bufio.NewWriterSize(w, 1<<16)
	text := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n", symmetry, m.Rows, m.Cols, entries)
	for i := 0; len(text) > 0 || i < m.Rows; i++ {
		if i < m.Rows {
			columns, values := listed(i)
			text = appendRow(text, i, columns, values)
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

func appendRow(text []byte, i int, columns []int32, values []float64) []byte {
	for k, j := range columns {
		text = append(strconv.AppendInt(text, int64(i)+1, 10), ' ')
		text = append(strconv.AppendInt(text, int64(j)+1, 10), ' ')
		text = append(strconv.AppendFloat(text, values[k], 'g', -1, 64), '\n')
	}
	return text
}

func isSymmetric(team *parallel.Team, m *sparse.Matrix) (bool, error) {
	if m.Rows != m.Cols {
		return false, nil
	}
	differs := errors.New("not symmetric")
	err := csr.CheckSymmetric(team, m, 0, func(int, int) error { return differs })
	if errors.Is(err, differs) {
		return false, nil
	}
	return true, err
}
