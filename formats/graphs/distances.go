package graphs

import (
	"bytes"
	"context"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/matrixfile"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/formats/mtx"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

const distancesPurpose = "the distance matrix"

// ReadDistances reads the distances between processors, and returns them row after row. The
// file is a square table of numbers, or a real matrix from Matrix Market, NumPy or SciPy.
func ReadDistances(ctx context.Context, r io.Reader, resources kernels.Resources) (distances []float64, err error) {
	defer parallel.Recover(&err)
	// A small table can look like the text formats of matrices, which do not hold distances.
	file := matrixfile.Detect(r)
	if isBinary := file.Known() && file.Text == nil; !isBinary && !banner.Match(file.Head) {
		return readTable(ctx, file.Text, resources)
	}
	m, err := matrixfile.Only(file.Read(ctx, mtx.Read, resources))
	parallel.Must(err)
	if m.Rows != m.Cols || m.Rows == 0 || m.Imaginary != nil {
		return nil, fault.Invalid("the matrix is %d x %d; that of distances must be square and real", m.Rows, m.Cols)
	}
	team, err := parallel.NewTeam(ctx, resources)
	parallel.Must(err)
	distances = parallel.Make[float64](team, m.Rows*m.Cols, distancesPurpose)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			distances[i*m.Cols+int(j)] += values[k]
		}
	}
	return distances, nil
}

func readTable(ctx context.Context, r io.Reader, resources kernels.Resources) (distances []float64, err error) {
	lines, team, err := text.Open(ctx, r, resources)
	parallel.Must(err)
	width := 0
	for more := lines.NextWhere(text.IsNumbers); more; more = lines.NextWhere(text.HasData) {
		lines.Keep()
		// Beside semicolons or tabs, a comma is a decimal point.
		commas, first := !bytes.ContainsAny(lines.Bytes(), ";\t"), len(distances)
		for field, rest := text.DataField(lines.Bytes(), commas); len(field) > 0; field, rest = text.DataField(rest, commas) {
			distance, err := text.Float(field)
			if err != nil {
				return nil, lines.Invalid("a distance: %v", err)
			}
			parallel.Grow(team, &distances, 1, distancesPurpose)
			distances = append(distances, distance)
		}
		if first == 0 {
			width = len(distances)
		} else if len(distances)-first != width {
			return nil, lines.Invalid("the row has %d distances, and the first has %d", len(distances)-first, width)
		}
	}
	if lines.Err() != nil || width == 0 || width > 1 && len(distances) != width*width {
		return nil, lines.Invalid("the file has %d distances in rows of %d; they must form a square", len(distances), width)
	}
	return distances, nil
}
