package tile

func algebraAVX2() Algebra {
	return Algebra{
		Single:    Products[float32]{6, 16, strip32AVX2, pack32AVX2, transpose32AVX2},
		Double:    Products[float64]{6, 8, strip64AVX2, pack64AVX2, transpose64AVX2},
		Narrow:    narrowAVX2,
		Hermitian: hermitianAVX2,
		Symmetric: symmetricAVX2, Dots: dotsAVX2, Combine: combineAVX2, Scale: scaleAVX2, Count: countAVX2,
		Secular: secularAVX2, Loewner: loewnerAVX2, Quotients: quotientsAVX2,
	}
}

// algebraAVX512 widens the loops that take most of the time.
func algebraAVX512() Algebra {
	wide := algebraAVX2()
	wide.widenVectors()
	wide.Single = Products[float32]{8, 32, strip32AVX512, pack32AVX512, transpose32AVX2}
	wide.Double = Products[float64]{8, 16, strip64AVX512, pack64AVX512, transpose64AVX2}
	return wide
}

//go:noescape
func strip32AVX2(s *Strip[float32])

//go:noescape
func pack32AVX2(dst, src []float32, stride, depth, panels int)

//go:noescape
func strip32AVX512(s *Strip[float32])

//go:noescape
func pack32AVX512(dst, src []float32, stride, depth, panels int)

//go:noescape
func transpose32AVX2(dst, src []float32, dstStride, srcStride, rows, columns int)

//go:noescape
func strip64AVX2(s *Strip[float64])

//go:noescape
func pack64AVX2(dst, src []float64, stride, depth, panels int)

//go:noescape
func strip64AVX512(s *Strip[float64])

//go:noescape
func pack64AVX512(dst, src []float64, stride, depth, panels int)

//go:noescape
func transpose64AVX2(dst, src []float64, dstStride, srcStride, rows, columns int)

//go:noescape
func narrowAVX2(y []float32, x []float64)

//go:noescape
func symmetricAVX2(y, x, a []float64, stride, first int)

//go:noescape
func hermitianAVX2(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)

//go:noescape
func dotsAVX2(dots, x, a []float64, stride int)

//go:noescape
func combineAVX2(y, coefficients, a []float64, stride int)

//go:noescape
func scaleAVX2(y, x []float64, factor float64)

//go:noescape
func countAVX2(x []float64, floor float64) int

//go:noescape
func secularAVX2(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)

//go:noescape
func loewnerAVX2(others, origins, offsets []float64, pole float64) float64

//go:noescape
func quotientsAVX2(y, z, poles []float64, origin, offset float64) float64
