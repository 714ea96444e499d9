package plot

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Loads draws one column of a table that has a row for each rank, block or vertex, such as "time" of an assignment's
// "ranks". With many rows, it draws the largest and the least of each bin.
func Loads(t *table.Table, name string) *Picture {
	return drawn("", "", labelOf(name), 1.6*side, func(p *panel) *table.Table {
		loads := numbers(t, name)
		owner, places := owners(t, name)
		p.Title.Text, p.X.Label.Text = shortened(name, 40)+" of each "+owner, owner
		points := paired(places, loads)
		if len(points) == 0 {
			return p.empty()
		}
		var lows, highs plotter.XYs
		size, mean := (len(points)-1)/mostPoints+1, 0.0
		for bin := range slices.Chunk(points, size) {
			left, right := bin[0].X-0.5, bin[len(bin)-1].X+0.5
			bar := func(top float64) plotter.XYs {
				return plotter.XYs{{X: left}, {X: left, Y: top}, {X: right, Y: top}, {X: right}}
			}
			lows = append(lows, bar(slices.MinFunc(bin, byHeight).Y)...)
			highs = append(highs, bar(slices.MaxFunc(bin, byHeight).Y)...)
		}
		for _, at := range points {
			mean += at.Y / float64(len(points))
		}
		high, low := line(highs, blue, 0), line(lows, blue, 0)
		high.FillColor, low.FillColor = palette[5], blue
		level := line(plotter.XYs{{X: highs[0].X, Y: mean}, {X: highs[len(highs)-1].X, Y: mean}}, orange, 1.2)
		if p.Add(high, low, level); size > 1 {
			p.legend.Add("largest in a bin", swatch{palette[5]})
			p.legend.Add("least in a bin", swatch{blue})
		} else {
			p.legend.Add(shortened(name, 28), swatch{blue})
		}
		p.legend.Add("mean", level)
		if p.X.Tick.Marker, p.Y.Max = (wholeTicks{}), 1.05*p.Y.Max; isWhole(column(t, name)) {
			p.Y.Tick.Marker = wholeTicks{}
		}
		return t
	})
}

// owners returns what a table's rows stand for, and their numbers.
func owners(t *table.Table, drawn string) (owner string, places []float64) {
	for _, owner := range []string{"task", "rank", "block", "vertex"} {
		if owner != drawn && hasColumn(t, owner) {
			places = numbers(t, owner)
			if len(slices.Compact(slices.Sorted(slices.Values(places)))) == len(places) {
				return owner, places
			}
		}
	}
	if t.Name == "vertices" {
		return "vertex", counting(0, t.Rows())
	}
	return "row", counting(0, t.Rows())
}
