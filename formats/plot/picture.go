// Package plot draws results as SVG and PNG. Large inputs are binned, so that a picture stays small.
//
// A function that cannot draw its input returns a picture whose Err says why.
package plot

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"image/color"
	"io"
	"regexp"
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

// Picture is one or more panels, side by side.
type Picture struct {
	Err error

	panels []panel
	data   *table.Table
}

type panel struct {
	*plot.Plot
	width, height vg.Length
}

const side = 290 // of a panel, in points

// The colours of Okabe and Ito, which the colour-blind can tell apart.
var (
	blue, orange = color.NRGBA{0, 114, 178, 255}, color.NRGBA{213, 94, 0, 255}
	palette      = []color.NRGBA{
		blue, orange, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255}, {150, 150, 150, 255},
	}
)

// drawn returns the picture of one panel, which fill draws; it returns the numbers that it has drawn.
func drawn(title, x, y string, width vg.Length, fill func(*plot.Plot) *table.Table) (picture *Picture) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = strings.Map(func(r rune) rune { return max(r, ' ') }, title), x, y
	p.Title.Padding, p.Legend.Top = 6, true
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle,
	} {
		style.Font.Variant = "Sans"
	}
	picture = &Picture{panels: []panel{{p, width, side}}}
	defer parallel.Recover(&picture.Err)
	picture.data = fill(p)
	return picture
}

// Row puts pictures side by side. Its Records are those of the first.
func Row(pictures ...*Picture) *Picture {
	row := new(Picture)
	for _, p := range pictures {
		row.Err, row.panels, row.data = cmp.Or(row.Err, p.Err), append(row.panels, p.panels...), cmp.Or(row.data, p.data)
	}
	return row
}

// Write writes the picture in the format "svg" or "png".
func (p *Picture) Write(w io.Writer, format string) (err error) {
	defer parallel.Recover(&err)
	if _, err := fault.OneOf("the format of a picture", format, "svg", "png"); cmp.Or(p.Err, err) != nil {
		return cmp.Or(p.Err, err)
	}
	const margin = 8
	width, height := vg.Length(margin), vg.Length(0)
	for _, one := range p.panels {
		width, height = width+one.width+margin, max(height, one.height)
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height+2*margin)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height+2*margin), vgimg.UseDPI(110))}
	}
	whole, left := draw.New(canvas), vg.Length(margin)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	for _, one := range p.panels {
		one.Draw(draw.Crop(whole, left, left+one.width-width, margin, -margin))
		left += one.width + margin
	}
	var out bytes.Buffer
	if _, err = canvas.WriteTo(&out); err != nil {
		return err
	}
	if format == "png" {
		_, err = out.WriteTo(w)
	} else {
		_, err = io.WriteString(w, fitted(out.String(), width, height+2*margin))
	}
	return err
}

var rootSize = regexp.MustCompile(`<svg width="[^"]*" height="[^"]*"`)

// fitted scales an SVG down to the width of a page, and lets its images fill their axes.
func fitted(svg string, width, height vg.Length) string {
	const page = 760
	scale := min(page/width, 1)
	svg = rootSize.ReplaceAllLiteralString(svg, fmt.Sprintf(`<svg width="%.0fpt" height="%.0fpt"`, width*scale, height*scale))
	return strings.ReplaceAll(svg, "<image ", `<image preserveAspectRatio="none" `)
}

// SVG returns the picture, or a line with its error.
func (p *Picture) SVG() string {
	var out bytes.Buffer
	if err := p.Write(&out, "svg"); err != nil {
		return `<svg xmlns="http://www.w3.org/2000/svg" width="900" height="24"><text y="16">` + html.EscapeString(err.Error()) + "</text></svg>"
	}
	_, body, _ := strings.Cut(out.String(), "<svg")
	return "<svg" + body
}

// HTML returns the SVG, which a page can hold as it is.
func (p *Picture) HTML() string { return "<div>" + p.SVG() + "</div>" }

// Records returns the numbers that are drawn, under a header.
func (p *Picture) Records() [][]string { return cmp.Or(p.data, new(table.Table)).Records() }
