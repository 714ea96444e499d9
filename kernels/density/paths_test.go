package density_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// The tests whose names end in OnEachPath also run for arm64 under an emulator, so their systems are small.

func eachPath(t *testing.T, test func(*testing.T, tile.Path)) {
	for _, path := range tile.Supported() {
		t.Run(string(path), func(t *testing.T) {
			t.Setenv("QMDGRAPH_SIMD", string(path))
			test(t, path)
		})
	}
}

func TestEveryPathAndMethodMatchesDiagonalisation(t *testing.T) { checkSolid(t, 3, 4, 9) }

func TestASmallSolidOnEachPath(t *testing.T) { checkSolid(t, 2, 3, 5) }

func checkSolid(t *testing.T, a, b, c int) {
	m, occupied := crystal(a, b, c, 1)
	m = m.shuffled(1)
	want := diagonalise(t, m, occupied)
	eachPath(t, func(t *testing.T, path tile.Path) {
		for _, method := range methods {
			r := solve(t, m, occupied, with(method))
			want.check(t, r)
			if r.SIMD != string(path) || r.Method == density.Auto || r.Iterations != r.Tables()[0].Rows() {
				t.Errorf("%s reports %s, %s and %d iterations", method, r.SIMD, r.Method, r.Iterations)
			}
		}
	})
}

// The overlap is S = 1 + sH, which has the eigenvectors of H, so a level ε becomes ε/(1 + sε).
func TestAComplexChainWithAnOverlapOnEachPath(t *testing.T) {
	const n, weak, phase, s = 38, 0.3, 1.1, -0.1
	h, overlap := twistedRing(n, weak, phase), &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
	for i := range n {
		overlap.Indices = append(overlap.Indices, int32(i))
		overlap.Values, overlap.Imaginary = append(overlap.Values, 1), append(overlap.Imaginary, 0)
		for k := h.Offsets[i]; k < h.Offsets[i+1]; k++ {
			overlap.Indices = append(overlap.Indices, h.Indices[k])
			overlap.Values = append(overlap.Values, s*h.Values[k])
			overlap.Imaginary = append(overlap.Imaginary, s*h.Imaginary[k])
		}
		overlap.Offsets = append(overlap.Offsets, int64(len(overlap.Values)))
	}
	system, energy := density.System{Hamiltonian: h, Overlap: overlap, Occupied: n / 2}, 0.0
	for _, level := range ringLevels(n, weak, phase) {
		energy += min(level/(1+s*level), 0)
	}
	eachPath(t, func(t *testing.T, path tile.Path) {
		for _, method := range []density.Method{density.Sparse, density.Dense, density.Eigen} {
			r, err := density.Solve(t.Context(), system, with(method))
			if err != nil {
				t.Fatal(err)
			}
			isRight := math.Abs(r.BandEnergy/energy-1) <= promised[method].energy
			if !isRight || r.Method != method || r.SIMD != string(path) {
				t.Errorf("%s: energy %v by %s on %s, want %v", method, r.BandEnergy, r.Method, r.SIMD, energy)
			}
		}
	})
}

func TestAFailedCheckWarnsOnEachPath(t *testing.T) {
	m, occupied := crystal(2, 2, 3, 1)
	want, paths := diagonalise(t, m, occupied), tile.Supported()
	for i, path := range paths[:len(paths)-1] {
		broken, original := path.Kernels(), tile.WrongLoop[path]
		broken.Double.Update = func(u *tile.Update[float64]) { *u.Out = *u.Old }
		tile.WrongLoop[path] = func() string { return tile.Check(broken) }
		t.Cleanup(func() { tile.WrongLoop[path] = original })
		t.Setenv("QMDGRAPH_SIMD", "")
		for _, method := range methods {
			r := solve(t, m, occupied, with(method))
			want.check(t, r)
			tables := r.Tables()
			warnings := tables[len(tables)-1]
			if r.SIMD != string(paths[i+1]) || warnings.Rows() != i+1 ||
				!strings.Contains(warnings.Records()[i+1][0], string(path)+" instructions gave a wrong answer") {
				t.Errorf("with %s wrong, %s uses %s and warns %q", path, method, r.SIMD, warnings.Records())
			}
		}
	}
}

// BenchmarkPaths times whole solves of a molecular solid on each path, on one thread.
func BenchmarkPaths(b *testing.B) {
	for _, c := range []struct {
		method density.Method
		length int
	}{{density.Sparse, 40}, {density.Eigen, 10}} {
		m, occupied := crystal(6, 6, c.length, 1)
		system, options := density.System{Hamiltonian: m.matrix(), Occupied: float64(occupied)}, with(c.method)
		options.Threads = 1
		for _, path := range tile.Supported() {
			b.Run(fmt.Sprintf("%s/%d/%s", c.method, len(m), path), func(b *testing.B) {
				b.Setenv("QMDGRAPH_SIMD", string(path))
				for b.Loop() {
					if r, err := density.Solve(b.Context(), system, options); err != nil || r.Method != c.method {
						b.Fatal("another method took over, or ", err)
					}
				}
			})
		}
	}
}
