package tile

import "math"

const portableSide = 4

func portableAlgebra() Algebra {
	return Algebra{
		Single: portableProducts[float32](Guard32), Double: portableProducts[float64](Guard64), Narrow: narrowVector,
		Symmetric: symmetricRows, Dots: dotRows, Combine: combineRows, Scale: scaleVector, Count: countAbove,
		Secular: secularSums, Loewner: loewnerProduct, Quotients: secularQuotients, Hermitian: hermitianRows,
	}
}

func portableProducts[T Real](guard T) Products[T] {
	multiply := func(s *Strip[T]) { multiplyStrip(s, guard) }
	return Products[T]{portableSide, portableSide, multiply, packPanels[T], transposeBlock[T]}
}

func multiplyStrip[T Real](s *Strip[T], guard T) {
	for panel := range s.Panels {
		b := s.B[panel*s.PanelStride:][:s.Depth*portableSide]
		for i := 0; i < s.Rows; i += 2 {
			next := min(i+1, s.Rows-1)
			sums := twoRows(s.A[i*s.ARow:], s.A[next*s.ARow:], b, s.AStep)
			for r := i; r <= next; r++ {
				c := s.C[r*s.CStride+panel*portableSide:][:portableSide]
				for j, sum := range sums[r-i] {
					if sum *= s.Alpha; s.Add {
						sum += c[j]
					}
					c[j] = sum + guard - guard
				}
			}
		}
	}
}

// twoRows multiplies two rows by a panel, with all the sums in registers.
func twoRows[T Real](upper, lower, panel []T, step int) [2][portableSide]T {
	var u0, u1, u2, u3, l0, l1, l2, l3 T
	for k := 0; len(panel) >= portableSide; k, panel = k+step, panel[portableSide:] {
		u, l := upper[k], lower[k]
		u0, u1, u2, u3 = u0+u*panel[0], u1+u*panel[1], u2+u*panel[2], u3+u*panel[3]
		l0, l1, l2, l3 = l0+l*panel[0], l1+l*panel[1], l2+l*panel[2], l3+l*panel[3]
	}
	return [2][portableSide]T{{u0, u1, u2, u3}, {l0, l1, l2, l3}}
}

func packPanels[T Real](dst, src []T, stride, depth, panels int) {
	for k := range depth {
		for panel := range panels {
			copy(dst[(panel*depth+k)*portableSide:][:portableSide], src[k*stride+panel*portableSide:])
		}
	}
}

func transposeBlock[T Real](dst, src []T, dstStride, srcStride, rows, columns int) {
	for i := range rows {
		for j, x := range src[i*srcStride:][:columns] {
			dst[j*dstStride+i] = x
		}
	}
}

func narrowVector(y []float32, x []float64) {
	for j := range y {
		y[j] = float32(x[j]) + Guard32 - Guard32
	}
}

func symmetricRows(y, x, a []float64, stride, first int) {
	for i := first; i < len(y); i++ {
		factor := x[i]
		sum := a[i*stride+i] * factor
		for j, element := range a[i*stride:][:i] {
			sum += element * x[j]
			y[j] += element * factor
		}
		y[i] += sum
	}
}

func hermitianRows(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int) {
	for i := first; i < len(yRe); i++ {
		factorRe, factorIm, rowIm := xRe[i], xIm[i], aIm[i*stride:][:i]
		sumRe, sumIm := aRe[i*stride+i]*factorRe, aRe[i*stride+i]*factorIm
		for j, re := range aRe[i*stride:][:i] {
			im := rowIm[j]
			sumRe += re*xRe[j] + im*xIm[j]
			sumIm += re*xIm[j] - im*xRe[j]
			yRe[j] += re*factorRe - im*factorIm
			yIm[j] += re*factorIm + im*factorRe
		}
		yRe[i] += sumRe
		yIm[i] += sumIm
	}
}

func dotRows(dots, x, a []float64, stride int) {
	for i := range dots {
		sum := 0.0
		for j, element := range a[i*stride:][:len(x)] {
			sum += element * x[j]
		}
		dots[i] = sum
	}
}

func combineRows(y, coefficients, a []float64, stride int) {
	for i, coefficient := range coefficients {
		for j, element := range a[i*stride:][:len(y)] {
			y[j] += coefficient * element
		}
	}
}

func scaleVector(y, x []float64, factor float64) {
	for j := range y {
		y[j] = factor*x[j] + Guard64 - Guard64
	}
}

func countAbove(x []float64, floor float64) (count int) {
	for _, element := range x {
		if math.Abs(element) > floor {
			count++
		}
	}
	return count
}

func secularSums(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64) {
	for i, pole := range poles {
		inverse := 1 / (pole - origin - offset)
		if term := weights[i] * inverse; term < 0 {
			psi, psiSlope = psi+term, psiSlope+term*inverse
		} else {
			phi, phiSlope = phi+term, phiSlope+term*inverse
		}
	}
	return psi, phi, psiSlope, phiSlope
}

func loewnerProduct(others, origins, offsets []float64, pole float64) float64 {
	product := 1.0
	for j, other := range others {
		factor := origins[j] - pole + offsets[j]
		if other != pole {
			factor /= other - pole
		}
		product *= factor
	}
	return product
}

func secularQuotients(y, z, poles []float64, origin, offset float64) (squares float64) {
	for i := range y {
		y[i] = z[i] / (poles[i] - origin - offset)
		squares += y[i] * y[i]
	}
	return squares
}
