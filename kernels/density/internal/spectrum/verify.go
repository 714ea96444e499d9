package spectrum

import (
	"cmp"
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// Claim says that P projects on the levels of H under a gap.
type Claim struct {
	// Mapped is (Highest − H) ÷ Width, for the Range of H.
	Mapped *tiled.Matrix
	Range
	P *tiled.Matrix
	Gap
	// Shift, unless it is 0, is the σ for which the claim is made.
	Shift float64
	// Tolerance is that to which P was purified.
	Tolerance float64
	// Flops is what Verify may spend on bounds that are tighter than it needs.
	Flops float64
	// Wanted is a width of the verified gap that is worth any cost, if the claim is wide enough to give it.
	Wanted float64
	Seed   uint64
}

const (
	// leastWeight is the least sum of the squared overlaps of an eigenvector with the random
	// vectors. It is χ² of eight degrees, which is smaller with a chance of 1e-6.
	leastWeight = 0.14
	// The margins by which the bounds lie within the claimed gap, as shares of it.
	tightMargin, usualMargin, widestMargin = 0.01, 0.25, 0.45
	// Tiles under this share of the gap do not matter to the check.
	negligibleTile = 0.002
)

// Verify checks a claim without relying on how P was made. If it holds, Verify returns a part of the
// gap that has no level, and has as many below it as P has electrons.
//
// Screening can lose a state that is spread over the whole system, since all its tiles are light. P
// is then a fine projector, but on the wrong levels. So look at M = H + σP, in which the shift σ lifts the
// occupied levels as far as the highest empty ones. If the claim is right, M has no eigenvalue under LUMO or
// over HOMO + σ; and by Weyl's inequality the converse holds too, for any projector of that rank. A Chebyshev
// polynomial of M is at most 1 in that range and grows exponentially outside it. Applied to random vectors,
// it bounds how far outside an eigenvalue can be. That takes about 8·√(σ ÷ gap) products with vectors.
func Verify(c Claim) (verified Gap, ok bool) {
	if !c.Known() {
		return c.Gap, false
	}
	gap := c.Gap.Width()
	shift := cmp.Or(c.Shift, max(c.LUMO-c.Lowest, c.Highest-c.HOMO, 2*gap))
	centre, radius := c.Middle()+shift/2, (shift-gap)/2
	m := c.P.Space().New()
	defer m.Release()
	stored := m.Combine(
		[]tiled.Term{{Factor: -c.Range.Width() / radius, Matrix: c.Mapped}, {Factor: shift / radius, Matrix: c.P}},
		(c.Highest-centre)/radius, negligibleTile*gap/radius, gap > 1e-4*radius,
	).Stored
	affordable := c.Flops / (4 * tiled.Lanes * float64(stored))
	// P is a projector, and M is stored, only so exactly.
	slack, enough := 0.002+10*c.Tolerance*shift/gap, usualMargin
	if spare := (1-c.Wanted/gap)/2 - slack; spare > tightMargin {
		enough = min(enough, spare)
	}

	var known moments
	margin := math.Inf(1)
	m.Chebyshev(c.Seed, func(degree int, normSquared float64) bool {
		known.add(normSquared)
		if degree == 0 || !(normSquared < 1e30) {
			return false
		}
		margin = min(margin, (known.reach(leastWeight)-1)*radius/gap)
		// Growth by so much shows that a level does lie outside.
		grown := normSquared > 1e10*known.even[0]
		return !grown && (margin > enough || margin > tightMargin && float64(degree) < affordable)
	})
	margin += slack
	return Gap{c.HOMO + margin*gap, c.LUMO - margin*gap}, margin < widestMargin
}
