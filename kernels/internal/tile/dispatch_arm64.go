package tile

// Supported lists the paths that this processor runs, fastest first. Go needs NEON of every arm64 processor.
func Supported() []Path { return []Path{NEON, Portable} }

// Kernels returns the loops of a supported path.
func (p Path) Kernels() Kernels {
	k := portableKernels()
	if p != NEON {
		return k
	}
	k.Single.Update, k.Single.Gather, k.Single.Above = update32NEON, gather32NEON, above32NEON
	k.Double.Update, k.Double.Gather, k.Double.Above = update64NEON, gather64NEON, above64NEON
	k.Dense = Dense{4, multiplyNEON}
	k.List, k.Widen = listNEON, widenNEON

	a := &k.Algebra
	a.Single = Products[float32]{6, 16, strip32NEON, pack32NEON, transpose32NEON}
	a.Double = Products[float64]{6, 8, strip64NEON, pack64NEON, transpose64NEON}
	a.Narrow, a.Scale, a.Count = narrowNEON, scaleNEON, countNEON
	a.Symmetric, a.Hermitian, a.Dots, a.Combine = symmetricNEON, hermitianNEON, dotsNEON, combineNEON
	a.Secular, a.Loewner, a.Quotients = secularNEON, loewnerNEON, quotientsNEON
	return k
}

//go:noescape
func update32NEON(u *Update[float32])

//go:noescape
func update64NEON(u *Update[float64])

//go:noescape
func gather32NEON(dst, src []Tile[float32], list []Entry)

//go:noescape
func gather64NEON(dst, src []Tile[float64], list []Entry)

//go:noescape
func above32NEON(masks []uint64, tiles []Tile[float32], floor float32)

//go:noescape
func above64NEON(masks []uint64, tiles []Tile[float64], floor float64)

//go:noescape
func listNEON(l *Listing)

//go:noescape
func widenNEON(dst *Tile[float64], src *Tile[float32])

//go:noescape
func multiplyNEON(c, a, b []float64)

//go:noescape
func strip32NEON(s *Strip[float32])

//go:noescape
func pack32NEON(dst, src []float32, stride, depth, panels int)

//go:noescape
func transpose32NEON(dst, src []float32, dstStride, srcStride, rows, columns int)

//go:noescape
func strip64NEON(s *Strip[float64])

//go:noescape
func pack64NEON(dst, src []float64, stride, depth, panels int)

//go:noescape
func transpose64NEON(dst, src []float64, dstStride, srcStride, rows, columns int)

//go:noescape
func narrowNEON(y []float32, x []float64)

//go:noescape
func symmetricNEON(y, x, a []float64, stride, first int)

//go:noescape
func hermitianNEON(yRe, yIm, xRe, xIm, aRe, aIm []float64, stride, first int)

//go:noescape
func dotsNEON(dots, x, a []float64, stride int)

//go:noescape
func combineNEON(y, coefficients, a []float64, stride int)

//go:noescape
func scaleNEON(y, x []float64, factor float64)

//go:noescape
func countNEON(x []float64, floor float64) int

//go:noescape
func secularNEON(poles, weights []float64, origin, offset float64) (psi, phi, psiSlope, phiSlope float64)

//go:noescape
func loewnerNEON(others, origins, offsets []float64, pole float64) float64

//go:noescape
func quotientsNEON(y, z, poles []float64, origin, offset float64) float64
