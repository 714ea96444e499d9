package tile

import (
	"math"
	"slices"
	"testing"
)

// Package dense tests every loop of Algebra, on every path, against gonum. These are the cases that it may not meet.

func TestAlgebraKeepsDenormalsOut(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		x, narrow := []float64{1e-170, 1, -1e-170, 1e-25}, make([]float32, Lanes)
		k.Algebra.Narrow(narrow, x)
		k.Algebra.Scale(x, x, 2)
		if !slices.Equal(narrow, []float32{0, 1, 0, 0}) || !slices.Equal(x, []float64{0, 2, 0, 2e-25}) {
			t.Errorf("Narrow gives %v, and Scale %v", narrow, x)
		}
		checkTinyProduct(t, k.Algebra.Single, 1e-11)
		checkTinyProduct(t, k.Algebra.Double, 1e-85)
	})
}

func checkTinyProduct[T Real](t *testing.T, k Products[T], tiny T) {
	for _, add := range []bool{false, true} {
		s := Strip[T]{
			C: make([]T, k.Width), A: []T{tiny}, B: slices.Repeat([]T{tiny}, k.Width),
			Rows: 1, Depth: 1, Panels: 1, Alpha: 1, Add: add,
		}
		if k.Multiply(&s); slices.Max(s.C) != 0 {
			t.Errorf("kept %v, whose square is denormal", slices.Max(s.C))
		}
	}
}

func TestTrianglesIgnoreWhatIsAboveTheDiagonal(t *testing.T) {
	const n = 5 * Lanes
	re, im, ones := make([]float64, n*n), make([]float64, n*n), slices.Repeat([]float64{1}, n)
	for e := range re {
		switch i, j := e/n, e%n; {
		case j < i:
			re[e], im[e] = 1, 1
		case j == i:
			re[e], im[e] = 1, math.NaN()
		default:
			re[e], im[e] = math.NaN(), math.NaN()
		}
	}
	eachPath(t, func(t *testing.T, k Kernels) {
		y, yRe, yIm := make([]float64, n), make([]float64, n), make([]float64, n)
		k.Algebra.Symmetric(y, ones, re, n, 0)
		k.Algebra.Hermitian(yRe, yIm, ones, make([]float64, n), re, im, n, 0)
		for j := range n {
			if y[j] != n || yRe[j] != n || yIm[j] != float64(n-1-2*j) {
				t.Fatalf("column %d sums to %v, and to %v if complex", j, y[j], complex(yRe[j], yIm[j]))
			}
		}
	})
}

func TestEmptyVectorsAndOddFloors(t *testing.T) {
	eachPath(t, func(t *testing.T, k Kernels) {
		a, dots := &k.Algebra, slices.Repeat([]float64{1}, 13)
		a.Combine(nil, dots, dots, 0)
		a.Dots(dots, nil, dots, 0)
		a.Scale(nil, nil, 1)
		a.Narrow(nil, nil)
		if slices.Max(dots) != 0 || a.Count(nil, 0) != 0 || a.Quotients(nil, nil, nil, 0, 1) != 0 {
			t.Error("a sum of nothing is not 0")
		}
		x := []float64{0, math.Inf(-1), math.NaN(), -1}
		if got := [3]int{a.Count(x, -1), a.Count(x, 0), a.Count(x, 1)}; got != [3]int{3, 2, 1} {
			t.Errorf("counted %v", got)
		}
	})
}
