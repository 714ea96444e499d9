package tile

// widenVectors gives an Algebra the AVX-512 loops over vectors and triangles.
func (a *Algebra) widenVectors() {
	a.Symmetric, a.Hermitian = symmetricWide, hermitianWide
	a.Dots, a.Combine, a.Scale = dotsAVX512, combineAVX512, scaleAVX512
	a.Secular, a.Loewner, a.Quotients = secularAVX512, loewnerAVX512, quotientsAVX512
}

// wideRows returns the part of the rows from first to end that is whole groups of eight. AVX2 takes the rest.
func wideRows(first, end int) (wideFirst, wideEnd int) {
	const group = 2 * Lanes
	wideFirst = (first + group - 1) &^ (group - 1)
	return wideFirst, max(wideFirst, end&^(group-1))
}

func symmetricWide(y, x, a []float64, stride, first int) {
	wideFirst, wideEnd := wideRows(first, len(y))
	if first < wideFirst {
		symmetricAVX2(y[:wideFirst], x, a, stride, first)
	}
	if wideFirst < wideEnd {
		symmetricAVX512(y[:wideEnd], x, a, stride, wideFirst)
	}
	if wideEnd < len(y) {
		symmetricAVX2(y, x, a, stride, wideEnd)
	}
}

func hermitianWide(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int) {
	wideFirst, wideEnd := wideRows(first, len(yRe))
	if first < wideFirst {
		hermitianAVX2(yRe[:wideFirst], yIm, xRe, xIm, aRe, aIm, stride, first)
	}
	if wideFirst < wideEnd {
		hermitianAVX512(yRe[:wideEnd], yIm, xRe, xIm, aRe, aIm, stride, wideFirst)
	}
	if wideEnd < len(yRe) {
		hermitianAVX2(yRe, yIm, xRe, xIm, aRe, aIm, stride, wideEnd)
	}
}

//go:noescape
func symmetricAVX512(y, x, a []float64, stride, first int)

//go:noescape
func hermitianAVX512(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)

//go:noescape
func dotsAVX512(dots, x, a []float64, stride int)

//go:noescape
func combineAVX512(y, coefficients, a []float64, stride int)

//go:noescape
func scaleAVX512(y, x []float64, factor float64)

//go:noescape
func secularAVX512(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)

//go:noescape
func loewnerAVX512(others, origins, offsets []float64, pole float64) float64

//go:noescape
func quotientsAVX512(y, z, poles []float64, origin, offset float64) float64
