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
