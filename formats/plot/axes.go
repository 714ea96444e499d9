package plot

import (
	"cmp"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// units has those of the columns of results. Numbers of things, such as a rank, have none.
var units = map[string]string{
	"x": "Å", "y": "Å", "z": "Å", "mass": "u", "charge": "e", "seconds": "s", "timestep": "MD steps",
	"trace": "orbitals", "idempotency_error": "orbitals", "stored": "elements",
	"count": "molecules", "core": "vertices", "halo": "vertices",
	"load": "units of the input", "weight": "units of the input", "time": "load ÷ speed",
}

// labelOf returns the name of a column with its unit.
func labelOf(name string) string {
	if unit := units[name]; unit != "" {
		return name + " (" + unit + ")"
	}
	return shortened(name, 40)
}

func hasColumn(t *table.Table, name string) bool {
	_, found := cmp.Or(t, new(table.Table)).Column(name)
	return found
}

func column(t *table.Table, name string) table.Column {
	c, found := cmp.Or(t, new(table.Table)).Column(name)
	if !found {
		var names []string
		for _, c := range cmp.Or(t, new(table.Table)).Columns {
			names = append(names, c.Name)
		}
		parallel.Must(fault.Invalid("the table has no column %q to draw; it has %q", name, names))
	}
	if c.Len() != t.Rows() {
		parallel.Must(fault.Invalid("the column %q has %d of the table's %d rows", name, c.Len(), t.Rows()))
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

// counting returns n numbers, from a first.
func counting(first, n int) []float64 {
	values := make([]float64, n)
	for k := range values {
		values[k] = float64(first + k)
	}
	return values
}

func isWhole(c table.Column) bool {
	_, is := c.At(0).(int64)
	return is
}

// wholeTicks labels a few whole numbers.
type wholeTicks struct {
	// downwards is for an axis that is drawn negative, so that its 0 is at the top.
	downwards bool
}

func (w wholeTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10(max(high-low, 4)/4)))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if (high-low)/step > 5 {
			step *= factor
		}
	}
	for k := math.Ceil(low / step); k*step <= high && len(ticks) < 8; k++ {
		value, format := k*step, byte('f')
		if w.downwards || value == 0 {
			value = math.Abs(value)
		}
		if step >= 1e5 {
			format = 'g'
		}
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(value, format, -1, 64)})
	}
	return ticks
}

// powerTicks labels an axis of logarithms with a few powers of ten.
type powerTicks struct{}

func (powerTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Ceil((high - low) / 7)
	for power := math.Ceil(low/step) * step; power <= high; power += step {
		ticks = append(ticks, plot.Tick{Value: power, Label: strconv.FormatFloat(math.Pow(10, power), 'g', 3, 64)})
	}
	return ticks
}

// logarithmic puts points on a logarithmic y axis. gonum's own leaves much of a panel blank, to make room for its
// label.
func (p *panel) logarithmic(points plotter.XYs) {
	for k := range points {
		points[k].Y = math.Log10(points[k].Y)
		p.Y.Min, p.Y.Max = min(p.Y.Min, math.Floor(points[k].Y-0.01)), max(p.Y.Max, math.Ceil(points[k].Y))
	}
	p.Y.Tick.Marker = powerTicks{}
}
