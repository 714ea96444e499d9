package fragment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Summary is the totals of a run. The zero value is that of no frames.
type Summary struct {
	frames    int
	duration  float64
	unit      string
	reactions []reactionTotal
	lifetimes []lifetime
	examples  []example
	warnings  []string
	// lacksProducts is as in the Solver.
	lacksProducts bool
}

type reactionTotal struct {
	equation  string
	firstSeen float64
	events    [2]int
	undone    int
	rates     [2]estimate
	units     [2]string
}

type lifetime struct {
	population
	// decay is the rate at which a molecule is consumed.
	decay estimate
}

// estimate is a rate, with its 95% confidence interval.
type estimate struct{ value, low, high float64 }

// intervals remembers the confidence interval of each count of events, which is slow to find.
type intervals map[int][2]float64

// poisson estimates the rate of events in an exposure. The interval is Garwood's, which is exact for any count.
func (known intervals) poisson(events int, exposure float64) estimate {
	const tail = 0.025
	if exposure == 0 {
		return estimate{math.NaN(), math.NaN(), math.NaN()}
	}
	n := float64(events)
	bounds, found := known[events]
	if !found {
		if bounds[1] = mathext.GammaIncRegInv(n+1, 1-tail); events > 0 {
			bounds[0] = mathext.GammaIncRegInv(n, tail)
		}
		known[events] = bounds
	}
	return estimate{n / exposure, bounds[0] / exposure, bounds[1] / exposure}
}

// Summary sums up the frames so far. Later frames do not change it.
// It has the products if they are asked for here, and have been kept by the option Products.
func (s *Solver) Summary(products bool) *Summary {
	l, c, poisson := &s.ledger, &s.ledger.clock, intervals{}.poisson
	r := &Summary{frames: s.frames, duration: c.now - c.began, unit: c.unit, lacksProducts: s.lacksProducts}
	for _, channel := range l.channels {
		total := reactionTotal{
			equation: channel.equation, firstSeen: channel.firstSeen, events: channel.events, undone: channel.undone,
		}
		for side, e := range channel.exposures {
			e = e.extended(c.moment)
			total.rates[side], total.units[side] = poisson(channel.events[side], e.plain), rateUnit(0, c.unit)
			if !c.lacksACell {
				total.rates[side] = poisson(channel.events[side], e.perVolume)
				total.units[side] = rateUnit(e.molecules-1, c.unit)
			}
		}
		r.reactions = append(r.reactions, total)
	}
	slices.SortFunc(r.reactions, func(a, b reactionTotal) int {
		return cmp.Or(b.events[0]+b.events[1]-a.events[0]-a.events[1], cmp.Compare(a.firstSeen, b.firstSeen),
			strings.Compare(a.equation, b.equation))
	})
	for _, p := range l.populations {
		lived := exposure{species: []reactant{{p, 1}}, molecules: 1, until: moment{now: c.began}}.extended(c.moment)
		r.lifetimes = append(r.lifetimes, lifetime{*p, poisson(p.consumed, lived.plain)})
	}
	if r.warn(s); products {
		r.examples = slices.Clip(s.products.examples)
	}
	if missing := len(s.products.kept) - len(r.examples); products && missing > 0 {
		r.warnings = append(r.warnings, fmt.Sprintf(
			"the products leave out %d species, which are endless or have over %d atoms", missing, mostNamed))
	}
	return r
}

// rateUnit is that of a rate constant with so many volumes in it.
func rateUnit(volumes int, time string) string {
	if time != "fs" {
		time = strings.TrimSuffix(time, "s")
	}
	if volumes == 0 {
		return "1/" + time
	}
	return fmt.Sprintf("Å^%d/%s", 3*volumes, time)
}

func (r *Summary) totals() (events, undone int) {
	for _, total := range r.reactions {
		events, undone = events+total.events[0]+total.events[1], undone+total.undone
	}
	return events, undone
}

func (r *Summary) warn(s *Solver) {
	const fewEvents = 10
	events, undone := r.totals()
	if events >= fewEvents && 2*undone > events {
		r.warnings = append(r.warnings, fmt.Sprintf("%d of %d reaction events are undone within %d frames, and so "+
			"are probably vibrations; set break_scale (or break_order, for listed bonds) or persist",
			undone, events, atOnce))
	}
	if events > 0 && r.duration == 0 {
		r.warnings = append(r.warnings, "all frames have the same time, so there are no rates; give frame_time")
	}
	if events > 0 && s.ledger.clock.warning != "" {
		r.warnings = append(r.warnings, s.ledger.clock.warning)
	}
	if s.ledger.unused != "" {
		r.warnings = append(r.warnings, s.ledger.unused)
	}
}

// Figures returns the frames, their duration and its time_unit, and the reaction events and those that were undone.
func (r *Summary) Figures() *table.Table {
	events, undone := r.totals()
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "frames", Values: []int64{int64(r.frames)}},
		{Name: "duration", Values: []float64{r.duration}},
		{Name: "time_unit", Values: []string{r.unit}},
		{Name: "events", Values: []int64{int64(events)}},
		{Name: "undone", Values: []int64{int64(undone)}},
	}}
}

// Tables returns "reaction_totals", "lifetimes" and "warnings".
func (r *Summary) Tables() []*table.Table {
	return []*table.Table{r.totalsTable(), r.lifetimesTable(), columns.Warnings(r.warnings)}
}

func (r *Summary) totalsTable() *table.Table {
	rows := r.reactions
	t := &table.Table{Name: "reaction_totals", Columns: []table.Column{
		columns.Of("reaction", rows, func(x reactionTotal) string { return x.equation }),
		columns.Of("forward", rows, func(x reactionTotal) int64 { return int64(x.events[0]) }),
		columns.Of("reverse", rows, func(x reactionTotal) int64 { return int64(x.events[1]) }),
		columns.Of("net", rows, func(x reactionTotal) int64 { return int64(x.events[0] - x.events[1]) }),
		columns.Of("undone", rows, func(x reactionTotal) int64 { return int64(x.undone) }),
		columns.Of("first_seen", rows, func(x reactionTotal) float64 { return x.firstSeen }),
	}}
	for side, name := range [...]string{"rate", "reverse_rate"} {
		t.Columns = append(t.Columns,
			columns.Of(name, rows, func(x reactionTotal) float64 { return x.rates[side].value }),
			columns.Of(name+"_low", rows, func(x reactionTotal) float64 { return x.rates[side].low }),
			columns.Of(name+"_high", rows, func(x reactionTotal) float64 { return x.rates[side].high }),
			columns.Of(name+"_unit", rows, func(x reactionTotal) string { return x.units[side] }))
	}
	t.Columns = append(t.Columns, table.Column{Name: "time_unit", Values: slices.Repeat([]string{r.unit}, len(rows))})
	return t
}

func (r *Summary) lifetimesTable() *table.Table {
	rows := r.lifetimes
	return &table.Table{Name: "lifetimes", Columns: []table.Column{
		columns.Of("species", rows, func(x lifetime) string { return cmp.Or(x.smiles, x.formula) }),
		columns.Of("formula", rows, func(x lifetime) string { return x.formula }),
		columns.Of("first_seen", rows, func(x lifetime) float64 { return x.firstSeen }),
		columns.Of("formed", rows, func(x lifetime) int64 { return int64(x.formed) }),
		columns.Of("consumed", rows, func(x lifetime) int64 { return int64(x.consumed) }),
		columns.Of("most", rows, func(x lifetime) int64 { return int64(x.most) }),
		columns.Of("final", rows, func(x lifetime) int64 { return int64(x.count) }),
		columns.Of("lifetime", rows, func(x lifetime) float64 { return 1 / x.decay.value }),
		columns.Of("lifetime_low", rows, func(x lifetime) float64 { return 1 / x.decay.high }),
		columns.Of("lifetime_high", rows, func(x lifetime) float64 { return 1 / x.decay.low }),
		{Name: "time_unit", Values: slices.Repeat([]string{r.unit}, len(rows))},
	}}
}
