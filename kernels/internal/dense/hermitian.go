package dense

import (
	"math"
	"math/cmplx"
)

// hermitianReduction is the reduction of a complex Hermitian matrix, to a tridiagonal one that is real.
//
// With vectors as rows, the reflection G = I − τvᴴv that clears row i changes the rows above it by −vᴴw − wᴴv, where
// w = τ·vA − |τ|²/2·(vAvᴴ)·v. The phase of τ makes the element that is left beside the diagonal real.
type hermitianReduction struct {
	*Engine
	a Complex
	// panel has four real rows for each reflection held back: the two parts of v, and then those of w.
	// So row k^2 is the same part of the partner of row k, and row k^3 its other part. mixed has partners of its rows.
	panel, mixed Matrix
	held         int // rows of panel in use
	// partial has the sum of each task of v·A.
	partial            Complex
	dots, coefficients Array

	order, parts int // of the current v·A
	task         func(solo *Engine, task int)
}

// tridiagonaliseHermitian is tridiagonalise for a complex matrix.
func (e *Engine) tridiagonaliseHermitian(a Complex, diagonal, beside []float64, taus Array) {
	n := a.Re.Rows
	most, parts := hermitianHeld(n), hermitianParts(n)
	all := New(e.scratch, 2*most+2*parts, n)
	defer e.discard(Complex{Re: all})
	small := make([]float64, 4*most)
	r := &hermitianReduction{
		Engine: e, a: a, panel: all.Block(0, 0, most, n), mixed: all.Block(most, 0, most, n),
		partial: Complex{all.Block(2*most, 0, parts, n), all.Block(2*most+parts, 0, parts, n)},
		dots:    Array{small[:most], small[most:]}, coefficients: Array{small[2*most:], small[3*most:]},
	}
	r.task = r.multiplyPart
	for part := range a.Parts {
		clear(part.Data[n*part.Stride:])
	}
	for i := n - 1; i >= 0; i-- {
		row := a.row(i, a.Re.Stride)
		r.correctRow(row.slice(0, whole(i+1)), i)
		diagonal[i] = row.Re[i]
		row.slice(i, min(a.Re.Stride, i+mostReflections+line)).clear()
		if i == 0 {
			break
		}
		v := row.slice(0, whole(i))
		beta, tau := r.reflector(v, i-1)
		beside[i-1] = beta
		if taus.set(i, tau); tau != 0 {
			r.holdBack(v, i, tau)
		}
		if r.held >= hermitianHeld(i) {
			r.update(i)
		}
	}
}

// hermitianHeld is heldFor in rows of the panel.
func hermitianHeld(order int) int {
	if order < 400 {
		return 32
	}
	return 48
}

// hermitianParts is partsFor, given that a complex element takes four times the work.
func hermitianParts(order int) int { return partsFor(3 * order / 2) }

// subtractPartners takes Σ (c·w + d·v) from y, given the parts of c and d at the places of v and w in the panel.
func (r *hermitianReduction) subtractPartners(e *Engine, y Array, factor func(k int) (re, im float64)) {
	c := r.coefficients.slice(0, r.held)
	for k := 0; k < r.held; k += 2 {
		re, im := factor(k ^ 2)
		c.Re[k], c.Re[k+1] = -re, im
		c.Im[k], c.Im[k+1] = -im, -re
	}
	e.Loops.Combine(y.Re, c.Re, r.panel.Data, r.panel.Stride)
	e.Loops.Combine(y.Im, c.Im, r.panel.Data, r.panel.Stride)
}

// correctRow applies the changes held back to row i.
func (r *hermitianReduction) correctRow(row Array, i int) {
	column, stride := r.panel.from(0, i), r.panel.Stride
	r.subtractPartners(r.Engine, row, func(k int) (re, im float64) { return column[k*stride], -column[(k+1)*stride] })
}

// reflector replaces x by the v for which x·G is a real β in the last place, and 0 before it.
func (r *hermitianReduction) reflector(x Array, last int) (beta float64, tau complex128) {
	alpha := x.at(last)
	x.Re[last] = 0
	squares := r.dot(x.Re, x.Re) + r.dot(x.Im, x.Im)
	if squares < negligible*negligible {
		x.clear()
		return real(alpha), 0
	}
	beta = -math.Copysign(math.Sqrt(real(alpha)*real(alpha)+squares), real(alpha))
	r.scale(x, 1/(alpha-complex(beta, 0)))
	x.set(last, 1)
	return beta, complex((beta-real(alpha))/beta, -imag(alpha)/beta)
}

// scale multiplies x by a factor. It spoils mixed.
func (r *hermitianReduction) scale(x Array, factor complex128) {
	turned := r.mixed.Data[:len(x.Re)]
	r.Loops.Scale(turned, x.Re, imag(factor))
	r.Loops.Scale(x.Re, x.Re, real(factor))
	r.add(x.Re, -imag(factor), x.Im)
	r.Loops.Scale(x.Im, x.Im, real(factor))
	r.add(x.Im, 1, turned)
}

// pair returns rows k and k+1 of the panel as a complex vector.
func (r *hermitianReduction) pair(k int) Array {
	return Array{r.panel.from(k, 0)[:whole(r.order)], r.panel.from(k+1, 0)[:whole(r.order)]}
}

// holdBack adds the reflection of row i to the panel.
func (r *hermitianReduction) holdBack(v Array, i int, tau complex128) {
	r.order, r.parts = i, hermitianParts(i)
	copy(r.pair(r.held).Re, v.Re)
	copy(r.pair(r.held).Im, v.Im)
	r.run(r.parts, true, r.task)
	w := r.pair(r.held + 2)
	w.clear()
	for part := range r.parts {
		y := r.partial.row(part, boundary(i, part+1, r.parts))
		r.add(w.Re[:len(y.Re)], 1, y.Re)
		r.add(w.Im[:len(y.Im)], 1, y.Im)
	}
	w.slice(i, len(w.Re)).clear()
	along := -real(tau*cmplx.Conj(tau)) / 2 * (r.dot(w.Re, v.Re) + r.dot(w.Im, v.Im))
	r.scale(w, tau)
	r.add(w.Re, along, v.Re)
	r.add(w.Im, along, v.Im)
	r.held += 4
}

// multiplyPart is one task of v·A, with its share of the corrections.
func (r *hermitianReduction) multiplyPart(solo *Engine, task int) {
	part := r.partOf(task, r.parts, r.order)
	first, end := boundary(r.order, part, r.parts), boundary(r.order, part+1, r.parts)
	v, y := r.pair(r.held), r.partial.row(part, end)
	y.clear()
	solo.Loops.Hermitian(y.Re, y.Im, v.Re, v.Im, r.a.Re.Data, r.a.Im.Data, r.a.Re.Stride, first)
	if part == r.parts-1 {
		dots := r.dots.slice(0, r.held)
		solo.Loops.Dots(dots.Re, v.Re, r.panel.Data, r.panel.Stride)
		solo.Loops.Dots(dots.Im, v.Im, r.panel.Data, r.panel.Stride)
		r.subtractPartners(solo, y, func(k int) (re, im float64) {
			return dots.Re[k] + dots.Im[k+1], dots.Im[k] - dots.Re[k+1]
		})
	}
}

// update applies the changes held back to the first rows of A, by one real product for each of its parts.
func (r *hermitianReduction) update(order int) {
	panel, mixed := r.panel.Block(0, 0, r.held, order), r.mixed.Block(0, 0, r.held, order)
	product := Product{A: panel.As(Full).T(), B: mixed.As(Full), Subtract: true, LowerOnly: true}
	for k := range r.held {
		copy(mixed.Row(k), panel.Row(k^2))
	}
	product.C = r.a.Re.Block(0, 0, order, order)
	r.Multiply(product)
	for k := range r.held {
		r.Loops.Scale(mixed.Padded(k), panel.Padded(k^3), float64(1-k%2*2))
	}
	product.C = r.a.Im.Block(0, 0, order, order)
	r.Multiply(product)
	r.held = 0
}
