package tile

import "testing"

// Package dense tests every loop of Algebra, on every path, against gonum.
func TestTheCheckOfAProductTellsRightFromWrong(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		if !k.Algebra.Single.multipliesRightly() || !k.Algebra.Double.multipliesRightly() {
			t.Error("the product fails its check")
		}
		broken := k.Algebra.Double
		broken.Multiply = func(s *Strip[float64]) {
			short := *s
			short.Depth--
			k.Algebra.Double.Multiply(&short)
		}
		if broken.multipliesRightly() {
			t.Error("a product that leaves out a term passes the check")
		}
	})
	if Supported()[0] == AVX512 && AVX512.Kernels().Algebra.Double.Width == AVX2.Kernels().Algebra.Double.Width {
		t.Error("the AVX-512 product failed its check, and AVX2 stands in for it")
	}
}
