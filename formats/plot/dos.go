package plot

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// DOS draws the table "dos" of a density matrix, shaded up to the chemical potential unless that is NaN.
func DOS(dos *table.Table, chemicalPotential float64) (picture *Picture) {
	picture = drawn("density of states", "energy (unit of H)", "states per unit of H, one spin", 1.7*side, bare)
	defer parallel.Recover(&picture.Err)
	points := peaks(numbers(dos, "energy"), numbers(dos, "density"))
	if len(points) == 0 {
		parallel.Must(fault.Invalid("the table dos has no rows; give the option dos a broadening"))
	}
	p := picture.panels[0].Plot
	if !math.IsNaN(chemicalPotential) {
		markFermiLevel(p, points, chemicalPotential)
	}
	p.Add(line(points, blue, 1.5))
	p.Y.Min, picture.data = min(p.Y.Min, 0), dos
	return picture
}

// bare leaves a panel to be filled later.
func bare[Panel any](Panel) *table.Table { return nil }

// peaks returns the points of a curve; of many, the lowest and the highest of each bin, so that no peak or gap is lost.
func peaks(x, y []float64) (points plotter.XYs) {
	step := len(x)/mostPoints + 1
	for begin := 0; begin < len(x); begin += step {
		bin := y[begin:min(begin+step, len(x))]
		low, high := max(slices.Index(bin, slices.Min(bin)), 0), max(slices.Index(bin, slices.Max(bin)), 0)
		for _, k := range slices.Compact([]int{min(low, high), max(low, high)}) {
			points = append(points, plotter.XY{X: x[begin+k], Y: bin[k]})
		}
	}
	return points
}

func markFermiLevel(p *plot.Plot, points plotter.XYs, level float64) {
	left, right, _, top := plotter.XYRange(points)
	filled := slices.DeleteFunc(slices.Clone(points), func(at plotter.XY) bool { return at.X > level })
	if len(filled) > 1 {
		area := line(filled, blue, 0)
		area.FillColor = palette[5]
		p.Add(area)
	}
	if level < left || level > right {
		return
	}
	mark := line(plotter.XYs{{X: level}, {X: level, Y: 1.15 * top}}, orange, 1.2)
	mark.Dashes = []vg.Length{4, 3}
	p.Add(mark)
	p.Title.Text += "; dashed: the Fermi level"
}
