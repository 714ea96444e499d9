package csr

import (
	"errors"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestCheckSymmetricAgreesWithBruteForce(t *testing.T) {
	const n = 4
	rapid.Check(t, func(t *rapid.T) {
		unit := rapid.SampledFrom([]float64{1e-310, 1, 1e305}).Draw(t, "unit")
		tolerance := unit * rapid.SampledFrom([]float64{0, 1e-6}).Draw(t, "tolerance")
		values := rapid.SampledFrom([]float64{0, 1e-9, 3e-6, 1, -1, 1 + 1e-15, 1 + 9e-7, 1 + 2e-6, 2})
		var dense [n][n]float64
		for i := range n {
			for j := range i + 1 {
				dense[i][j] = unit * values.Draw(t, "value")
				dense[j][i] = dense[i][j]
			}
		}
		for _, place := range rapid.SliceOfN(rapid.IntRange(0, n*n-1), 0, 3).Draw(t, "changed") {
			dense[place/n][place%n] = unit * values.Draw(t, "new value")
		}
		team, _ := parallel.NewTeam(t.Context(), kernels.Resources{})
		entries, symmetric := NewTriplets(team, n, n, 0), true
		for place := range int32(n * n) {
			i, j := place/n, place%n
			symmetric = symmetric && math.Abs(dense[i][j]-dense[j][i]) <= tolerance
			if dense[i][j] != 0 && entries.Add(i, j, dense[i][j]) != nil {
				t.Fatal("no room")
			}
		}
		m, _ := entries.Matrix()
		err := CheckSymmetric(team, m, tolerance, func(int, int) error { return errors.ErrUnsupported })
		if (err == nil) != symmetric {
			t.Fatalf("got %v for %v", err, dense)
		}
	})
}

// Many rows look their keys up in a table, and few compute them. Ranks may differ in that.
func TestAsymmetryAddsUpOverAnySplitOfTheRows(t *testing.T) {
	const n = 20
	team, _ := parallel.NewTeam(t.Context(), kernels.Resources{})
	values := make([]float64, n*n)
	for place := range values {
		values[place] = float64(1 + place/n*(place%n))
	}
	for _, symmetric := range []bool{true, false} {
		for split := range n {
			var sum uint64
			for _, rows := range [][2]int{{0, split}, {split, n}} {
				part := Dense{Values: values[rows[0]*n:], Lines: rows[1] - rows[0], Length: n, Leading: n}
				m, _ := part.Sparse(team, "some rows")
				difference, _ := Asymmetry(team, m, rows[0], 0)
				sum += difference
			}
			if (sum == 0) != symmetric {
				t.Errorf("split at %d, the sum is %v, though symmetric is %v", split, sum, symmetric)
			}
		}
		values[3*n+7], values[5*n+11] = -values[3*n+7], -values[5*n+11]
	}
}
