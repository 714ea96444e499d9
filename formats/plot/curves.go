package plot

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

const mostPoints = 512

func line(points plotter.XYs, shade color.Color, width vg.Length) *plotter.Line {
	l, err := plotter.NewLine(points)
	if err != nil {
		parallel.Must(fault.Invalid("a number to draw is not finite"))
	}
	l.Color, l.Width = shade, width
	return l
}

// paired returns the points that are finite, in the order of x.
func paired(x, y []float64) (points plotter.XYs) {
	for k := range x {
		if plotter.CheckFloats(x[k], y[k]) == nil {
			points = append(points, plotter.XY{X: x[k], Y: y[k]})
		}
	}
	slices.SortStableFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return points
}

func byHeight(a, b plotter.XY) int { return cmp.Compare(a.Y, b.Y) }

// curve draws a line, through the lowest and the highest point of each bin if there are many; few are marked.
func (p *panel) curve(name string, points plotter.XYs, shade color.Color) {
	if len(points) > mostPoints {
		var kept plotter.XYs
		for bin := range slices.Chunk(points, 2*len(points)/mostPoints+1) {
			low, high := slices.MinFunc(bin, byHeight), slices.MaxFunc(bin, byHeight)
			if low.X > high.X {
				low, high = high, low
			}
			kept = append(kept, low, high)
		}
		points = kept
	}
	l := line(points, shade, 1.5)
	if p.Add(l); len(points) <= mostPoints/8 {
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: dot(shade, 2)})
	}
	p.legend.Add(shortened(name, mostInKey), l)
}

// scatter draws dots, and of many only one in each cell of a grid.
func (p *panel) scatter(name string, points plotter.XYs, shade color.Color) {
	if len(points) > mostPoints {
		const cells = 60
		left, right, bottom, top := plotter.XYRange(points)
		taken := map[[2]int]bool{}
		points = slices.DeleteFunc(points, func(at plotter.XY) bool {
			cell := [2]int{
				int(cells * (at.X - left) / cmp.Or(right-left, 1)),
				int(cells * (at.Y - bottom) / cmp.Or(top-bottom, 1)),
			}
			defer func() { taken[cell] = true }()
			return taken[cell]
		})
	}
	dots := &plotter.Scatter{XYs: points, GlyphStyle: dot(shade, 2.5)}
	p.Add(dots)
	p.legend.Add(shortened(name, mostInKey), dots)
}

// Convergence draws the table "iterations" of a density matrix, or some of its rows.
func Convergence(iterations *table.Table) *Picture {
	return drawn("SP2 convergence", "iteration", labelOf("idempotency_error"), 1.3*side, func(p *panel) *table.Table {
		sizes := numbers(iterations, "idempotency_error")
		x := counting(1, len(sizes))
		if hasColumn(iterations, "iteration") {
			x = numbers(iterations, "iteration")
		}
		for k := range sizes {
			sizes[k] = max(sizes[k], 1e-16)
		}
		points := paired(x, sizes)
		if len(points) == 0 {
			return p.empty()
		}
		p.logarithmic(points)
		p.curve("|Tr(X − X²)|", points, blue)
		p.X.Tick.Marker = wholeTicks{}
		return iterations
	})
}

// Columns draws some columns of a table against another, or against the row if x is empty. With no y, it draws all the
// others that hold numbers. Points are joined if no x occurs twice; x may be text. Values that are not finite are left
// out, and positive ones that span over four powers of ten get a logarithmic axis.
func Columns(t *table.Table, x string, y ...string) *Picture {
	return drawn("", cmp.Or(labelOf(x), "row"), "", 1.5*side, func(p *panel) *table.Table {
		t := cmp.Or(t, new(table.Table))
		if len(y) == 0 {
			y = otherNumbers(t, x)
		}
		if len(y) == 0 || len(y) > len(palette) {
			parallel.Must(fault.Invalid("there are %d columns to draw; name from 1 to %d", len(y), len(palette)))
		}
		places, joined := p.placesAlong(t, x)
		var series []plotter.XYs
		var labels []string
		whole, low, high := true, math.Inf(1), math.Inf(-1)
		for _, name := range y {
			series, labels = append(series, paired(places, numbers(t, name))), append(labels, labelOf(name))
			bottom, top := plotter.Range(plotter.YValues{XYer: series[len(series)-1]})
			whole, low, high = whole && t.Rows() > 0 && isWhole(column(t, name)), min(low, bottom), max(high, top)
		}
		if p.Y.Label.Text = shortened(strings.Join(labels, ", "), 48); low > high {
			return p.empty()
		}
		if whole {
			p.Y.Tick.Marker = wholeTicks{}
		}
		for k, points := range series {
			if low > 0 && high > 1e4*low {
				p.logarithmic(points)
			}
			if joined {
				p.curve(labels[k], points, palette[k])
			} else {
				p.scatter(labels[k], points, palette[k])
			}
		}
		return t
	})
}

func otherNumbers(t *table.Table, x string) (names []string) {
	for _, c := range t.Columns {
		if _, isText := c.Values.([]string); !isText && c.Name != x {
			names = append(names, c.Name)
		}
	}
	return names
}

// placesAlong returns where each row stands on the x axis, which it labels, and whether a line may join them.
func (p *panel) placesAlong(t *table.Table, x string) (places []float64, joined bool) {
	if x == "" {
		p.X.Tick.Marker = wholeTicks{}
		return counting(0, t.Rows()), true
	}
	names, isText := column(t, x).Values.([]string)
	if !isText {
		if places = numbers(t, x); len(places) > 0 && isWhole(column(t, x)) {
			p.X.Tick.Marker = wholeTicks{}
		}
		return places, len(slices.Compact(slices.Sorted(slices.Values(places)))) == len(places)
	}
	var ticks plot.ConstantTicks
	placeOf := map[string]float64{}
	for _, name := range names {
		if _, known := placeOf[name]; !known {
			placeOf[name] = float64(len(ticks))
			ticks = append(ticks, plot.Tick{Value: placeOf[name], Label: shortened(name, 14)})
		}
		places = append(places, placeOf[name])
	}
	const mostNames = 24
	every := len(ticks)/mostNames + 1
	p.X.Min, p.X.Max = -0.5, float64(len(ticks))-0.5
	p.X.Tick.Marker = slices.DeleteFunc(ticks, func(tick plot.Tick) bool { return int(tick.Value)%every != 0 })
	if len(placeOf) > 5 {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, draw.XRight, draw.YCenter
	}
	return places, false
}
