// Package zcurve orders atoms along a Z-curve (Morton's order), so that those
// close in space come close in memory.
package zcurve

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
)

// Curve runs through a box. A position outside it counts as on its surface.
type Curve struct {
	low    lattice.Vector
	scales [3]float64
	// keys has each axis's share of the key of a slice.
	keys [3][]int32
}

const samples = 1024

// Sample returns the box around a sample of the positions, and whether those
// next to each other in the list are mostly far apart in it.
func Sample(positions []lattice.Vector) (low, high lattice.Vector, scattered bool) {
	low, high = positions[0], positions[0]
	var steps float64
	for k := range samples {
		i := k * len(positions) / samples
		for c, x := range positions[i] {
			low[c], high[c] = min(low[c], x), max(high[c], x)
		}
		steps += lattice.Length(lattice.Add(positions[i], -1, positions[min(i+1, len(positions)-1)]))
	}
	return low, high, steps/samples > lattice.Length(lattice.Add(high, -1, low))/5
}

// New returns a curve of 2^bits boxes, made by halving the longest side each time.
func New(low, high lattice.Vector, bits int) *Curve {
	c, sides := &Curve{low: low}, lattice.Add(high, -1, low)
	c.keys = [3][]int32{{0}, {0}, {0}}
	for bit := bits - 1; bit >= 0; bit-- {
		longest := 0
		for axis := range sides {
			if sides[axis] > sides[longest] {
				longest = axis
			}
		}
		sides[longest] /= 2
		var halves []int32
		for _, key := range c.keys[longest] {
			halves = append(halves, key, key|1<<bit)
		}
		c.keys[longest] = halves
	}
	for axis, side := range sides {
		c.scales[axis] = 1 / math.Max(side, 1e-6)
	}
	return c
}

// Key returns the number of a position's box along the curve.
func (c *Curve) Key(p *lattice.Vector) (key int32) {
	for axis, keys := range &c.keys {
		key |= keys[min(max(int((p[axis]-c.low[axis])*c.scales[axis]), 0), len(keys)-1)]
	}
	return key
}
