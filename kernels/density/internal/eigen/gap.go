package eigen

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// leastGap, over the width of the spectrum, is the gap under which two levels count as one.
const leastGap = 1e-8

// roundingErrors bounds the errors of the level under HOMO, of HOMO and of LUMO. The vectors are those of the levels
// from first on. Rounding H and S moves a level in proportion to the squared length of its vector.
func (c *call) roundingErrors(vectors dense.Matrix, first int) (errors [3]float64) {
	n, lumo := len(c.levels), int(math.Ceil(c.Occupied))
	size := max(-c.levels[0], c.levels[n-1])
	for k := range errors {
		vector := vectors.Row(min(max(lumo-2+k-first, 0), vectors.Rows-1))
		errors[k] = dense.Epsilon * size * (16 + 2*math.Sqrt(float64(n))) * (1 + floats.Dot(vector, vector))
	}
	return errors
}

// findGap sets HOMO and LUMO, and refuses a degenerate level that is partly full at a KT of 0.
func (c *call) findGap(errors [3]float64) error {
	n, lumo := len(c.levels), int(math.Ceil(c.Occupied))
	errorOf := func(level int) float64 { return errors[level-lumo+2] }
	below, above := math.Inf(-1), math.Inf(1)
	if lumo > 0 {
		below = c.levels[lumo-1] + errorOf(lumo-1)
	}
	if lumo < n {
		above = c.levels[lumo] - errorOf(lumo)
	}
	if below > above {
		below = (c.levels[lumo-1] + c.levels[lumo]) / 2
		above = below
	}
	c.result.HOMO, c.result.LUMO = below*c.unit, above*c.unit
	if c.KT > 0 {
		return nil
	}
	// A level that is partly full must stand apart on both sides.
	for upper := max(int(c.Occupied), 1); upper <= min(lumo, n-1); upper++ {
		gap := c.levels[upper] - c.levels[upper-1]
		if gap <= max(leastGap*c.width(), errorOf(upper-1)+errorOf(upper)) {
			return &DegenerateError{Level: (c.levels[upper] - gap/2) * c.unit, Gap: gap * c.unit}
		}
	}
	return nil
}

// width is that of the spectrum. A nearly singular overlap can throw a few levels very high, which says nothing of
// the gap, so it is at most a few times the size of H's elements.
func (c *call) width() float64 { return min(c.levels[len(c.levels)-1]-c.levels[0], 64) }
