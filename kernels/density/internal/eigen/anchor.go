package eigen

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
)

// anchor is the last problem that was diagonalised. Later ones are solved as changes of it, and never of one
// another, so errors do not add up and P is a smooth function of H.
type anchor struct {
	h, density dense.Matrix // lower triangles, in the scaled basis
	spare      []float64
	// inverse is the lower triangle of S⁻¹, if hasInverse.
	inverse    dense.Matrix
	hasInverse bool
	// vectors has the eigenvectors from first to end. The others are made from spectrum when an update first needs
	// them; then spectrum is nil, and the workspace has the transpose of them all.
	vectors    dense.Single
	first, end int
	spectrum   *dense.Spectrum

	// valid says that all else describes a problem, with the overlap that the State holds.
	valid, orthogonal   bool
	occupied, kT, unit  float64
	levels, occupations []float64
	potential           float64 // in multiples of unit, as the levels are
	errors              [3]float64

	// margin is that of the last update's window. It never shrinks, since a new window makes P jump a little.
	margin float64
	// cost is that of the last update, or 0 if the last call made none.
	cost float64
}

const (
	// leastAnchored is the order under which diagonalising again is as fast as an update.
	leastAnchored = 48
	// leastAnchoredOverlap is the eigenvalue of S under which single precision is too coarse for the vectors.
	leastAnchoredOverlap = 1e-4
	// mostError bounds the error of an update at any threshold, and leastError is what single precision allows.
	mostError, leastError = 1e-5, 1e-10
)

func anchorBytes(n int) float64 { return 36 * float64(dense.Elements(n, n)) }

// suits reports whether a problem differs from the anchor in H alone, and allows an update.
func (a *anchor) suits(p Problem, sameOverlap bool) bool {
	return a.valid && (sameOverlap || p.S == nil && a.orthogonal) && a.occupied == p.Occupied && a.kT == p.KT &&
		!p.EnergyWeighted && !p.isComplex() && p.Threshold >= leastError
}

// prepareAnchor counts the anchor in the budget, or makes one, if it can be of use and leaves memory to spare.
func (c *call) prepareAnchor() {
	n, a := c.H.Rows, c.anchor
	if a != nil {
		a.valid, a.cost = a.suits(c.Problem, c.result.Warm), 0
		a.hasInverse = a.hasInverse && c.result.Warm
	}
	useful := n >= leastAnchored && c.Threshold >= leastError && c.result.LeastOverlap >= leastAnchoredOverlap &&
		!c.isComplex() && (a != nil || c.Keep && !c.EnergyWeighted)
	if !useful || c.phase.Budget.Check(anchorBytes(n)+Bytes(c.Problem), dense.Purpose) != nil {
		c.anchor = nil
		return
	}
	if a != nil {
		parallel.Must(c.phase.Budget.Reserve(anchorBytes(n), dense.Purpose))
		return
	}
	c.anchor = &anchor{
		h: dense.New(c.phase, n, n), density: dense.New(c.phase, n, n), inverse: dense.New(c.phase, n, n),
		spare:   dense.New(c.phase, n, n).Data,
		vectors: dense.Shaped(parallel.Make[float32](c.phase, dense.Elements(n, n), dense.Purpose), n, n),
	}
}

// startFromInverse sets the lower triangle of sum to that of S⁻¹. It spoils the array free.
func (c *call) startFromInverse(sum dense.Complex, free dense.Array) {
	a := c.anchor
	if a == nil {
		c.basis.InverseInto(c.engine, sum, free)
		return
	}
	if !a.hasInverse {
		c.basis.InverseInto(c.engine, dense.Complex{Re: a.inverse}, free)
	}
	a.hasInverse = true
	c.engine.EachRow(c.H.Rows, func(i int) { copy(sum.Re.Row(i), a.inverse.Row(i)[:i+1]) })
}

// set notes a problem that has just been diagonalised, with its vectors from first on.
func (a *anchor) set(c *call, spectrum *dense.Spectrum, vectors dense.Matrix, first int, errors [3]float64) {
	n := c.H.Rows
	a.vectors = dense.Shaped(a.vectors.Data, len(c.levels), n)
	c.engine.Narrow(a.vectors.Block(first, 0, vectors.Rows, n), vectors)
	a.first, a.end, a.spectrum = first, first+vectors.Rows, spectrum
	// At a KT of 0, a level that is partly full has no gap to protect it.
	a.valid = !c.EnergyWeighted && 1 <= c.Occupied && c.Occupied <= float64(len(c.levels)-1) &&
		(c.KT > 0 || c.Occupied == math.Floor(c.Occupied))
	a.orthogonal, a.occupied, a.kT, a.unit = c.S == nil, c.Occupied, c.KT, c.unit
	a.levels, a.occupations, a.potential = c.levels, c.occupations, c.result.ChemicalPotential/c.unit
	a.errors, a.margin = errors, 0
}

// update solves the problem as a change of the anchor, if that is accurate and cheaper, and reports whether it did.
func (c *call) update() bool {
	a := c.anchor
	if a == nil || !a.valid {
		return false
	}
	c.unit, c.levels = a.unit, a.levels
	// The diagonal alone rules out most changes that are too large.
	if _, ok := c.chooseWindow(c.diagonalChange()); !ok {
		return false
	}
	n, e := c.H.Rows, c.engine
	change := dense.Shaped(a.spare, n, n)
	ratio := e.Load(dense.Complex{Re: change}, c.H, c.basis.Scales()) / a.unit
	if ratio > 2 || ratio < 0.5 {
		return false
	}
	e.EachRow(n, func(i int) {
		row := change.Row(i)[:i+1]
		for j, old := range a.h.Row(i)[:len(row)] {
			row[j] = ratio*row[j] - old
		}
	})
	w, ok := c.chooseWindow(c.sizeOf(change))
	if !ok {
		return false
	}
	c.team.SetStage("updating the density matrix", 0.1)
	c.completeVectors()
	if !c.perturb(w, change) {
		return false
	}
	a.margin, a.cost, c.result.Warm = w.margin, updateCost(n, w), true
	return true
}

// diagonalChange returns about the largest change of an element on the diagonal of H.
func (c *call) diagonalChange() (largest float64) {
	scales := c.basis.Scales()
	for i := range c.H.Rows {
		element := 0.0
		columns, values := c.H.Row(i)
		if k, found := slices.BinarySearch(columns, int32(i)); found {
			element = values[k]
		}
		if scales != nil {
			element = element * scales[i] * scales[i]
		}
		largest = max(largest, math.Abs(element/c.unit-c.anchor.h.Row(i)[i]))
	}
	return largest / 2 // the scaled S has up to 2 on its diagonal
}

// sizeOf estimates the norm of Zᵀ·change·Z by the power method. It is seldom low by a factor of 2, and it would
// take a factor of 100 for a level to cross the window unseen.
func (c *call) sizeOf(change dense.Matrix) float64 {
	const steps, allowance = 6, 1.25
	n := change.Rows
	x, y, size := dense.Probe(n), dense.Probe(n), 0.0
	for range steps {
		clear(y)
		c.engine.Loops.Symmetric(y, x, change.Data, change.Stride, 0)
		clear(y[n:])
		if copy(x, y); c.S != nil {
			c.basis.ApplyInverse(c.engine, dense.Array{Re: x}, dense.Array{Re: y})
		}
		if size = math.Sqrt(max(floats.Dot(x[:n], y[:n]), 0)); size == 0 {
			break
		}
		floats.Scale(1/size, x[:n])
		clear(x[n:])
		parallel.Must(c.team.Poll())
	}
	return allowance * size
}

// window is the range of the anchor's levels that an update diagonalises exactly.
type window struct {
	// size is the norm of the change. Levels outside the window are margin or more from any that may be partly full.
	size, margin float64
	low, high    int
	// The vectors from first to end are updated: those up to the top of the window, or else those from its bottom
	// up, which stand for holes.
	first, end int
	holes      bool
}

// chooseWindow returns the window for a change of some size, and whether the update pays.
func (c *call) chooseWindow(size float64) (w window, ok bool) {
	// Beyond this many kT from μ, an occupation is within 1e-12 of 0 or 1.
	const tail = 28
	a, levels := c.anchor, c.anchor.levels
	lumo, kT := int(math.Ceil(c.Occupied)), c.KT/a.unit
	// The occupations must change little, or the rounding of their change would show in the energy.
	gap := levels[lumo] - levels[lumo-1]
	if float64(lumo) != c.Occupied {
		gap = 0
	}
	if !(size <= max(kT/8, gap/200)) {
		return w, false
	}
	// The error of P is at most about (size/margin)², and a poor overlap magnifies its rounding.
	w = window{size: size, margin: a.margin}
	tolerance := min(math.Sqrt(min(c.Threshold, mostError)/3), math.Sqrt(c.result.LeastOverlap)/50)
	if least := size / tolerance; least >= w.margin {
		w.margin = max(1.2*least, c.width()/500)
	}
	bottom := min(a.potential-tail*kT, levels[lumo-1]) - w.margin
	top := max(a.potential+tail*kT, levels[lumo]) + w.margin
	w.low = sort.Search(len(levels), func(i int) bool { return levels[i] >= bottom })
	w.high = sort.Search(len(levels), func(i int) bool { return levels[i] > top })
	if w.first, w.end, w.holes = 0, w.high, len(levels)-w.low < w.high; w.holes {
		w.first, w.end = w.low, len(levels)
	}
	n := c.H.Rows
	return w, w.margin > 0 && 3*(w.high-w.low) <= 2*n && updateCost(n, w) < 0.7*c.directCost(c.Problem)
}

// completeVectors makes the eigenvectors that the anchor's own P did not need, and the transpose of them all.
func (c *call) completeVectors() {
	a := c.anchor
	if a.spectrum == nil {
		return
	}
	first, end := a.end, len(a.levels)
	if a.first > 0 {
		first, end = 0, a.first
	}
	rest, _ := c.orbitals(a.spectrum, first, end, c.work.Spare)
	c.engine.Narrow(a.vectors.Block(first, 0, rest.Re.Rows, rest.Re.Cols), rest.Re)
	c.engine.TransposeSingle(c.slot(transposedSlot, a.vectors.Cols, a.vectors.Rows), a.vectors)
	a.spectrum = nil
}
