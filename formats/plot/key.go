package plot

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A panel's key, which is a legend or a colour scale, stands beside its axes and so hides nothing.

const keyGap, barWidth = 6, 9

// decades is how many powers of ten a colour scale spans.
const decades = 6

// colourScale explains the shades of a matrix.
type colourScale struct {
	largest float64
	// hasHalos adds a bar of the second colour.
	hasHalos bool
}

// faded returns the shade of a size that is some powers of ten under the largest.
func faded(shade color.NRGBA, below float64) color.NRGBA {
	shade.A = uint8(255 * min(max(1-below/(decades+0.5), 0.08), 1))
	return shade
}

// swatch is a filled box in a legend.
type swatch struct{ shade color.Color }

func (s swatch) Thumbnail(c *draw.Canvas) {
	c.SetColor(s.shade)
	c.Fill(c.Path())
}

func dot(shade color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: shade, Radius: radius, Shape: draw.CircleGlyph{}}
}

func (p *panel) keyWidth() vg.Length {
	if p.scale != nil {
		return keyGap + 2*barWidth + 52
	}
	const widerFont = 1.2 // that a browser may put in the place of ours
	return keyGap + widerFont*p.legend.Rectangle(draw.Canvas{}).Size().X
}

func (p *panel) drawKey(c draw.Canvas) {
	if p.scale == nil {
		p.legend.Draw(c)
		return
	}
	text := p.legend.TextStyle
	text.Font.Size, text.YAlign = 9, draw.YCenter
	upright := text
	upright.Rotation = math.Pi / 2
	shades := []color.NRGBA{blue}
	if p.scale.hasHalos {
		shades, c.Max.Y = append(shades, orange), c.Max.Y-24
		for k, name := range []string{"core", "halo"} {
			c.FillText(upright, vg.Point{X: c.Min.X + (vg.Length(k)+0.5)*barWidth, Y: c.Max.Y + 3}, name)
		}
	}
	const steps = 4 * decades
	heightAt := func(below float64) vg.Length { return c.Max.Y - c.Size().Y*vg.Length(below/decades) }
	for k, shade := range shades {
		for step := range steps {
			left, below := c.Min.X+vg.Length(k)*barWidth, float64(step)*decades/steps
			c.SetColor(faded(shade, below+0.5*decades/steps))
			c.Fill(vg.Rectangle{
				Min: vg.Point{X: left, Y: heightAt(below + 1.0*decades/steps)},
				Max: vg.Point{X: left + barWidth, Y: heightAt(below)},
			}.Path())
		}
	}
	right, top := c.Min.X+vg.Length(len(shades))*barWidth, math.Log10(p.scale.largest)
	for k := range decades + 1 {
		if power := math.Floor(top) - float64(k); top-power <= decades {
			y := heightAt(top - power)
			c.StrokeLine2(p.Y.Tick.LineStyle, right, y, right+3, y)
			c.FillText(text, vg.Point{X: right + 5, Y: y}, fmt.Sprintf("%.3g", math.Pow(10, power)))
		}
	}
	upright.XAlign = draw.XCenter
	c.FillText(upright, vg.Point{X: right + 42, Y: c.Center().Y}, "|element| (units of the matrix)")
}
