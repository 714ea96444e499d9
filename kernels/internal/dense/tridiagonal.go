package dense

import (
	"math"
	"math/bits"
)

// reduction brings a symmetric matrix to tridiagonal form, from its last row up.
//
// The reflection I − τvvᵀ that clears row i changes the rows above it by −vwᵀ − wvᵀ, where w = p − (τ/2)(pᵀv)v and
// p = τAv. These changes are held back for a panel of rows and made by one product; until then, each use of A is
// corrected for them. That leaves A·v, which reads the whole triangle for each row, and takes most of the time.
type reduction struct {
	*Engine
	a Matrix
	// pairs has v and w of each reflection held back, in turn, so that row k^1 is the partner of row k.
	// swapped has w and v.
	pairs, swapped Matrix
	held           int // rows of pairs in use
	// partial has the sum of each task of A·v.
	partial      Matrix
	coefficients []float64

	order, parts int // of the current A·v
	task         func(solo *Engine, task int)
}

const (
	mostHeld  = 48
	mostParts = 32
	// Elements this small are far under the rounding of a matrix of size 1, and their squares would underflow.
	negligible = 1e-100
)

// tridiagonalise reads the lower triangle of a. It leaves in row i the v that cleared it, with its τ in taus[i].
// Element i of beside lies between elements i and i+1 of diagonal.
func (e *Engine) tridiagonalise(a Matrix, diagonal, beside, taus []float64) {
	n := a.Rows
	r := &reduction{Engine: e, a: a, coefficients: make([]float64, 2*mostHeld)}
	most := heldFor(n)
	all := New(e.scratch, 2*most+partsFor(n), n)
	defer e.discard(Complex{Re: all})
	r.pairs, r.swapped = all.Block(0, 0, most, n), all.Block(most, 0, most, n)
	r.partial = all.Block(2*most, 0, partsFor(n), n)
	r.task = r.multiplyPart
	clear(a.Data[n*a.Stride:])
	for i := n - 1; i >= 0; i-- {
		row := a.from(i, 0)[:a.Stride]
		r.correctRow(row[:whole(i+1)], i)
		diagonal[i] = row[i]
		clear(row[i:min(len(row), i+mostReflections+line)])
		if i == 0 {
			break
		}
		beside[i-1], taus[i] = r.reflector(row[:whole(i)], i-1)
		if taus[i] != 0 {
			r.holdBack(row[:whole(i)], i, taus[i])
		}
		if r.held >= heldFor(i) {
			r.update(i)
		}
	}
}

// heldFor balances the corrections, which grow with the panel, against the passes of the updates over A.
func heldFor(order int) int {
	switch {
	case order < 300:
		return 16
	case order < 1200:
		return 24
	}
	return mostHeld
}

// partsFor returns the number of tasks in A·v. It must not depend on the threads.
func partsFor(order int) int {
	parts := 1
	for parts < mostParts && 180*parts <= order {
		parts *= 2
	}
	return parts
}

// correctRow applies the changes held back to row i.
func (r *reduction) correctRow(row []float64, i int) {
	for k := range r.held {
		r.coefficients[k] = -r.pairs.Data[(k^1)*r.pairs.Stride+i]
	}
	r.Loops.Combine(row, r.coefficients[:r.held], r.pairs.Data, r.pairs.Stride)
}

// reflector replaces x by the v for which (I − τvvᵀ)x is β in the last place, and 0 before it.
func (r *reduction) reflector(x []float64, last int) (beta, tau float64) {
	alpha := x[last]
	x[last] = 0
	squares := r.dot(x, x)
	if squares < negligible*negligible {
		clear(x)
		return alpha, 0
	}
	beta = -math.Copysign(math.Sqrt(alpha*alpha+squares), alpha)
	r.Loops.Scale(x, x, 1/(alpha-beta))
	x[last] = 1
	return beta, (beta - alpha) / beta
}

// holdBack adds the reflection of row i to the panel.
func (r *reduction) holdBack(v []float64, i int, tau float64) {
	r.order, r.parts = i, partsFor(i)
	copy(r.pairs.from(r.held, 0), v)
	r.run(r.parts, true, r.task)
	w := r.pairs.from(r.held+1, 0)[:len(v)]
	clear(w)
	for part := range r.parts {
		r.add(w[:boundary(i, part+1, r.parts)], tau, r.partial.from(part, 0))
	}
	clear(w[i:])
	r.add(w, -tau/2*r.dot(w, v), v)
	r.held += 2
}

// boundary returns the first row of a part of A·v. The parts have equal areas.
func boundary(order, part, parts int) int {
	if part == parts {
		return whole(order)
	}
	return whole(int(float64(order) * math.Sqrt(float64(part)/float64(parts))))
}

// partOf returns the part of A·v that a task takes.
func (e *Engine) partOf(task, parts, order int) int {
	// Each thread goes back and forth through its share, so that it begins with what is still in its cache.
	if share := parts >> bits.Len(uint(e.threads()-1)); share > 1 && order%2 == 1 {
		task ^= share - 1
	}
	// The caller comes first, and takes the last rows: it reads them next, and has the panel in its cache.
	return parts - 1 - task
}

// multiplyPart is one task of A·v, with its share of the corrections.
func (r *reduction) multiplyPart(solo *Engine, task int) {
	part := r.partOf(task, r.parts, r.order)
	first, end := boundary(r.order, part, r.parts), boundary(r.order, part+1, r.parts)
	v, y := r.pairs.from(r.held, 0)[:whole(r.order)], r.partial.from(part, 0)[:end]
	clear(y)
	solo.Loops.Symmetric(y, v, r.a.Data, r.a.Stride, first)
	if part == r.parts-1 {
		dots, coefficients := r.coefficients[:r.held], r.coefficients[mostHeld:][:r.held]
		solo.Loops.Dots(dots, v, r.pairs.Data, r.pairs.Stride)
		for k, dot := range dots {
			coefficients[k^1] = -dot
		}
		solo.Loops.Combine(y, coefficients, r.pairs.Data, r.pairs.Stride)
	}
}

// update applies the changes held back to the first rows of A.
func (r *reduction) update(order int) {
	pairs, swapped := r.pairs.Block(0, 0, r.held, order), r.swapped.Block(0, 0, r.held, order)
	for k := range r.held {
		copy(swapped.Row(k), pairs.Row(k^1))
	}
	r.Multiply(Product{
		C: r.a.Block(0, 0, order, order), A: pairs.As(Full).T(), B: swapped.As(Full), Subtract: true, LowerOnly: true,
	})
	r.held = 0
}
