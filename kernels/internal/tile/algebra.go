package tile

import "math"

// Lanes is the number of float64 that the loops of Algebra take at a time.
const Lanes = 4

// Strip describes a few rows of the product C = Alpha·A·B. Assembly does not check its bounds.
type Strip struct {
	// C has Rows rows, CStride apart, of Panels × Width columns.
	C []float64
	// A has element (i, k) at i·ARow + k·AStep.
	A []float64
	// B is packed: Panels panels, PanelStride apart, each of Depth rows of Width columns.
	B []float64

	CStride, ARow, AStep, PanelStride int
	// Rows, Depth and Panels are all positive.
	Rows, Depth, Panels int
	Alpha               float64
	// Add says that the product is added to what C holds.
	Add bool
}

// Algebra holds the loops of dense linear algebra. The lengths of their vectors are multiples of Lanes,
// but for the coefficients of Combine and the results of Dots. Matrices are stored row by row, stride apart.
type Algebra struct {
	// Height and Width are the most rows of a Strip, and the columns of a panel.
	Height, Width int
	// Multiply computes a strip, and rounds away what is far under Guard64.
	Multiply func(*Strip)
	// Pack copies depth rows of src to panels that follow one another in dst. Both counts are positive.
	Pack func(dst, src []float64, stride, depth, panels int)
	// Transpose copies the transpose of src, whose rows and columns are positive multiples of Lanes.
	Transpose func(dst, src []float64, dstStride, srcStride, rows, columns int)

	// Symmetric adds to y what rows first to len(y) of a lower triangle, and their mirror image, give to A·x.
	Symmetric func(y, x, a []float64, stride, first int)
	// Dots sets each of dots to the inner product of x and a row of a.
	Dots func(dots, x, a []float64, stride int)
	// Combine adds to y each row of a times its coefficient.
	Combine func(y, coefficients, a []float64, stride int)
	// Scale sets y to factor·x, and rounds as Multiply does.
	Scale func(y, x []float64, factor float64)
	// Count returns the number of elements that are larger in size than floor.
	Count func(x []float64, floor float64) int

	// Secular sums weight/δ over the negative δ (psi) and the positive δ (phi), and likewise weight/δ²,
	// where δ = (pole − origin) − offset.
	Secular func(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)
	// Loewner returns the product of ((origin − pole) + offset) / (other − pole), with 1 for a divisor of 0.
	Loewner func(others, origins, offsets []float64, pole float64) float64
	// Quotients sets y to z/δ, with the δ of Secular, and returns the sum of its squares.
	Quotients func(y, z, poles []float64, origin, offset float64) float64
}

const portableSide = 4

func portableAlgebra() Algebra {
	return Algebra{
		Height: portableSide, Width: portableSide, Multiply: multiplyStrip, Pack: packPanels, Transpose: transposeBlock,
		Symmetric: symmetricRows, Dots: dotRows, Combine: combineRows, Scale: scaleVector, Count: countAbove,
		Secular: secularSums, Loewner: loewnerProduct, Quotients: secularQuotients,
	}
}

func multiplyStrip(s *Strip) {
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
					c[j] = sum + Guard64 - Guard64
				}
			}
		}
	}
}

// twoRows multiplies two rows by a panel, with all the sums in registers.
func twoRows(upper, lower, panel []float64, step int) [2][portableSide]float64 {
	var u0, u1, u2, u3, l0, l1, l2, l3 float64
	for k := 0; len(panel) >= portableSide; k, panel = k+step, panel[portableSide:] {
		u, l := upper[k], lower[k]
		u0, u1, u2, u3 = u0+u*panel[0], u1+u*panel[1], u2+u*panel[2], u3+u*panel[3]
		l0, l1, l2, l3 = l0+l*panel[0], l1+l*panel[1], l2+l*panel[2], l3+l*panel[3]
	}
	return [2][portableSide]float64{{u0, u1, u2, u3}, {l0, l1, l2, l3}}
}

func packPanels(dst, src []float64, stride, depth, panels int) {
	for k := range depth {
		for panel := range panels {
			copy(dst[(panel*depth+k)*portableSide:][:portableSide], src[k*stride+panel*portableSide:])
		}
	}
}

func transposeBlock(dst, src []float64, dstStride, srcStride, rows, columns int) {
	for i := range rows {
		for j, x := range src[i*srcStride:][:columns] {
			dst[j*dstStride+i] = x
		}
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

// multipliesRightly reports whether Pack and Multiply give the product by its definition, for strips of every height.
func (k Algebra) multipliesRightly() bool {
	const depth, panels = 11, 2
	columns := panels * k.Width
	filled := func(n, seed int) []float64 {
		x := make([]float64, n)
		for i := range x {
			x[i] = math.Round(100 * math.Sin(float64(seed+i*i))) // whole numbers, so that every sum is exact
		}
		return x
	}
	a, b, packed := filled(k.Height*depth, 1), filled(depth*columns, 2), make([]float64, depth*columns)
	k.Pack(packed, b, columns, depth, panels)
	for trial := range 2 * k.Height {
		s := Strip{
			C: filled(k.Height*columns, 3), A: a, B: packed, CStride: columns, ARow: depth, AStep: 1,
			PanelStride: depth * k.Width, Rows: trial/2 + 1, Depth: depth, Panels: panels, Alpha: -2, Add: trial%2 == 1,
		}
		k.Multiply(&s)
		for e, want := range filled(len(s.C), 3) {
			if i, j := e/columns, e%columns; i < s.Rows {
				if !s.Add {
					want = 0
				}
				for step := range depth {
					want += s.Alpha * a[i*depth+step] * b[step*columns+j]
				}
			}
			if s.C[e] != want {
				return false
			}
		}
	}
	return true
}
