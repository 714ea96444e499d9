package eigen

import (
	"math"
	"sort"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// diagonalise solves the problem from nothing but the factor of S.
func (c *call) diagonalise() error {
	n, a := c.H.Rows, c.anchor
	// An anchor keeps H and P, and the workspace must stay fit to give the other vectors later.
	h, sum, spare := c.work.Matrix.Shaped(n, n), c.work.Matrix.Shaped(n, n), c.work.Spare
	if a != nil {
		h, sum, spare = dense.Complex{Re: a.h}, dense.Complex{Re: a.density}, dense.Array{Re: a.spare}
	}
	spectrum := c.findLevels(h)
	c.occupy()

	c.team.SetStage("eigenvectors", 0.6)
	first, end, holes := c.wanted()
	vectors, free := c.orbitals(spectrum, first, end, spare)
	errors := c.roundingErrors(vectors, first)
	if err := c.findGap(errors); err != nil {
		return err
	}
	if a != nil {
		a.set(c, spectrum, vectors.Re, first, errors)
	}
	c.team.SetStage("density matrix", 0.9)
	c.assemble(sum, vectors, first, holes, free)
	return nil
}

// findLevels loads H into h, which is the anchor's or else the workspace's Matrix, and sets the levels.
func (c *call) findLevels(h dense.Complex) *dense.Spectrum {
	n, e := c.H.Rows, c.engine
	c.team.SetStage("eigenvalues", 0.1)
	c.unit = e.Load(h, c.H, c.basis.Scales())
	if c.S != nil {
		c.basis.ReduceInto(e, h, c.work)
	} else if c.anchor != nil {
		copied := c.work.Matrix.Shaped(n, n)
		e.EachRow(n, func(i int) { copied.CopyRow(h, i, i+1) })
	}
	spectrum := e.Diagonalise(c.work, n-c.result.Dropped)
	c.levels = spectrum.Values
	return spectrum
}

// orbitals returns the vectors from first to end in the caller's basis, but for its scales. They lie in spare or in
// the workspace's Vectors, and free is the other of the two.
func (c *call) orbitals(s *dense.Spectrum, first, end int, spare dense.Array) (_ dense.Complex, free dense.Array) {
	vectors := s.Vectors(c.engine, first, end)
	if c.S == nil {
		return vectors, spare
	}
	return c.basis.Expand(c.engine, vectors, spare), c.work.Vectors
}

func (c *call) occupy() {
	kT := min(c.KT/c.unit, math.MaxFloat64)
	// Rounding splits a degenerate level by more in a large matrix, and in a poor basis.
	rounding := min(c.roundingError(1/c.result.LeastOverlap), 1e-11*c.size())
	o := fermi.OccupyWithin(c.levels, c.Occupied, kT, rounding)
	c.occupations, c.result.Entropy, c.result.IdempotencyError = o.Of, o.Entropy, 0
	c.result.ChemicalPotential = min(max(o.ChemicalPotential*c.unit, -math.MaxFloat64), math.MaxFloat64)
	for _, f := range o.Of {
		c.result.IdempotencyError += f * (1 - f)
	}
}

// wanted returns the range of the vectors to make, and whether they stand for holes. It includes HOMO and LUMO.
func (c *call) wanted() (first, end int, holes bool) {
	n, f, lumo := len(c.levels), c.occupations, int(math.Ceil(c.Occupied))
	negligible := dense.Epsilon / 8
	end = sort.Search(n, func(i int) bool { return f[i] <= negligible*min(c.Occupied, 1) })
	end = min(max(end, lumo+1), n)
	first = sort.Search(n, func(i int) bool { return f[i] < 1 })
	first = max(min(first, lumo-1), 0)
	c.partial = end - first
	if c.prefersHoles(float64(end), float64(n-first), c.result.LeastOverlap) {
		return first, n, true
	}
	return 0, end, false
}

// prefersHoles reports whether to subtract the holes from S⁻¹. That loses digits where S⁻¹ is large.
func (p *Problem) prefersHoles(electrons, holes, leastOverlap float64) bool {
	if p.S != nil {
		holes += float64(p.H.Rows) / 14 // the cost of S⁻¹, in vectors
	}
	return holes < electrons && !p.EnergyWeighted && leastOverlap > 1e-3
}

// assemble sums the matrices. The vectors are those of the levels from first on, and free is the array without them.
func (c *call) assemble(sum, vectors dense.Complex, first int, holes bool, free dense.Array) {
	n, e := c.H.Rows, c.engine
	if holes && c.S != nil {
		c.startFromInverse(sum, free)
	} else if holes {
		e.EachRow(n, func(i int) { sum.ClearRow(i); sum.Re.Row(i)[i] = 1 })
	}
	columns := free.Shaped(n, vectors.Re.Rows)
	e.Adjoint(columns, vectors)
	// accumulate multiplies each vector by a further weight.
	accumulate := func(weight func(level int) float64) {
		e.EachRow(vectors.Re.Rows, func(i int) {
			if factor := weight(first + i); factor != 1 {
				e.ScaleRow(vectors, i, factor)
			}
		})
		e.MultiplyComplex(dense.ComplexProduct{
			C: sum, A: columns.As(dense.Full), B: vectors.As(dense.Full), Subtract: holes, LowerOnly: true,
		})
	}
	accumulate(func(level int) float64 {
		if holes {
			return 1 - c.occupations[level]
		}
		return c.occupations[level]
	})
	c.result.Matrix = c.export(sum, 1)
	if c.EnergyWeighted {
		accumulate(func(level int) float64 { return c.levels[level] })
		c.result.EnergyWeighted = c.export(sum, c.unit)
	}
}
