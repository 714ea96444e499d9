package plot

import (
	"cmp"
	"maps"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Species draws species over time, from the tables "species" of the frames: the commonest at the start, and the
// commonest of all. With many frames, it draws the mean of each bin.
func Species(frames ...*table.Table) *Picture {
	return drawn("species over time", labelOf("timestep"), "molecules", 1.5*side, func(p *panel) *table.Table {
		h := newHistory(frames)
		if h.timesteps == nil {
			return p.empty()
		}
		times := binned(h.timesteps)
		if len(slices.Compact(slices.Sorted(slices.Values(h.timesteps)))) < len(h.timesteps) {
			// The timesteps do not tell the frames apart.
			times, p.X.Label.Text = binned(counting(0, len(h.timesteps))), "frame"
		}
		data := &table.Table{Columns: []table.Column{{Name: "timestep", Values: binned(h.timesteps)}}}
		for k, formula := range h.chosen(len(palette)) {
			counts := make([]float64, len(h.timesteps))
			for frame, count := range h.counts[formula] {
				counts[frame] = count
			}
			counts = binned(counts)
			p.curve(formula, paired(times, counts), palette[k])
			data.Columns = append(data.Columns, table.Column{Name: formula, Values: counts})
		}
		p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Min = wholeTicks{}, wholeTicks{}, 0
		return data
	})
}

type history struct {
	timesteps []float64
	// counts has the molecules of each formula, by its place in timesteps.
	counts map[string]map[int]float64
	totals map[string]float64
}

func newHistory(tables []*table.Table) *history {
	h := &history{counts: map[string]map[int]float64{}, totals: map[string]float64{}}
	for _, t := range tables {
		if t != nil && t.Rows() == 0 {
			continue
		}
		formulas, counts, timesteps := column(t, "formula"), numbers(t, "count"), numbers(t, "timestep")
		frames := timesteps
		if hasColumn(t, "frame") {
			frames = numbers(t, "frame")
		}
		// The rows may be in any order.
		distinct, first := slices.Compact(slices.Sorted(slices.Values(frames))), len(h.timesteps)
		h.timesteps = append(h.timesteps, distinct...)
		for row, frame := range frames {
			at, _ := slices.BinarySearch(distinct, frame)
			formula, _ := formulas.At(row).(string)
			if h.counts[formula] == nil {
				h.counts[formula] = map[int]float64{}
			}
			h.timesteps[first+at] = timesteps[row]
			h.counts[formula][first+at] += counts[row]
			h.totals[formula] += counts[row]
		}
	}
	return h
}

// chosen keeps some places for the species of the first frame, as a reactant that is soon gone is not common.
func (h *history) chosen(most int) (formulas []string) {
	all := slices.Sorted(maps.Keys(h.totals))
	slices.SortStableFunc(all, func(a, b string) int { return cmp.Compare(h.totals[b], h.totals[a]) })
	first := slices.DeleteFunc(slices.Clone(all), func(formula string) bool { return h.counts[formula][0] == 0 })
	slices.SortStableFunc(first, func(a, b string) int { return cmp.Compare(h.counts[b][0], h.counts[a][0]) })
	for _, formula := range append(first[:min(len(first), most/2)], all...) {
		if len(formulas) < most && !slices.Contains(formulas, formula) {
			formulas = append(formulas, formula)
		}
	}
	return formulas
}

func binned(values []float64) []float64 {
	means := make([]float64, min(len(values), mostPoints))
	for bin := range means {
		some := values[bin*len(values)/len(means) : (bin+1)*len(values)/len(means)]
		for _, value := range some {
			means[bin] += value / float64(len(some))
		}
	}
	return means
}
