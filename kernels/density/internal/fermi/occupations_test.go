package fermi

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestOccupationsAddUpAtAnyTemperature(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		repeated := rapid.SampledFrom([]float64{-1, 0.25, math.Nextafter(0.25, 1), 0.25 + 1e-11})
		level := rapid.OneOf(rapid.Float64Range(-3, 3), repeated)
		levels := rapid.SliceOfN(level, 1, 40).Draw(t, "levels")
		slices.Sort(levels)
		n := float64(len(levels))
		occupied := float64(rapid.IntRange(0, len(levels)).Draw(t, "whole"))
		fraction := rapid.SampledFrom([]float64{0, 0, 0.3, 1e-14, 1 - 1e-14, 1e-200}).Draw(t, "fraction")
		occupied = min(occupied+fraction, n)
		kT := rapid.SampledFrom([]float64{
			0, 5e-324, 1e-300, 1e-16, 1e-12, 1e-8, 1e-3, 0.1, 10, 1e100, math.MaxFloat64,
		}).Draw(t, "kT")
		o := Occupy(levels, occupied, kT)
		if sum := floats.Sum(o.Of); !(math.Abs(sum-occupied) <= 1e-13*occupied) {
			t.Fatalf("the occupations add up to %v, want %v", sum, occupied)
		}
		if !(math.Abs(o.ChemicalPotential) <= math.MaxFloat64 && o.Entropy >= 0 && o.Entropy <= n*math.Ln2+1e-12) {
			t.Fatalf("μ is %v and the entropy %v", o.ChemicalPotential, o.Entropy)
		}
		if kT < 1e-3 || kT > 1e100 {
			return
		}
		entropy := 0.0
		for i, level := range levels {
			f := 1 / (1 + math.Exp((level-o.ChemicalPotential)/kT))
			if entropy -= f*math.Log(f+1e-300) + (1-f)*math.Log(1-f+1e-300); !(math.Abs(f-o.Of[i]) < 1e-10) {
				t.Fatalf("level %d has %v, but the Fermi function gives %v", i, o.Of[i], f)
			}
		}
		if !(math.Abs(entropy-o.Entropy) < 1e-9) {
			t.Fatalf("the entropy is %v, want %v", o.Entropy, entropy)
		}
	})
}

// With one level below a wide gap and three above, 3·exp(−(1 − μ)/kT) = exp(−(μ + 1)/kT).
func TestPotentialInAWideGapIsTheTrueRoot(t *testing.T) {
	for _, kT := range []float64{0, 1e-200, 1e-8, 1e-3, 0.02} {
		o := Occupy([]float64{-1, 1, 1, 1}, 1, kT)
		if want := -kT * math.Log(3) / 2; !(math.Abs(o.ChemicalPotential-want) <= 1e-13*kT) {
			t.Errorf("at kT %v, μ is %v, want %v", kT, o.ChemicalPotential, want)
		}
	}
}

func TestLevelsThatDifferByRoundingShareEqually(t *testing.T) {
	for _, kT := range []float64{0, 5e-324, 1e-18, 1e-9} {
		o := Occupy([]float64{-2, 0.5 - 2e-16, 0.5, 0.5 + 4e-16, 3}, 2, kT)
		if !floats.EqualApprox(o.Of, []float64{1, 1. / 3, 1. / 3, 1. / 3, 0}, 1e-14) {
			t.Errorf("at kT %v, the occupations are %v", kT, o.Of)
		}
	}
}
