// Package notebooks turns results into dataframes and draws those, for Jupyter's Go kernel and for any other program.
package notebooks

import (
	"context"
	"io"
	"math"

	"github.com/tobgu/qframe"
	"github.com/tobgu/qframe/config/newqf"
	"github.com/tobgu/qframe/types"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/formats/matrices"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Frame returns a copy of a table that can be filtered, sorted and grouped.
func Frame(t *table.Table) qframe.QFrame {
	data, names := map[string]types.DataSlice{}, []string{}
	for _, column := range t.Columns {
		switch names = append(names, column.Name); values := column.Values.(type) {
		case []int32:
			data[column.Name] = ints(values)
		case []int64:
			data[column.Name] = ints(values)
		case []float64:
			data[column.Name] = append([]float64{}, values...)
		default:
			data[column.Name] = values
		}
	}
	return qframe.New(data, newqf.ColumnOrder(names...))
}

func ints[T int32 | int64](values []T) []int {
	wide := make([]int, len(values))
	for i, value := range values {
		wide[i] = int(value)
	}
	return wide
}

// Table is the inverse of Frame. Truth values become 0 and 1, and missing text becomes empty.
func Table(f qframe.QFrame) (*table.Table, error) {
	t := new(table.Table)
	if f.Err != nil {
		return nil, f.Err
	}
	for k, name := range f.ColumnNames() {
		var values any
		switch f.ColumnTypes()[k] {
		case types.Int:
			values = converted(f.MustIntView(name).Slice(), func(i int) int64 { return int64(i) })
		case types.Bool:
			values = converted(f.MustBoolView(name).Slice(), func(b bool) int64 { return map[bool]int64{true: 1}[b] })
		case types.Float:
			values = f.MustFloatView(name).Slice()
		case types.String:
			values = converted(f.MustStringView(name).Slice(), orEmpty)
		case types.Enum:
			values = converted(f.MustEnumView(name).Slice(), orEmpty)
		default:
			values = converted(make([]bool, f.Len()), func(bool) float64 { return math.NaN() })
		}
		t.Columns = append(t.Columns, table.Column{Name: name, Values: values})
	}
	return t, nil
}

func converted[From, To any](from []From, convert func(From) To) []To {
	to := make([]To, len(from))
	for i, value := range from {
		to[i] = convert(value)
	}
	return to
}

func orEmpty(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}

// ReadMatrix reads a file of one matrix, in any format that the package matrices knows.
func ReadMatrix(ctx context.Context, path string) (*sparse.Matrix, error) {
	return files.Read(ctx, path, matrices.Read, kernels.Resources{})
}

// ReadFrames reads all the frames of a file.
func ReadFrames(ctx context.Context, path string, options frames.Options) ([]*molecule.System, error) {
	read := func(ctx context.Context, r io.Reader, _ kernels.Resources) (all []*molecule.System, err error) {
		for system, err := range frames.Read(ctx, r, options) {
			if err != nil {
				return all, err
			}
			all = append(all, system)
		}
		return all, nil
	}
	return files.Read(ctx, path, read, options.Resources)
}
