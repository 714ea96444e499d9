package fragment

import (
	"cmp"
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// moment is a point of a run.
type moment struct {
	// now is its time, and crowding the integral of 1 / volume up to it.
	now, crowding float64
}

// clock keeps the time of a run, which never goes back even if the frames' own does.
type clock struct {
	moment
	began float64
	unit  string
	// stated and statedUnit are what the last frame said, and interval the last time between two that was sound.
	stated, interval float64
	statedUnit       string
	// volume is that of the last frame. It is 0 unless that was periodic in all directions.
	volume     float64
	lacksACell bool
	warning    string
}

// tick moves to a frame.
func (c *clock) tick(s *molecule.System, frame int, frameTime float64) {
	stated, unit := s.Time, s.TimeUnit
	switch {
	case frameTime > 0:
		stated, unit = c.stated+frameTime*float64(min(frame, 1)), "fs"
	case unit == "" || math.IsNaN(stated-stated):
		stated, unit = float64(frame), "frames"
	}
	if frame == 0 {
		c.now, c.began, c.unit = stated, stated, unit
	} else {
		passed := stated - c.stated
		if passed < 0 || unit != c.unit || c.statedUnit != c.unit {
			passed = c.interval
			c.warning = cmp.Or(c.warning, fmt.Sprintf("the time goes from %v %s to %v %s; such a step counts as "+
				"the one before it. Give frame_time if the frames are evenly spaced",
				c.stated, c.statedUnit, stated, unit))
		}
		if c.now += passed; passed > 0 {
			c.interval = passed
		}
		if c.volume > 0 {
			c.crowding += passed / c.volume
		}
	}
	c.stated, c.statedUnit, c.volume = stated, unit, 0
	if edges := s.Cell.Vectors; s.Cell.Periodic == [3]bool{true, true, true} {
		face := lattice.Cross(edges[0], edges[1])
		c.volume = math.Abs(lattice.Dot(&face, &edges[2]))
	}
	c.lacksACell = c.lacksACell || c.volume == 0
}
