package eigen

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// leastGap, over the width of the spectrum, is the gap under which two levels count as one.
const leastGap = 1e-8

// size is the norm of the reduced Hamiltonian.
func (c *call) size() float64 { return max(-c.levels[0], c.levels[len(c.levels)-1]) }

// roundingError bounds the error of a level. Rounding H and S moves it in proportion to the squared length of its
// vector.
func (c *call) roundingError(squaredLength float64) float64 {
	return dense.Epsilon * c.size() * (16 + 2*math.Sqrt(float64(len(c.levels)))) * (1 + squaredLength)
}

// roundingErrors returns those of the level under HOMO, of HOMO and of LUMO, given the vectors from first on.
func (c *call) roundingErrors(vectors dense.Complex, first int) (errors [3]float64) {
	lumo := int(math.Ceil(c.Occupied))
	for k := range errors {
		errors[k] = c.roundingError(vectors.SquaredLength(min(max(lumo-2+k-first, 0), vectors.Re.Rows-1)))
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
