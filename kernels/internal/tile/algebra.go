package tile

// Lanes is the number of float64 that the loops of Algebra take at a time.
const Lanes = 4

// Strip describes a few rows of the product C = Alpha·A·B. Assembly does not check its bounds.
type Strip[T Real] struct {
	// C has Rows rows, CStride apart, of Panels × Width columns.
	C []T
	// A has element (i, k) at i·ARow + k·AStep.
	A []T
	// B is packed: Panels panels, PanelStride apart, each of Depth rows of Width columns.
	B []T

	CStride, ARow, AStep, PanelStride int
	// Rows, Depth and Panels are all positive.
	Rows, Depth, Panels int
	// Add says that the product is added to what C holds.
	Add bool
	// Alpha is last and aligned, so that the assembly finds every field at one place in both precisions.
	_     [0]float64
	Alpha T
}

// Products holds the loops of a dense product in one precision. Matrices are stored row by row, stride apart.
type Products[T Real] struct {
	// Height and Width are the most rows of a Strip, and the columns of a panel.
	Height, Width int
	// Multiply computes a strip, and rounds away what is far under Guard32 or Guard64.
	Multiply func(*Strip[T])
	// Pack copies depth rows of src to panels that follow one another in dst. Both counts are positive.
	Pack func(dst, src []T, stride, depth, panels int)
	// Transpose copies the transpose of src, whose rows and columns are positive multiples of Lanes.
	Transpose func(dst, src []T, dstStride, srcStride, rows, columns int)
}

// Algebra holds the loops of dense linear algebra. The lengths of their vectors are multiples of Lanes, but for the
// coefficients of Combine and the results of Dots.
type Algebra struct {
	Single Products[float32]
	Double Products[float64]
	// Narrow converts x to single precision, and rounds as Multiply does.
	Narrow func(y []float32, x []float64)

	// Symmetric adds to y what rows first to len(y) of a lower triangle, and their mirror image, give to A·x.
	Symmetric func(y, x, a []float64, stride, first int)
	// Hermitian is Symmetric for the complex x·A, where x is a row. It takes the diagonal as real.
	Hermitian func(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)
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
