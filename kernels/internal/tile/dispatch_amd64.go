package tile

import "golang.org/x/sys/cpu"

// Supported lists the paths that this processor runs, fastest first.
func Supported() []Path {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return []Path{Portable}
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL:
		return []Path{AVX2, Portable}
	}
	return []Path{AVX512, AVX2, Portable}
}

// Kernels returns the loops of a supported path.
func (p Path) Kernels() Kernels {
	switch p {
	case AVX512:
		return Kernels{
			Single:  Sparse[float32]{update32AVX512, gather32, above32},
			Double:  Sparse[float64]{update64AVX512, gather64, above64},
			Dense:   Dense{8, multiplyAVX512},
			Algebra: algebraAVX512(),
			List:    listAVX2,
			Widen:   widenAVX2,
		}
	case AVX2:
		return Kernels{
			Single:  Sparse[float32]{update32AVX2, gather32, above32},
			Double:  Sparse[float64]{update64AVX2, gather64, above64},
			Dense:   Dense{4, multiplyAVX2},
			Algebra: algebraAVX2(),
			List:    listAVX2,
			Widen:   widenAVX2,
		}
	default:
		return portableKernels()
	}
}

//go:noescape
func update32AVX2(u *Update[float32])

//go:noescape
func update64AVX2(u *Update[float64])

//go:noescape
func update32AVX512(u *Update[float32])

//go:noescape
func update64AVX512(u *Update[float64])

//go:noescape
func gather32(dst, src []Tile[float32], list []Entry)

//go:noescape
func gather64(dst, src []Tile[float64], list []Entry)

//go:noescape
func above32(masks []uint64, tiles []Tile[float32], floor float32)

//go:noescape
func above64(masks []uint64, tiles []Tile[float64], floor float64)

//go:noescape
func listAVX2(l *Listing)

//go:noescape
func widenAVX2(dst *Tile[float64], src *Tile[float32])

//go:noescape
func multiplyAVX2(c, a, b []float64)

//go:noescape
func multiplyAVX512(c, a, b []float64)
