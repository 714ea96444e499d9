package plot

import (
	"context"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

const mostBins = 256

// grid holds the largest size in each bin of a square, and whether that is of the second colour.
type grid struct {
	bins   int
	n      float64
	sizes  []float64
	marked []bool
}

func newGrid(n float64, bins int) *grid {
	bins = int(max(min(n, float64(bins)), 1))
	return &grid{bins, max(n, 1), make([]float64, bins*bins), make([]bool, bins*bins)}
}

func (g *grid) add(row, column, size float64, marked bool) {
	bin := func(x float64) int { return min(int(x*float64(g.bins)/g.n), g.bins-1) }
	if at := bin(row)*g.bins + bin(column); size > g.sizes[at] {
		g.sizes[at], g.marked[at] = size, marked
	}
}

// draw shades each bin by the logarithm of its size, with row 0 at the top.
func (g *grid) draw(p *panel) *table.Table {
	zoom, largest := 2*mostBins/g.bins, slices.Max(g.sizes) // viewers blur what they enlarge
	pixels := image.NewNRGBA(image.Rect(0, 0, zoom*g.bins, zoom*g.bins))
	var rows, columns, sizes []float64
	for at, size := range g.sizes {
		if size == 0 {
			continue
		}
		shade := faded(map[bool]color.NRGBA{false: blue, true: orange}[g.marked[at]], math.Log10(largest/size))
		for k := range zoom * zoom {
			pixels.SetNRGBA(at%g.bins*zoom+k%zoom, at/g.bins*zoom+k/zoom, shade)
		}
		width := g.n / float64(g.bins)
		rows, columns = append(rows, float64(at/g.bins)*width), append(columns, float64(at%g.bins)*width)
		sizes = append(sizes, size)
	}
	p.Add(plotter.NewImage(pixels, 0, -g.n, g.n, 0))
	p.X.Tick.Marker, p.Y.Tick.Marker, p.X.Padding, p.Y.Padding = wholeTicks{}, wholeTicks{downwards: true}, 0, 0
	return &table.Table{Columns: []table.Column{
		{Name: "row", Values: rows}, {Name: "column", Values: columns}, {Name: "size", Values: sizes},
	}}
}

// explain gives a matrix a colour scale or, if its elements are all of one size, a legend.
func (g *grid) explain(p *panel, hasBlocks bool) {
	largest := slices.Max(g.sizes)
	switch {
	case slices.ContainsFunc(g.sizes, func(size float64) bool { return size != 0 && size != largest }):
		p.scale = &colourScale{largest, hasBlocks}
	case hasBlocks:
		p.legend.Add("core", swatch{blue})
		p.legend.Add("halo", swatch{orange})
	default:
		p.legend.Add("nonzero", swatch{blue})
	}
}

// Sparsity shades the elements of a square matrix by their size; one with no Values is a pattern. Given a block
// for each row, it sorts the rows by block, frames the cores, and draws what lies in their halos in orange.
func Sparsity(title string, m *sparse.Matrix, blocks []int32) *Picture {
	return drawn(shortened(title, 44), "column", "row", 0.83*side, func(p *panel) *table.Table {
		p.height = 0.86 * side
		m := checked(m, blocks)
		places, starts := byBlock(m.Rows, blocks)
		g := newGrid(float64(m.Rows), mostBins)
		for i := range m.Rows {
			columns, values := m.Row(i)
			for k, j := range columns {
				inHalo := blocks != nil && blocks[i] != blocks[j]
				g.add(float64(places[i]), float64(places[j]), math.Abs(values[k]), inHalo)
			}
		}
		data := g.draw(p)
		for k := 1; k < len(starts) && len(starts) <= mostBins/4; k++ {
			a, b := float64(starts[k-1]), float64(starts[k])
			frame := plotter.XYs{{X: a, Y: -a}, {X: b, Y: -a}, {X: b, Y: -b}, {X: a, Y: -b}, {X: a, Y: -a}}
			p.Add(line(frame, color.Black, 0.7))
		}
		if g.explain(p, blocks != nil); blocks != nil {
			p.X.Label.Text, p.Y.Label.Text = "column, sorted by block", "row, sorted by block"
		}
		return data
	})
}

func checked(m *sparse.Matrix, blocks []int32) *sparse.Matrix {
	if m == nil || m.Rows != m.Cols || blocks != nil && len(blocks) != m.Rows {
		parallel.Must(fault.Invalid("the matrix must be square, and any blocks one for each of its rows"))
	}
	team, err := parallel.NewTeam(context.Background(), kernels.Resources{})
	parallel.Must(err)
	if m = new(*m); m.Values == nil {
		m.Values = slices.Repeat([]float64{1}, len(m.Indices))
	}
	m, err = csr.CanonicalComplex(team, m)
	parallel.Must(err)
	m, err = csr.Moduli(team.Budget, m)
	parallel.Must(err)
	return m
}

// byBlock returns each row's place when they are sorted by block, and where each block starts.
func byBlock(n int, blocks []int32) (places, starts []int) {
	order, places := make([]int, n), make([]int, n)
	for i := range order {
		order[i] = i
	}
	if blocks == nil {
		return order, nil
	}
	slices.SortStableFunc(order, func(a, b int) int { return int(blocks[a]) - int(blocks[b]) })
	for place, i := range order {
		if places[i] = place; place == 0 || blocks[i] != blocks[order[place-1]] {
			starts = append(starts, place)
		}
	}
	return places, append(starts, n)
}

// Spin draws the matrix of a chain in some orderings or, with none given, in each.
// Of a large one it takes a sample of the rows.
func Spin(ctx context.Context, chain spin.Chain, orders ...spin.Order) *Picture {
	const pieces, pieceRows = 4096, 4
	if len(orders) == 0 {
		orders = []spin.Order{spin.Arithmetic, spin.Evbit, spin.Bitcount, spin.Evbitcount, spin.Resabit}
		if r, err := spin.Solve(ctx, chain, spin.Options{}); err == nil && r.Sites()%2 != 0 {
			orders = orders[:4] // the last needs an even number of sites
		}
		if chain.Model == spin.Sz {
			orders = orders[:1]
		}
	}
	var pictures []*Picture
	for k, order := range orders {
		title, isLast := string(chain.Model)+", "+string(order), k == len(orders)-1
		one := drawn(title, "column (state)", "row (state)", side, func(p *panel) *table.Table {
			r, err := spin.Solve(ctx, chain, spin.Options{Order: order})
			parallel.Must(err)
			g, room := newGrid(float64(r.Size()), mostBins/2), pieceRows*(r.Sites()*(r.Sites()+1)/2+1)
			offsets, columns, values := make([]int64, pieceRows+1), make([]int64, room), make([]float64, room)
			for begin := int64(0); begin < r.Size(); begin += max(r.Size()/pieces|1, pieceRows) {
				rows := min(pieceRows, r.Size()-begin)
				alone := kernels.Resources{Threads: 1}
				parallel.Must(spin.Rows(ctx, r.Hamiltonian, begin, offsets[:rows+1], columns, values, alone))
				for k := range rows {
					for _, column := range columns[offsets[k]:offsets[k+1]] {
						g.add(float64(begin+k), float64(column), 1, false)
						g.add(float64(column), float64(begin+k), 1, false)
					}
				}
			}
			if isLast {
				g.explain(p, false)
			}
			return g.draw(p)
		})
		if len(orders) > 2 {
			one.panels[0].width, one.panels[0].height = side*0.69, side*0.69
		}
		pictures = append(pictures, one)
	}
	return Row(pictures...)
}
