package plot

import (
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/mds"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

const mostAtoms = 600

// Molecule draws a structure, seen along its thinnest direction, without the hydrogens of its carbons.
// Of a large one it draws where the atoms are, with those that are charged or unpaired in orange.
func Molecule(system *molecule.System, structure *bondorder.Result) *Picture {
	title, unit := "", "Å"
	if system != nil {
		if title = shortened(strings.TrimSpace(system.Name), 60); system.Positions == nil {
			unit = "about Å, laid out from the bonds"
		}
	}
	return drawn(title, "long axis ("+unit+")", "short axis ("+unit+")", 1.6*side, func(p *panel) *table.Table {
		parallel.Must(system.Check())
		n := len(system.Elements)
		if structure == nil || len(structure.Charges) != n || n == 0 || n > mostAtoms && system.Positions == nil {
			const needs = "a molecule to draw needs atoms, their structure and, past %d atoms, their positions"
			parallel.Must(fault.Invalid(needs, mostAtoms))
		}
		s := &sketch{system, structure, flattened(system, structure)}
		if n > mostAtoms {
			return s.drawPlaces(p)
		}
		p.Add(s)
		s.frame(p)
		for k, name := range bondNames {
			if slices.Contains(structure.Orders, int32(k+1)) {
				p.legend.Add(name, &plotter.Line{LineStyle: draw.LineStyle{Color: bondColours[k], Width: 1.6}})
			}
		}
		if slices.Max(structure.UnpairedAt) > 0 {
			p.legend.Add("unpaired", &plotter.Scatter{GlyphStyle: dot(color.Black, 1.8)})
		}
		return structure.Tables()[0]
	})
}

var (
	bondNames   = []string{"single", "double", "triple"}
	bondColours = []color.Color{color.Gray{90}, blue, orange}
)

// frame gives both axes one scale, and the molecule's middle is their 0.
func (s *sketch) frame(p *panel) {
	low, size := s.extent()
	for i, at := range s.points {
		s.points[i] = [2]float64{at[0] - low[0] - size[0]/2, at[1] - low[1] - size[1]/2}
	}
	const largestScale = 45 // points to an Å
	room := vg.Point{X: p.width, Y: p.height}
	for range 3 { // the room depends a little on the labels of the ticks
		scale := min(float64(room.X)/size[0], float64(room.Y)/size[1], largestScale)
		p.X.Max, p.Y.Max = float64(room.X)/scale/2, float64(room.Y)/scale/2
		p.X.Min, p.Y.Min = -p.X.Max, -p.Y.Max
		room = p.DataCanvas(draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: p.width, Y: p.height}}}).Size()
	}
}

func (s *sketch) drawPlaces(p *panel) *table.Table {
	low, size := s.extent()
	g := newGrid(max(size[0], size[1]), mostBins)
	for i, at := range s.points {
		if odd := s.Charges[i] != 0 || s.UnpairedAt[i] != 0; odd {
			g.add(at[1]-low[1], at[0]-low[0], 1, true)
		} else {
			g.add(at[1]-low[1], at[0]-low[0], 0.01, false)
		}
	}
	p.width = side
	p.legend.Add("atom", swatch{faded(blue, 2)})
	p.legend.Add("charged or unpaired", swatch{orange})
	return g.draw(p)
}

// flattened takes the two principal axes of the positions or, with none, of the distances along the bonds.
func flattened(s *molecule.System, r *bondorder.Result) [][2]float64 {
	n, points := len(s.Elements), make([][2]float64, len(s.Elements))
	var flat, axes mat.Dense
	if s.Positions == nil {
		mds.TorgersonScaling(&flat, nil, bondsApart(n, r.Pairs))
	} else if pc, all := new(stat.PC), mat.NewDense(n, 3, nil); n > 1 {
		for i := range s.Positions {
			all.SetRow(i, s.Positions[i][:])
		}
		if pc.PrincipalComponents(all, nil) {
			pc.VectorsTo(&axes)
			flat.Mul(all, &axes)
		}
	}
	rows, columns := flat.Dims()
	for i := range rows {
		copy(points[i][:], flat.RawRowView(i)[:min(columns, 2)])
	}
	return points
}

func bondsApart(n int, pairs [][2]int32) *mat.SymDense {
	apart := slices.Repeat([]float64{2 + math.Sqrt(float64(n))*2}, n*n)
	for _, pair := range pairs {
		apart[int(pair[0])*n+int(pair[1])], apart[int(pair[1])*n+int(pair[0])] = 1.4, 1.4
	}
	for k := range n {
		apart[k*n+k] = 0
		for at := range apart {
			apart[at] = min(apart[at], apart[at/n*n+k]+apart[k*n+at%n])
		}
	}
	return mat.NewSymDense(n, apart)
}

type sketch struct {
	*molecule.System
	*bondorder.Result
	points [][2]float64
}

func (s *sketch) extent() (low, size [2]float64) {
	low, high := s.points[0], s.points[0]
	for _, at := range s.points {
		low = [2]float64{min(low[0], at[0]), min(low[1], at[1])}
		high = [2]float64{max(high[0], at[0]), max(high[1], at[1])}
	}
	return [2]float64{low[0] - 0.7, low[1] - 0.7}, [2]float64{high[0] - low[0] + 1.4, high[1] - low[1] + 1.4}
}

// label is empty for a plain carbon.
func (s *sketch) label(i int) string {
	const carbon = 6
	label, charge := s.Elements[i].String(), int(s.Charges[i])
	if s.Elements[i] == carbon && charge == 0 && s.UnpairedAt[i] == 0 && len(s.Pairs) > 4 {
		return ""
	}
	if s.Hydrogens != nil && s.Hydrogens[i] > 0 {
		label += strings.TrimSuffix("H"+strconv.Itoa(int(s.Hydrogens[i])), "1")
	}
	label += strings.Repeat("+", max(charge, 0)) + strings.Repeat("−", max(-charge, 0))
	return label + strings.Repeat("•", int(s.UnpairedAt[i]))
}

// Plot draws the bonds, and then the labels.
func (s *sketch) Plot(c draw.Canvas, p *plot.Plot) {
	const hydrogen, carbon, longest = 1, 6, 3.5
	x, y := p.Transforms(&c)
	scale := x(1) - x(0)
	place := func(i int32) vg.Point { return vg.Point{X: x(s.points[i][0]), Y: y(s.points[i][1])} }
	hidden := make([]bool, len(s.points))
	for k, pair := range s.Pairs {
		a, b := place(pair[0]), place(pair[1])
		length := vg.Length(math.Hypot(float64(b.X-a.X), float64(b.Y-a.Y)))
		for end, i := range pair {
			hidden[i] = s.Elements[i] == hydrogen && s.Elements[pair[1-end]] == carbon && len(s.Pairs) > 4
		}
		if hidden[pair[0]] || hidden[pair[1]] || length == 0 || length > longest*scale && s.Cell.Periodic != [3]bool{} {
			continue
		}
		style := draw.LineStyle{Color: bondColours[s.Result.Orders[k]-1], Width: min(scale/16, 1.6)}
		for stroke := range s.Result.Orders[k] {
			across := vg.Length(stroke) - vg.Length(s.Result.Orders[k]-1)/2
			shift := vg.Point{X: a.Y - b.Y, Y: b.X - a.X}.Scale(scale / length * 0.16 * across)
			c.StrokeLines(style, []vg.Point{a.Add(shift), b.Add(shift)})
		}
	}
	text := p.Title.TextStyle
	text.Font.Size, text.YAlign = min(max(scale/2.2, 6), 14), draw.YCenter
	for i := range s.points {
		if label := s.label(i); label != "" && !hidden[i] {
			c.DrawGlyph(dot(color.White, text.Font.Size*0.7), place(int32(i)))
			c.FillText(text, place(int32(i)), label)
		}
	}
}
