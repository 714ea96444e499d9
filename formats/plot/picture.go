// Package plot draws results as SVG and PNG. Large inputs are binned, so that a picture stays small.
//
// A function that cannot draw its input returns a picture whose Err says why.
package plot

import (
	"bytes"
	"cmp"
	"html"
	"image/color"
	"io"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Picture is one or more panels, side by side, on as many lines as a page needs.
type Picture struct {
	Err error

	panels []*panel
	data   *table.Table
}

type panel struct {
	*plot.Plot
	// width leaves out the key, which stands to the right of the axes.
	width, height vg.Length
	legend        plot.Legend
	scale         *colourScale
}

// Sizes are in points. A page fits beside JupyterLab's file browser in a window 1,300 pixels wide.
const side, page, margin = 280, 645, 8

// The colours of Okabe and Ito, which the colour-blind can tell apart.
var (
	blue, orange = color.NRGBA{0, 114, 178, 255}, color.NRGBA{213, 94, 0, 255}
	palette      = []color.NRGBA{
		blue, orange, {0, 158, 115, 255}, {204, 121, 167, 255},
		{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {150, 150, 150, 255},
	}
)

// drawn returns the picture of one panel, which fill draws; it returns the numbers that it has drawn.
func drawn(title, x, y string, width vg.Length, fill func(*panel) *table.Table) (picture *Picture) {
	p := &panel{Plot: plot.New(), width: width, height: side, legend: plot.NewLegend()}
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = printable(title), printable(x), printable(y)
	p.Title.Padding, p.legend.Top, p.legend.Left, p.legend.ThumbnailWidth, p.legend.Padding = 6, true, true, 14, 3
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle,
		&p.X.Tick.Label, &p.Y.Tick.Label, &p.legend.TextStyle,
	} {
		style.Font.Variant = "Sans"
	}
	p.X.Label.TextStyle.Font.Size, p.Y.Label.TextStyle.Font.Size, p.legend.TextStyle.Font.Size = 11, 11, 10
	picture = &Picture{panels: []*panel{p}}
	defer parallel.Recover(&picture.Err)
	picture.data = fill(p)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		// A range that is lost in rounding has no ticks.
		if size := math.Abs(axis.Max); axis.Max-axis.Min < 1e-12*size && !math.IsInf(size, 0) {
			axis.Min, axis.Max = axis.Min-size/10, axis.Max+size/10
		}
	}
	return picture
}

func printable(text string) string {
	return strings.Map(func(r rune) rune { return max(r, ' ') }, text)
}

// shortened cuts a user's text to some characters.
func shortened(text string, most int) string {
	if characters := []rune(printable(text)); len(characters) > most {
		return string(characters[:most-1]) + "…"
	}
	return printable(text)
}

// empty leaves a panel's axes bare, and says why.
func (p *panel) empty() *table.Table {
	p.Title.Text = strings.TrimPrefix(p.Title.Text+": the table has no rows", ": ")
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.ConstantTicks{}, plot.ConstantTicks{}
	return new(table.Table)
}

// layOut returns the place of each panel with its key, from the top left, and the size of the whole.
func (p *Picture) layOut() (places []vg.Rectangle, width, height vg.Length) {
	corner := vg.Point{X: margin, Y: margin}
	for _, one := range p.panels {
		size := vg.Point{X: one.width + one.keyWidth(), Y: one.height}
		if corner.X > margin && corner.X+size.X+margin > page {
			corner = vg.Point{X: margin, Y: height}
		}
		places = append(places, vg.Rectangle{Min: corner, Max: corner.Add(size)})
		corner.X += size.X + margin
		width, height = max(width, corner.X), max(height, corner.Y+size.Y+margin)
	}
	return places, max(width, margin), max(height, margin)
}

// Row puts pictures side by side. Its Records are those of the first.
func Row(pictures ...*Picture) *Picture {
	row := new(Picture)
	for _, p := range pictures {
		row.Err, row.data = cmp.Or(row.Err, p.Err), cmp.Or(row.data, p.data)
		row.panels = append(row.panels, p.panels...)
	}
	return row
}

// Write writes the picture in the format "svg" or "png".
func (p *Picture) Write(w io.Writer, format string) (err error) {
	defer parallel.Recover(&err)
	if _, err := fault.OneOf("the format of a picture", format, "svg", "png"); cmp.Or(p.Err, err) != nil {
		return cmp.Or(p.Err, err)
	}
	places, width, height := p.layOut()
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(110))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	for k, one := range p.panels {
		at := places[k]
		axes := draw.Crop(whole, at.Min.X, at.Min.X+one.width-width, height-at.Max.Y, -at.Min.Y)
		one.Draw(axes)
		key := one.DataCanvas(axes)
		key.Min.X, key.Max.X = axes.Max.X+keyGap, at.Max.X
		one.drawKey(key)
	}
	var out bytes.Buffer
	if _, err = canvas.WriteTo(&out); err != nil {
		return err
	}
	if format == "png" {
		_, err = out.WriteTo(w)
	} else { // images are to fill their axes
		_, err = io.WriteString(w, strings.ReplaceAll(out.String(), "<image ", `<image preserveAspectRatio="none" `))
	}
	return err
}

// SVG returns the picture, or a line with its error.
func (p *Picture) SVG() string {
	var out bytes.Buffer
	if err := p.Write(&out, "svg"); err != nil {
		const opening = `<svg xmlns="http://www.w3.org/2000/svg" width="900" height="24"><text y="16">`
		return opening + html.EscapeString(err.Error()) + "</text></svg>"
	}
	_, body, _ := strings.Cut(out.String(), "<svg")
	return "<svg" + body
}

// HTML returns the SVG, which a page can hold as it is.
func (p *Picture) HTML() string { return "<div>" + p.SVG() + "</div>" }

// Records returns the numbers that are drawn, under a header.
func (p *Picture) Records() [][]string { return cmp.Or(p.data, new(table.Table)).Records() }
