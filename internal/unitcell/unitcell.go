// Package unitcell makes cells from the numbers that files and users give for them.
package unitcell

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Of returns the cell with the lengths a, b and c and the angles α, β and γ, in degrees, and whether there is one.
// Its a lies along x, and its b in the xy plane. An edge of length 0 is not periodic.
func Of(lengths, angles [3]float64) (molecule.Cell, bool) {
	var cos [3]float64
	for k, angle := range angles {
		if cos[k] = math.Sin((90 - angle) * math.Pi / 180); !(angle > 0 && angle < 180 && lengths[k] >= 0) {
			return molecule.Cell{}, false
		}
	}
	sinGamma := math.Sqrt(1 - cos[2]*cos[2])
	y := (cos[0] - cos[1]*cos[2]) / sinGamma
	z := math.Sqrt(1 - cos[1]*cos[1] - y*y)
	a, b, c := lengths[0], lengths[1], lengths[2]
	return WithEdges([3][3]float64{{a, 0, 0}, {b * cos[2], b * sinGamma, 0}, {c * cos[1], c * y, c * z}}), z > 0
}

// WithEdges returns a cell that is periodic along each edge that is not zero.
func WithEdges(edges [3][3]float64) molecule.Cell {
	cell := molecule.Cell{Vectors: edges}
	for axis, edge := range edges {
		cell.Periodic[axis] = edge != [3]float64{}
	}
	return cell
}

// Parse reads the option cell: three lengths, those and three angles, or three edges.
func Parse(numbers []float64) (molecule.Cell, error) {
	cell, sound := molecule.Cell{}, false
	switch len(numbers) {
	case 3:
		cell, sound = Of([3]float64(numbers), [3]float64{90, 90, 90})
	case 6:
		cell, sound = Of([3]float64(numbers), [3]float64(numbers[3:]))
	case 9:
		edges := [3][3]float64{[3]float64(numbers), [3]float64(numbers[3:]), [3]float64(numbers[6:])}
		cell, sound = WithEdges(edges), true
	}
	if !sound || slices.ContainsFunc(numbers, func(x float64) bool { return math.IsNaN(x - x) }) {
		return cell, fault.Invalid("cell is %v; it must be the lengths a, b and c of a cell, those and its angles "+
			"α, β and γ in degrees, or the nine numbers of its edges", numbers)
	}
	return cell, nil
}
