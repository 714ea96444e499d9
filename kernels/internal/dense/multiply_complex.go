package dense

import "gonum.org/v1/gonum/floats"

// ComplexFactor is a matrix, or its conjugate transpose, in a product. Shape is as in a Factor.
type ComplexFactor struct {
	Complex
	Adjoint bool
	Shape   Shape
}

// As returns the matrix as a factor of some shape.
func (m Complex) As(shape Shape) ComplexFactor { return ComplexFactor{Complex: m, Shape: shape} }

// H returns the conjugate transpose of a factor.
func (f ComplexFactor) H() ComplexFactor {
	return ComplexFactor{f.Complex, !f.Adjoint, f.Shape.transposed()}
}

// parts returns the factor as re + i·sign·im.
func (f *ComplexFactor) parts() (re, im Factor[float64], sign float64) {
	if sign = 1; f.Adjoint {
		sign = -1
	}
	return Factor[float64]{f.Re, f.Adjoint, f.Shape}, Factor[float64]{f.Im, f.Adjoint, f.Shape}, sign
}

// ComplexProduct is a Product of matrices that are all complex or all real.
type ComplexProduct struct {
	C                   Complex
	A, B                ComplexFactor
	Subtract, LowerOnly bool
}

// leastForThree is the least size of a product, in each direction, at which saving a real product pays for the sums.
const leastForThree = 64

// MultiplyComplex computes a product from three or four real ones.
func (e *Engine) MultiplyComplex(p ComplexProduct) {
	aRe, _, _ := p.A.parts()
	bRe, _, _ := p.B.parts()
	first := Product{C: p.C.Re, A: aRe, B: bRe, Subtract: p.Subtract, LowerOnly: p.LowerOnly}
	if p.C.IsComplex() {
		e.multiplyParts(p, first)
	} else {
		e.Multiply(first)
	}
}

// multiplyParts computes a complex product, given that of the real parts.
func (e *Engine) multiplyParts(p ComplexProduct, first Product) {
	aRe, aIm, aSign := p.A.parts()
	bRe, bIm, bSign := p.B.parts()
	// further returns the product that adds sign·a·b to c, or takes it away if p does.
	further := func(c Matrix, sign float64, a, b Factor[float64]) Product {
		subtract := p.Subtract != (sign < 0)
		return Product{C: c, A: a, B: b, Subtract: subtract, LowerOnly: p.LowerOnly, add: !subtract}
	}
	// The cuts of a product must not change its bits, so its rows, which reflect shares out, have no say here.
	if p.A.Adjoint || min(aRe.Cols, p.C.Re.Cols) < leastForThree {
		e.Multiply(first)
		e.Multiply(further(p.C.Re, -aSign*bSign, aIm, bIm))
		second := further(p.C.Im, aSign, aIm, bRe)
		if !p.Subtract {
			e.EachRow(p.C.Im.Rows, func(i int) { clear(p.written(p.C.Im, i)) })
		}
		e.Multiply(second)
		e.Multiply(further(p.C.Im, bSign, aRe, bIm))
		return
	}
	// With K = (A' + A")B', the real part is K − A"(B' + B") and the imaginary part K − A'(B' − B"). The error is
	// small beside the whole of an element, though not beside each part (Higham, "Stability of a method for
	// multiplying complex matrices with three real matrix multiplications", 1992).
	if p.Subtract {
		e.EachRow(p.C.Re.Rows, func(i int) { floats.Sub(p.written(p.C.Im, i), p.written(p.C.Re, i)) })
	}
	first.plusA = aIm.Data
	e.Multiply(first)
	e.EachRow(p.C.Re.Rows, func(i int) {
		if p.Subtract {
			floats.Add(p.written(p.C.Im, i), p.written(p.C.Re, i))
		} else {
			copy(p.written(p.C.Im, i), p.written(p.C.Re, i))
		}
	})
	second, third := further(p.C.Re, -1, aIm, bRe), further(p.C.Im, -1, aRe, bRe)
	second.plusB, second.signB = bIm.Data, bSign
	third.plusB, third.signB = bIm.Data, -bSign
	e.Multiply(second)
	e.Multiply(third)
}

// written returns what is wanted of row i of a part of C.
func (p *ComplexProduct) written(c Matrix, i int) []float64 {
	if p.LowerOnly {
		return c.Row(i)[:min(i+1, c.Cols)]
	}
	return c.Row(i)
}
