package plot

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

const mostNodes = 20

// flux is the net events that turn one species into another.
type flux struct {
	from, to string
	events   float64
}

// Network draws the table "reaction_totals": a dot for each species, and arrows for the reactions with the most net
// events. They go from the heaviest reactant to each product, and from the other reactants to the heaviest product.
func Network(totals *table.Table) *Picture {
	const title, along = "reaction network", "reactions from the first species"
	return drawn(title, along, "species", 1.85*side, func(p *panel) *table.Table {
		fluxes, nodes := strongest(totals)
		if len(fluxes) == 0 {
			p.empty()
			if totals.Rows() > 0 {
				p.Title.Text = title + ": every reaction is undone"
			}
			return new(table.Table)
		}
		depths := depthsOf(fluxes, nodes)
		slices.SortStableFunc(nodes, func(a, b string) int { return depths[a] - depths[b] })
		net := &arrows{fluxes: fluxes, places: map[string]plotter.XY{}}
		var ticks plot.ConstantTicks
		var dots plotter.XYs
		for row, name := range nodes {
			net.places[name] = plotter.XY{X: float64(depths[name]), Y: -float64(row)}
			dots = append(dots, net.places[name])
			ticks = append(ticks, plot.Tick{Value: -float64(row), Label: shortened(name, 36)})
		}
		guides, species := plotter.NewGrid(), &plotter.Scatter{XYs: dots, GlyphStyle: dot(orange, 4)}
		guides.Vertical.Color, guides.Horizontal.Color = nil, faded(palette[7], decades-1)
		p.Add(guides, net, species)
		p.legend.Add("species", species)
		net.explain(p)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.3, p.X.Max+0.3, p.Y.Min-0.5, 0.5
		p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Tick.Label.Font.Size = wholeTicks{}, ticks, 9
		p.height = max(side, 70+17*vg.Length(len(nodes)))
		return net.table()
	})
}

// strongest returns the arrows of the reactions with the most net events, as long as their species fit;
// and those species in the order in which they first react.
func strongest(totals *table.Table) (fluxes []flux, nodes []string) {
	equations, net, times := column(totals, "reaction"), numbers(totals, "net"), numbers(totals, "first_seen")
	rows := make([]int, len(net))
	for row := range rows {
		rows[row] = row
	}
	slices.SortStableFunc(rows, func(a, b int) int {
		return cmp.Or(cmp.Compare(math.Abs(net[b]), math.Abs(net[a])), cmp.Compare(times[a], times[b]))
	})
	var kept []int
	for _, row := range rows {
		more := slices.Concat(nodes, endsOf(arrowsOf(equations.At(row), net[row])))
		if more = slices.Compact(slices.Sorted(slices.Values(more))); len(more) <= mostNodes {
			kept, nodes = append(kept, row), more
		}
	}
	slices.SortStableFunc(kept, func(a, b int) int { return cmp.Compare(times[a], times[b]) })
	for _, row := range kept {
		for _, f := range arrowsOf(equations.At(row), net[row]) {
			if at := slices.IndexFunc(fluxes, func(g flux) bool { return g.from == f.from && g.to == f.to }); at >= 0 {
				fluxes[at].events += f.events
			} else {
				fluxes = append(fluxes, f)
			}
		}
	}
	return fluxes, endsOf(fluxes)
}

func endsOf(fluxes []flux) (names []string) {
	for _, f := range fluxes {
		for _, name := range [...]string{f.from, f.to} {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// arrowsOf reads an equation such as "A → B + 2 C". A species that is on both sides is left out.
func arrowsOf(equation any, net float64) (fluxes []flux) {
	text, _ := equation.(string)
	left, right, found := strings.Cut(text, " → ")
	if !found {
		parallel.Must(fault.Invalid("%q is not a reaction", shortened(text, 40)))
	}
	if net < 0 {
		left, right = right, left
	}
	namesOf := func(sum string) (names []string) {
		for term := range strings.SplitSeq(sum, " + ") {
			names = append(names, strings.TrimLeft(term, "0123456789 "))
		}
		return names
	}
	only := func(side, other string) []string {
		return slices.DeleteFunc(namesOf(side), func(name string) bool { return slices.Contains(namesOf(other), name) })
	}
	reactants, products := only(left, right), only(right, left)
	for i, from := range reactants {
		for j, to := range products {
			if net != 0 && min(i, j) == 0 {
				fluxes = append(fluxes, flux{from, to, math.Abs(net)})
			}
		}
	}
	return fluxes
}

// depthsOf counts the arrows from the first species, breadth first. One that is not reached begins anew.
func depthsOf(fluxes []flux, nodes []string) map[string]int {
	depths := map[string]int{}
	for _, root := range nodes {
		if _, reached := depths[root]; reached {
			continue
		}
		depths[root] = 0
		for queue := []string{root}; len(queue) > 0; queue = queue[1:] {
			for _, f := range fluxes {
				if _, reached := depths[f.to]; f.from == queue[0] && !reached {
					depths[f.to], queue = depths[f.from]+1, append(queue, f.to)
				}
			}
		}
	}
	return depths
}

// arrows draws the fluxes as bent arrows, so that those within a column miss its dots.
type arrows struct {
	fluxes []flux
	places map[string]plotter.XY
}

func byEvents(a, b flux) int { return cmp.Compare(a.events, b.events) }

func (a *arrows) width(events float64) vg.Length {
	return vg.Length(0.5 + 2.5*events/max(slices.MaxFunc(a.fluxes, byEvents).events, 3))
}

func (a *arrows) Plot(c draw.Canvas, p *plot.Plot) {
	const bend, gap = 0.15, 5
	x, y := p.Transforms(&c)
	c.SetColor(blue)
	for _, f := range a.fluxes {
		from := vg.Point{X: x(a.places[f.from].X), Y: y(a.places[f.from].Y)}
		to := vg.Point{X: x(a.places[f.to].X), Y: y(a.places[f.to].Y)}
		middle := from.Add(to).Scale(0.5).Add(vg.Point{X: from.Y - to.Y, Y: to.X - from.X}.Scale(bend))
		along, head := to.Sub(middle), 4+1.5*a.width(f.events)
		along = along.Scale(vg.Length(1 / math.Hypot(float64(along.X), float64(along.Y))))
		tip, across := to.Sub(along.Scale(gap)), vg.Point{X: -along.Y, Y: along.X}.Scale(0.4*head)
		base := tip.Sub(along.Scale(head))
		var shaft vg.Path
		shaft.Move(from)
		shaft.QuadTo(middle, base)
		c.SetLineWidth(a.width(f.events))
		c.Stroke(shaft)
		c.FillPolygon(blue, []vg.Point{tip, base.Add(across), base.Sub(across)})
	}
}

// explain adds the thinnest and the thickest arrow to the legend.
func (a *arrows) explain(p *panel) {
	least, most := slices.MinFunc(a.fluxes, byEvents).events, slices.MaxFunc(a.fluxes, byEvents).events
	for _, events := range slices.Compact([]float64{least, most}) {
		p.legend.Add(strconv.FormatFloat(events, 'g', 6, 64)+" net", line(nil, blue, a.width(events)))
	}
}

func (a *arrows) table() *table.Table {
	var from, to []string
	var events []float64
	for _, f := range a.fluxes {
		from, to, events = append(from, f.from), append(to, f.to), append(events, f.events)
	}
	return &table.Table{Columns: []table.Column{
		{Name: "from", Values: from}, {Name: "to", Values: to}, {Name: "net", Values: events},
	}}
}
