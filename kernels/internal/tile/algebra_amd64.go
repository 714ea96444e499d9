package tile

import "sync"

func algebraAVX2() Algebra {
	return Algebra{
		Height: 6, Width: 8, Multiply: stripAVX2, Pack: packAVX2, Transpose: transposeAVX2,
		Symmetric: symmetricAVX2, Dots: dotsAVX2, Combine: combineAVX2, Scale: scaleAVX2, Count: countAVX2,
		Secular: secularAVX2, Loewner: loewnerAVX2, Quotients: quotientsAVX2,
	}
}

// algebraAVX512 widens only the product: the other loops wait for memory or for the divider.
// Few machines that run the tests have AVX-512, so the product is checked at its first use.
func algebraAVX512() Algebra {
	wide := algebraAVX2()
	wide.Height, wide.Width, wide.Multiply, wide.Pack = 8, 16, stripAVX512, packAVX512
	if wideCheck.Do(func() { wideCheck.passed = wide.multipliesRightly() }); !wideCheck.passed {
		return algebraAVX2()
	}
	return wide
}

var wideCheck struct {
	sync.Once
	passed bool
}

//go:noescape
func stripAVX2(s *Strip)

//go:noescape
func stripAVX512(s *Strip)

//go:noescape
func packAVX2(dst, src []float64, stride, depth, panels int)

//go:noescape
func packAVX512(dst, src []float64, stride, depth, panels int)

//go:noescape
func transposeAVX2(dst, src []float64, dstStride, srcStride, rows, columns int)

//go:noescape
func symmetricAVX2(y, x, a []float64, stride, first int)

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
