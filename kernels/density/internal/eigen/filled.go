package eigen

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Fill returns the occupations of all levels, which it is given in ascending order.
type Fill func(levels []float64) ([]float64, error)

// SolveFilled is Solve for levels that the caller fills, such as one channel of several. Occupied and KT play no
// part, and the result has only the matrices and what is known of the overlap.
func (s *State) SolveFilled(team *parallel.Team, kernels tile.Kernels, p Problem, fill Fill) (*Result, error) {
	s.anchor = nil
	return s.run(team, kernels, p, func(c *call) error { return c.diagonaliseFilled(fill) })
}

func (c *call) diagonaliseFilled(fill Fill) (err error) {
	h := c.work.Matrix.Shaped(c.H.Rows, c.H.Rows)
	spectrum := c.findLevels(h)
	levels := slices.Clone(c.levels)
	for i := range levels {
		levels[i] *= c.unit
	}
	c.engine.Pause() // other channels are diagonalised meanwhile
	if c.occupations, err = fill(levels); err != nil {
		return err
	}
	// Some smearings do not fall steadily, so look from the ends for the vectors that are needed.
	c.Occupied = 0
	first, end := len(levels)-1, 1
	for i, f := range c.occupations {
		c.Occupied += math.Abs(f)
		if f != 1 {
			first = min(first, i)
		}
		if math.Abs(f) > dense.Epsilon/8*min(c.Occupied, 1) {
			end = i + 1
		}
	}
	holes := c.prefersHoles(float64(end), float64(len(levels)-first), c.result.LeastOverlap)
	if holes {
		end = len(levels)
	} else {
		first = 0
	}
	vectors, free := c.orbitals(spectrum, first, end, c.work.Spare)
	c.assemble(h, vectors, first, holes, free)
	return nil
}
