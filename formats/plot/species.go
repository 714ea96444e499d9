package plot

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// mostInKey is the characters of a name that a legend shows.
const mostInKey = 28

// Species draws species over time, from the tables "species" of the frames: the commonest at the start, and those
// that change most. A table may have the columns "time" and "time_unit". With many frames, it draws each bin's mean.
func Species(frames ...*table.Table) *Picture { return SomeSpecies(nil, frames...) }

// SomeSpecies is Species for those with some formulas or SMILES, unless names is empty.
func SomeSpecies(names []string, frames ...*table.Table) *Picture {
	return drawn("species over time", labelOf("timestep"), "molecules", 1.5*side, func(p *panel) *table.Table {
		h := newHistory(frames, names)
		if h.timesteps == nil {
			return p.empty()
		}
		if len(names) > len(palette) {
			parallel.Must(fault.Invalid("there are %d species to draw; name at most %d", len(names), len(palette)))
		} else if len(names) == 0 {
			names = h.chosen(len(palette))
		}
		times := binned(h.timesteps)
		if p.X.Tick.Marker = (wholeTicks{}); h.unit != "" && h.unit != "frames" && areDistinct(h.times) {
			times, p.X.Tick.Marker = binned(h.times), plot.DefaultTicks{}
			p.X.Label.Text = "time (" + shortened(h.unit, 12) + ")"
		} else if !areDistinct(h.timesteps) {
			times, p.X.Label.Text = binned(counting(0, len(h.timesteps))), "frame"
		}
		data := &table.Table{Columns: []table.Column{{Name: "timestep", Values: binned(h.timesteps)}}}
		for k, name := range names {
			if h.counts[name] == nil {
				parallel.Must(fault.Invalid("no frame that is drawn has the species %q; some are: %s",
					name, strings.Join(newHistory(frames, nil).chosen(len(palette)), ", ")))
			}
			counts := binned(h.series(name))
			p.curve(h.labels[name], paired(times, counts), palette[k])
			data.Columns = append(data.Columns, table.Column{Name: name, Values: counts})
		}
		p.Y.Tick.Marker, p.Y.Min = wholeTicks{}, 0
		return data
	})
}

func areDistinct(values []float64) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
}

type history struct {
	timesteps, times []float64
	unit             string
	// counts has the molecules of each species, by its place in timesteps.
	counts map[string]map[int]float64
	// labels has the text for each in the legend, where a long SMILES is cut short and so needs its formula.
	labels map[string]string
}

// newHistory counts each species under its SMILES if it has one; and under its formula if not, or if that is wanted.
func newHistory(tables []*table.Table, wanted []string) *history {
	h := &history{counts: map[string]map[int]float64{}, labels: map[string]string{}}
	for _, t := range tables {
		if t != nil && t.Rows() == 0 {
			continue
		}
		formulas, counts, timesteps := column(t, "formula"), numbers(t, "count"), numbers(t, "timestep")
		frames, times, smiles := timesteps, timesteps, formulas
		if hasColumn(t, "frame") {
			frames = numbers(t, "frame")
		}
		if hasColumn(t, "time") && hasColumn(t, "time_unit") {
			times = numbers(t, "time")
			h.unit, _ = column(t, "time_unit").At(0).(string)
		}
		if hasColumn(t, "smiles") {
			smiles = column(t, "smiles")
		}
		// The rows may be in any order.
		distinct, first := slices.Compact(slices.Sorted(slices.Values(frames))), len(h.timesteps)
		h.timesteps, h.times = append(h.timesteps, distinct...), append(h.times, distinct...)
		for row, frame := range frames {
			at, _ := slices.BinarySearch(distinct, frame)
			h.timesteps[first+at], h.times[first+at] = timesteps[row], times[row]
			formula, _ := formulas.At(row).(string)
			name, _ := smiles.At(row).(string)
			h.add(cmp.Or(name, formula), formula, first+at, counts[row])
			if name != "" && name != formula && slices.Contains(wanted, formula) {
				h.add(formula, formula, first+at, counts[row])
			}
		}
	}
	return h
}

func (h *history) add(name, formula string, frame int, count float64) {
	if h.counts[name] == nil {
		if h.counts[name], h.labels[name] = map[int]float64{}, name; len(name) > mostInKey && name != formula {
			h.labels[name] = formula + " " + name
		}
	}
	h.counts[name][frame] += count
}

func (h *history) series(name string) []float64 {
	counts := make([]float64, len(h.timesteps))
	for frame, count := range h.counts[name] {
		counts[frame] = count
	}
	return counts
}

// chosen keeps some places for the species of the first frame, and gives the rest to those that change most.
// A change is between the means over parts of the run, so that a flicker counts for little.
func (h *history) chosen(most int) (names []string) {
	const parts = 16
	changes := map[string]float64{}
	for name := range h.counts {
		means := meansOf(h.series(name), parts)
		changes[name] = slices.Max(means) - slices.Min(means)
	}
	all := slices.Sorted(maps.Keys(changes))
	slices.SortStableFunc(all, func(a, b string) int { return cmp.Compare(changes[b], changes[a]) })
	first := slices.DeleteFunc(slices.Clone(all), func(name string) bool { return h.counts[name][0] == 0 })
	slices.SortStableFunc(first, func(a, b string) int { return cmp.Compare(h.counts[b][0], h.counts[a][0]) })
	for _, name := range append(first[:min(len(first), most/2)], all...) {
		if len(names) < most && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

func binned(values []float64) []float64 { return meansOf(values, mostPoints) }

func meansOf(values []float64, bins int) []float64 {
	means := make([]float64, min(len(values), bins))
	for bin := range means {
		some := values[bin*len(values)/len(means) : (bin+1)*len(values)/len(means)]
		for _, value := range some {
			means[bin] += value / float64(len(some))
		}
	}
	return means
}
