package density_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// twistedRing has bonds of -1 and -weak in turn, and a phase on the bond that closes it: a chain at a k-point.
func twistedRing(n int, weak, phase float64) *sparse.Matrix {
	h := ring(n, weak).matrix()
	h.Imaginary = make([]float64, h.NNZ())
	for _, i := range []int{0, n - 1} {
		for k := h.Offsets[i]; k < h.Offsets[i+1]; k++ {
			if j := int(h.Indices[k]); j == n-1-i {
				z := cmplx.Rect(h.Values[k], math.Copysign(phase, float64(i-j)))
				h.Values[k], h.Imaginary[k] = real(z), imag(z)
			}
		}
	}
	return h
}

// ringLevels returns the levels of a twistedRing, by Bloch's theorem.
func ringLevels(n int, weak, phase float64) (levels []float64) {
	for cell := range n / 2 {
		level := cmplx.Abs(1 + cmplx.Rect(weak, (phase+2*math.Pi*float64(cell))/float64(n/2)))
		levels = append(levels, -level, level)
	}
	return levels
}

var occupationOf = map[density.Smearing]func(x float64) float64{
	density.Fermi:            func(x float64) float64 { return 1 / (1 + math.Exp(x)) },
	density.Gaussian:         func(x float64) float64 { return math.Erfc(x) / 2 },
	density.MethfesselPaxton: func(x float64) float64 { return (math.Erfc(x) - x*math.Exp(-x*x)/math.SqrtPi) / 2 },
	density.Cold: func(x float64) float64 {
		u := x + math.Sqrt(0.5)
		return math.Erfc(u)/2 + math.Exp(-u*u)/math.Sqrt(2*math.Pi)
	},
}

func TestChannelsShareOneChemicalPotential(t *testing.T) {
	const n = 40
	phases := []float64{0, 1.1, 2.5}
	for _, c := range []struct {
		weak, kT, potential float64
		weights             []float64
		smearing            density.Smearing
	}{
		{0.3, 0, 0.1, []float64{0.2, 0.4, 0.4}, density.Fermi},
		{0.3, 0.01, 0, []float64{1, 1, 1}, density.Fermi},
		{1, 0.1, -0.4, []float64{0.25, 0.25, 0.25}, density.Fermi},
		{1, 0.1, -0.4, []float64{0.2, 0.3, 0.5}, density.Fermi},
		{1, 0.3, 0.5, []float64{0.2, 0.3, 0.5}, density.Gaussian},
		{1, 0.3, 0.5, []float64{1, 1, 1}, density.MethfesselPaxton},
		{1, 0.3, -0.7, []float64{0.2, 0.3, 0.5}, density.Cold},
	} {
		var system density.System
		var count, energy float64
		for k, phase := range phases {
			system.Channels = append(system.Channels, density.Channel{Hamiltonian: twistedRing(n, c.weak, phase), Weight: c.weights[k]})
			for _, level := range ringLevels(n, c.weak, phase) {
				f := c.weights[k] * occupationOf[c.smearing]((level-c.potential)/max(c.kT, 1e-9))
				count, energy = count+f, energy+f*level
			}
		}
		for _, method := range []density.Method{density.Sparse, density.Eigen} {
			for _, fixed := range []bool{false, true} {
				t.Run(fmt.Sprint(c, method, fixed), func(t *testing.T) {
					o := with(method)
					o.KT, o.Smearing, system.Occupied = c.kT, c.smearing, count
					if fixed {
						o.ChemicalPotential, system.Occupied = c.potential, math.NaN()
					}
					r, err := density.Solve(t.Context(), system, o)
					if err != nil {
						t.Fatal(err)
					}
					checkThreeChannels(t, r, method, count, energy)
					if c.weak == 1 && math.Abs(r.ChemicalPotential-c.potential) > 1e-4 {
						t.Errorf("the chemical potential is %v", r.ChemicalPotential)
					}
				})
			}
		}
	}
}

func checkThreeChannels(t *testing.T, r *density.Result, method density.Method, count, energy float64) {
	t.Helper()
	if r.Method != method || len(r.Matrices) != 3 || r.Matrices[1].Imaginary == nil {
		t.Errorf("got %d matrices by %s", len(r.Matrices), r.Method)
	}
	if math.Abs(r.Trace/count-1) > 1e-5 || math.Abs(r.BandEnergy/energy-1) > 1e-5 {
		t.Errorf("trace %v and energy %v, want %v and %v", r.Trace, r.BandEnergy, count, energy)
	}
}

func TestLevelsAndPattern(t *testing.T) {
	h, levels := twistedRing(60, 0.4, 1), ringLevels(60, 0.4, 1)
	slices.Sort(levels)
	for _, method := range []density.Method{density.Sparse, density.Eigen} {
		o := with(method)
		o.Levels, o.Pattern = 2, true
		r, err := density.Solve(t.Context(), density.System{Hamiltonian: h, Occupied: 30}, o)
		if err != nil {
			t.Fatal(err)
		}
		energies, _ := r.Tables()[2].Column("energy")
		for i, want := range levels[28:32] {
			if got := energies.At(i).(float64); math.Abs(got-want) > 1e-4 {
				t.Errorf("%s: level %d is %v, want %v", method, i, got, want)
			}
		}
		if r.Method != method || r.HOMO != energies.At(1) || !slices.Equal(r.Matrix.Offsets, h.Offsets) {
			t.Errorf("%s gives %s, a HOMO of %v and %d entries", method, r.Method, r.HOMO, r.Matrix.NNZ())
		}
	}
}

func TestBadChannels(t *testing.T) {
	good, skew := twistedRing(6, 0.5, 1), twistedRing(6, 0.5, 1)
	for k := range skew.Imaginary {
		skew.Imaginary[k] = math.Abs(skew.Imaginary[k])
	}
	for words, second := range map[string]density.Channel{
		"channel 2 (counting from 1): the weight is 0": {Hamiltonian: good},
		"not Hermitian: element (":                     {Hamiltonian: skew, Weight: 1},
		"is nil":                                       {Weight: 1},
		"has 4 orbitals":                               {Hamiltonian: good, Overlap: overlapFor(ring(4, 1), 0, unit), Weight: 1},
	} {
		system := density.System{Channels: []density.Channel{{Hamiltonian: good, Weight: 1}, second}, Occupied: 6}
		wantError(t, system, density.DefaultOptions(), kernels.ErrInvalidInput, words)
	}
}
