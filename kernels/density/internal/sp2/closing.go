package sp2

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

const (
	// The norm of a light tile, and what one of that norm may skip, in tolerances.
	lightTile, skipWhenClosing = 100, 0.5
	// singleRounding is what rounding to float32 adds to Tr(X − X²), for each occupied orbital.
	singleRounding = 3e-8
	// leastSingleFloor is the idempotency error of a column of tiles from which that rounding is
	// small beside the errors of screening. In a crystal, it has the same sign in every cell.
	leastSingleFloor = 4.5e-5
)

// closing is the rule for the last rounds, which remove the bias of the products that the others have skipped.
// A pair of rounds on the heavy tiles nearly always brings the trace and the idempotency error to their floor.
// If two such pairs do not, full rounds in double precision go on until it is reached.
type closing struct {
	*truncated
	x *tiled.Matrix
	// heavyRounds is how many rounds are on the heavy tiles only.
	heavyRounds int
	// isEarly says that X was not as near as it seemed, so that it was wrong to leave the light tiles as they were.
	isEarly bool
	// goal is the floor of Tr(X − X²) and of the error of the trace.
	goal float64
}

func (t *truncated) beginClosing(x *tiled.Matrix) *closing {
	usual := t.toleranceAfter(t.opening)
	// The check multiplies what is left of the error by the width of the spectrum, and must still see the gap.
	t.last = max(min(usual, t.GapEstimate()/t.H.Width()/500), LeastTolerance)
	if t.last*math.Sqrt(float64(t.Stored)/tile.Size/float64(t.H.N)) < leastSingleFloor {
		x.Convert(tiled.Double)
	}
	return &closing{truncated: t, x: x, heavyRounds: 2, isEarly: t.last < usual}
}

func (c *closing) heavyOnly() quadratic.Screening {
	return quadratic.Screening{Skip: skipWhenClosing * c.last, Light: lightTile * c.last}
}

func (c *closing) full() quadratic.Screening {
	return quadratic.Screening{Skip: min(lightTile*c.last, 1e-3) * skipWhenClosing * c.last, Drop: c.last}
}

func (c *closing) next() (Polynomial, quadratic.Screening, error) {
	done := len(c.Rounds) - c.opening
	if done < c.heavyRounds {
		return c.Alternate(), c.heavyOnly(), nil
	}
	if done == 2 {
		c.isEarly = c.isEarly || math.Sqrt(c.Rounds[c.opening].ErrorSquared) > 30*c.floor()
		c.goal = 100*c.floor()*c.floor() + float64(c.H.N)*(c.full().Skip+RoundingPerOrbital)
	}
	fullRounds := done - c.heavyRounds
	stuck := fullRounds >= 2 && c.Stagnated()
	switch {
	case done == 2 && c.wantsSecondPair():
		c.heavyRounds = 4
		return c.Alternate(), c.heavyOnly(), nil
	case c.hasClosedEveryLevel() && (c.hasReachedGoal() && (!c.isEarly || fullRounds >= 2) || stuck && c.Settled(0.1)):
		return Stop(ErrDone)
	case stuck && !c.Settled(0.1), len(c.Rounds) == MostRounds:
		return Stop(errNoisy)
	}
	c.x.Convert(tiled.Double)
	if c.Settled(0.1) {
		return c.Alternate(), c.full(), nil
	}
	return c.NextPlain(), c.full(), c.checkHope()
}

// wantsSecondPair reports whether the first pair of rounds has come near, but has left too much in the sums or in
// one level. A pair takes an error e to at most 4.41 e², which should be under ten tolerances.
func (c *closing) wantsSecondPair() bool {
	isNear := !c.isEarly && c.hasClosedEveryLevel() && c.Settled(0.1)
	return isNear && (!c.hasReachedGoal() || c.Rounds[c.opening].LocalErrorSquared > 2*c.last)
}

// hasClosedEveryLevel reports whether the last two rounds have squared an error that was small in every column.
func (c *closing) hasClosedEveryLevel() bool {
	first, second := c.Rounds[len(c.Rounds)-2], c.Rounds[len(c.Rounds)-1]
	return math.Sqrt(first.LocalErrorSquared) <= 1.4*closable(c.last) && first.Branch != second.Branch
}

func (c *closing) hasReachedGoal() bool {
	goal := c.goal
	if c.x.Precision() == tiled.Single {
		goal += singleRounding * c.Occupied
	}
	return c.Settled(min(goal, 0.1))
}
