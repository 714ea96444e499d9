package plot

import (
	"cmp"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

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

func column(t *table.Table, name string) table.Column {
	c, found := cmp.Or(t, new(table.Table)).Column(name)
	if !found || c.Len() == 0 || c.Len() != t.Rows() {
		parallel.Must(fault.Invalid("the table has no rows with a column %q to draw", name))
	}
	return c
}

func numbers(t *table.Table, name string) []float64 {
	c := column(t, name)
	values := make([]float64, c.Len())
	for row := range values {
		switch value := c.At(row).(type) {
		case int64:
			values[row] = float64(value)
		case float64:
			values[row] = value
		default:
			parallel.Must(fault.Invalid("the column %q does not hold numbers", name))
		}
	}
	return values
}

// Convergence draws the table "iterations" of a density matrix.
func Convergence(iterations *table.Table) *Picture {
	return drawn("SP2 convergence", "round", "|Tr(X − X²)|", 1.2*side, func(p *plot.Plot) *table.Table {
		var points plotter.XYs
		for k, size := range numbers(iterations, "idempotency_error") {
			points = append(points, plotter.XY{X: float64(k + 1), Y: max(size, 1e-16)})
		}
		p.Add(line(points, blue, 1.5))
		p.Y.Scale, p.Y.Tick.Marker, p.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: 4}, wholeTicks{}
		p.Y.Min, p.Y.Max = p.Y.Min/2, p.Y.Max*2
		return iterations
	})
}

// Loads draws one column of a table that has a row for each rank, block or vertex, such as "time" of an assignment's "ranks".
// With many rows, it draws the largest and the least of each bin.
func Loads(t *table.Table, name string) *Picture {
	return drawn("", "", name, 1.6*side, func(p *plot.Plot) *table.Table {
		loads, mean := numbers(t, name), 0.0
		p.Title.Text, p.X.Label.Text = name+" of each of the "+t.Name, t.Name
		var lows, highs plotter.XYs
		for bin, bins := 0, min(len(loads), mostPoints); bin < bins; bin++ {
			begin, end := bin*len(loads)/bins, (bin+1)*len(loads)/bins
			for _, x := range [...]float64{float64(begin) - 0.5, float64(end) - 0.5} {
				lows, highs = append(lows, plotter.XY{X: x, Y: slices.Min(loads[begin:end])}), append(highs, plotter.XY{X: x, Y: slices.Max(loads[begin:end])})
			}
		}
		for _, load := range loads {
			mean += load / float64(len(loads))
		}
		high, low, level := line(highs, blue, 0), line(lows, blue, 0), line(plotter.XYs{{X: -0.5, Y: mean}, {X: highs[len(highs)-1].X, Y: mean}}, orange, 1.2)
		high.FillColor, low.FillColor = palette[5], blue
		p.Add(high, low, level)
		p.Legend.Add("mean", level)
		p.X.Tick.Marker, p.Y.Min, p.Y.Max = wholeTicks{}, 0, 1.15*p.Y.Max
		return t
	})
}

// Species draws the commonest species over time, from the tables "species" of the frames. With many frames, it draws the mean of each bin.
func Species(frames ...*table.Table) *Picture {
	return drawn("species over time", "timestep", "molecules", 1.8*side, func(p *plot.Plot) *table.Table {
		h := newHistory(frames)
		data := &table.Table{Columns: []table.Column{{Name: "timestep", Values: h.binned(h.timesteps)}}}
		times := data.Columns[0].Values.([]float64)
		for k, formula := range h.commonest(len(palette)) {
			counts := make([]float64, len(h.timesteps))
			for frame, count := range h.counts[formula] {
				counts[frame] = count
			}
			counts = h.binned(counts)
			points := make(plotter.XYs, len(times))
			for at := range points {
				points[at] = plotter.XY{X: times[at], Y: counts[at]}
			}
			if len(points) == 1 {
				points = append(points, plotter.XY{X: times[0] + 1, Y: counts[0]})
			}
			l := line(points, palette[k], 1.5)
			p.Add(l)
			p.Legend.Add(formula, l)
			data.Columns = append(data.Columns, table.Column{Name: formula, Values: counts})
		}
		p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Min = wholeTicks{}, wholeTicks{}, 0
		p.X.Max += (p.X.Max - p.X.Min) / 4 // room for the legend
		return data
	})
}

type history struct {
	timesteps []float64
	counts    map[string]map[int]float64
	totals    map[string]float64
}

func newHistory(tables []*table.Table) *history {
	h, last := &history{counts: map[string]map[int]float64{}, totals: map[string]float64{}}, math.NaN()
	for _, t := range tables {
		if t != nil && t.Rows() == 0 {
			continue
		}
		formulas, counts, timesteps := column(t, "formula"), numbers(t, "count"), numbers(t, "timestep")
		for row, frame := range numbers(t, "frame") {
			if row == 0 || frame != last {
				h.timesteps, last = append(h.timesteps, timesteps[row]), frame
			}
			formula, _ := formulas.At(row).(string)
			if h.counts[formula] == nil {
				h.counts[formula] = map[int]float64{}
			}
			h.counts[formula][len(h.timesteps)-1], h.totals[formula] = counts[row], h.totals[formula]+counts[row]
		}
	}
	if h.timesteps == nil {
		parallel.Must(fault.Invalid("there are no species to draw"))
	}
	return h
}

func (h *history) commonest(most int) []string {
	formulas := slices.Sorted(maps.Keys(h.totals))
	slices.SortStableFunc(formulas, func(a, b string) int { return cmp.Compare(h.totals[b], h.totals[a]) })
	return formulas[:min(most, len(formulas))]
}

func (*history) binned(values []float64) []float64 {
	means := make([]float64, min(len(values), mostPoints))
	for bin := range means {
		some := values[bin*len(values)/len(means) : (bin+1)*len(values)/len(means)]
		for _, value := range some {
			means[bin] += value / float64(len(some))
		}
	}
	return means
}
