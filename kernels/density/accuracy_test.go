package density_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels/density"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestErrorsFallWithTheThreshold(t *testing.T) {
	m, occupied := crystal(3, 3, 12, 2)
	want, last := diagonalise(t, m, occupied), errorSizes{1, 1, 1}
	for _, threshold := range []float64{1e-2, 1e-3, 1e-5, 1e-7, 1e-10, 0} {
		options := with(density.Sparse)
		options.Threshold = threshold
		got := want.errors(solve(t, m, occupied, options))
		if got.element >= last.element || got.element > 200*threshold+1e-13 || got.energy > last.energy+1e-14 {
			t.Errorf("threshold %g gives errors %+v, after %+v", threshold, got, last)
		}
		last = got
	}
}

func TestAnyGappedSpectrum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 60).Draw(t, "n")
		occupied := rapid.IntRange(1, n-1).Draw(t, "occupied")
		gap := math.Pow(10, rapid.Float64Range(-2, 1).Draw(t, "log gap"))
		levels := rapid.SliceOfN(rapid.Float64Range(0, 1), n, n).Draw(t, "levels")
		for i := range levels {
			if levels[i] += gap / 2; i < occupied {
				levels[i] = -levels[i] - 1 // keeps the energy away from 0
			} else {
				levels[i]--
			}
		}
		m := withSpectrum(levels, rapid.IntRange(0, 8*n).Draw(t, "rotations"), rapid.Uint64().Draw(t, "seed"))
		options := with(rapid.SampledFrom(methods).Draw(t, "method"))
		options.Seed = rapid.Uint64().Draw(t, "start")
		r, err := density.Solve(t.Context(), density.System{Hamiltonian: m.matrix(), Occupied: float64(occupied)}, options)
		if err != nil {
			t.Fatal(err)
		}
		diagonalise(t, m, occupied).check(t, r)
	})
}

func TestHardSpectra(t *testing.T) {
	type system struct {
		model
		occupied int
	}
	solid := func(change func(model)) system {
		m, occupied := crystal(3, 3, 6, 3)
		change(m)
		return system{m, occupied}
	}
	oneBound := ring(150, 1)
	oneBound.set(7, 7, -3)
	star := newModel(200)
	for i := 1; i < len(star); i++ {
		star.set(0, i, -1)
	}
	for name, s := range map[string]system{
		"a far virtual level": solid(func(m model) { m[2][2] = 1e6 }),
		"a deep core level":   solid(func(m model) { m[0][0] = -3e4 }),
		"a large shift": solid(func(m model) {
			for i := range m {
				m[i][i] += 1e5
			}
		}),
		"faint couplings": solid(func(m model) {
			for i, row := range m {
				for j := range row {
					if i != j {
						row[j] *= 1e-7
					}
				}
			}
		}),
		"a small gap":     {ring(200, 0.994), 100},
		"one bound state": {oneBound, 1},
		"a star":          {star, 1},
		"one hole":        {star, 199},
		"isolated dimers": {ring(202, 0).shuffled(4), 101},
		"two orbitals":    {fromRows([]float64{0, 1}, []float64{1, 0}), 1},
	} {
		t.Run(name, func(t *testing.T) {
			want := diagonalise(t, s.model, s.occupied)
			for _, method := range methods {
				want.check(t, solve(t, s.model, s.occupied, with(method)))
			}
		})
	}
}

func TestAutoFindsAGapThatSparseCannot(t *testing.T) {
	m := ring(200, 1-1e-5)
	r := solve(t, m, 100, with(density.Auto))
	diagonalise(t, m, 100).check(t, r)
	if r.Method != density.Eigen {
		t.Errorf("used %s", r.Method)
	}
}

func TestAnyUnit(t *testing.T) {
	m, occupied := crystal(3, 3, 5, 5)
	want := diagonalise(t, m, occupied)
	for _, unit := range []float64{1e-300, 1.602e-19, 1 / 27.211, 8065.5, 1e300} {
		scaled := newModel(len(m))
		for i, row := range m {
			for j, value := range row {
				scaled[i][j] = value * unit
			}
		}
		for _, method := range methods {
			r := solve(t, scaled, occupied, with(method))
			r.BandEnergy /= unit
			want.check(t, r)
		}
	}
}

func TestDiagonalAnswers(t *testing.T) {
	coupled := fromRows([]float64{1, 2}, []float64{2, 5})
	for name, c := range map[string]struct {
		model
		diagonal []float64
		energy   float64
	}{
		"none occupied": {coupled, []float64{0, 0}, 0},
		"all occupied":  {coupled, []float64{1, 1}, 6},
		"one orbital":   {fromRows([]float64{-3}), []float64{1}, -3},
		"zero matrix":   {newModel(2), []float64{1, 1}, 0},
		"diagonal":      {fromRows([]float64{1e-13, 0, 0}, []float64{0, 0, 0}, []float64{0, 0, -4}), []float64{0, 1, 1}, -4},
	} {
		for _, method := range methods {
			occupied := 0
			for _, x := range c.diagonal {
				occupied += int(x)
			}
			r := solve(t, c.model, occupied, with(method))
			for i, want := range c.diagonal {
				if r.Matrix.At(i, i) != want || r.Matrix.NNZ() != occupied || r.BandEnergy != c.energy || r.IdempotencyError != 0 {
					t.Errorf("%s by %s: got %+v and %+v", name, method, r, r.Matrix)
				}
			}
		}
	}
}

func TestThreadsChangeNoBit(t *testing.T) {
	for method, length := range map[density.Method]int{density.Dense: 6, density.Eigen: 8, density.Sparse: 60} {
		m, occupied := crystal(3, 4, length, 6)
		var first *density.Result
		for _, threads := range []int{1, 2, 7} {
			options := with(method)
			options.Threads = threads
			r := solve(t, m, occupied, options)
			if r.Seconds = 0; first == nil {
				first = r
			}
			if !reflect.DeepEqual(r, first) {
				t.Errorf("%s on %d threads differs from one", method, threads)
			}
		}
	}
}

func TestSparseWorkIsLinearInAnyOrder(t *testing.T) {
	workPerOrbital := func(m model, occupied int) (flops, stored float64) {
		iterations := solve(t, m, occupied, with(density.Sparse)).Tables()[0]
		flopsColumn, _ := iterations.Column("flops")
		storedColumn, _ := iterations.Column("stored")
		for row := range iterations.Rows() {
			flops += float64(flopsColumn.At(row).(int64))
			stored = max(stored, float64(storedColumn.At(row).(int64)))
		}
		return flops / float64(len(m)), stored / float64(len(m))
	}
	smallFlops, smallStored := workPerOrbital(crystal(2, 3, 60, 7))
	large, occupied := crystal(2, 3, 600, 7)
	flops, stored := workPerOrbital(large.shuffled(8), occupied)
	if flops > 1.3*smallFlops || stored > 1.2*smallStored {
		t.Errorf("ten times the orbitals, shuffled: %.0f flops and %.0f elements each, up from %.0f and %.0f", flops, stored, smallFlops, smallStored)
	}
}

func TestRepeatedEntriesAddUp(t *testing.T) {
	h := fromRows([]float64{0, 1}, []float64{1, 0}).matrix()
	h.Offsets, h.Indices, h.Values = []int64{0, 2, 3}, []int32{1, 1, 0}, []float64{0.25, 0.75, 1}
	before := fmt.Sprint(h)
	r, err := density.Solve(t.Context(), density.System{Hamiltonian: h, Occupied: 1 + 1e-9}, density.DefaultOptions())
	if err != nil || math.Abs(r.BandEnergy+1) > 1e-12 || fmt.Sprint(h) != before {
		t.Errorf("got %+v, %v, and the input is now %v", r, err, h)
	}
}
