package density_test

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

func (m model) changed(change func(i, j int, value float64) float64) model {
	result := newModel(len(m))
	for i, row := range m {
		for j, value := range row {
			result[i][j] = change(i, j, value)
		}
	}
	return result
}

func TestSolverFollowsEveryKindOfChange(t *testing.T) {
	const n = 160
	chain := ring(n, 0.3)
	bridged := chain.changed(func(_, _ int, value float64) float64 { return value })
	bridged.set(10, 91, -0.4)
	bridged.set(31, 32, 0)
	shifted := chain.changed(func(_, _ int, value float64) float64 { return value })
	for i := range n {
		shifted.set(i, i, 1.2)
	}
	solid, occupied := crystal(2, 2, 5, 1)
	steps := []struct {
		name     string
		m        model
		occupied int
		warm     bool
	}{
		{"first", chain, n / 2, false}, {"atoms moved", ring(n, 0.305), n / 2, true}, {"bonds changed", bridged, n / 2, false},
		{"the gap shrank", ring(n, 0.7), n / 2, false}, {"the gap moved", shifted, n / 2, false},
		{"another order", chain.shuffled(1), n / 2, false}, {"another size", solid, occupied, false},
		{"another filling", solid, occupied / 2, false}, {"the same", solid, occupied / 2, true},
	}
	solvers := make([]density.Solver, len(methods))
	for _, step := range steps {
		want := diagonalise(t, step.m, step.occupied)
		for i, method := range methods {
			r, err := solvers[i].Solve(t.Context(), density.System{Hamiltonian: step.m.matrix(), Occupied: float64(step.occupied)}, with(method))
			if err != nil {
				t.Fatalf("%s, %s: %v", step.name, method, err)
			}
			want.check(t, r)
			if step.warm && !r.Warm && r.Method != density.Eigen || r.HOMO < want.homo || r.LUMO > want.homo+want.gap || r.LUMO-r.HOMO < want.gap/3 {
				t.Errorf("%s, %s: warm is %v, and %v to %v bounds a gap of %v from %v", step.name, method, r.Warm, r.HOMO, r.LUMO, want.gap, want.homo)
			}
		}
	}
}

func TestAnyGappedSpectrumMayFollowAnyOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var solver density.Solver
		n, options := rapid.IntRange(3, 20).Draw(t, "n"), with(rapid.SampledFrom(methods).Draw(t, "method"))
		levels := make([]float64, n)
		for range 3 {
			level := -rapid.Float64Range(10, 11).Draw(t, "lowest") - float64(n)
			for i := range levels {
				level += rapid.Float64Range(0.1, 1).Draw(t, "spacing")
				levels[i] = level
			}
			m, occupied := withSpectrum(levels, 4*n, 1), rapid.IntRange(1, n-1).Draw(t, "occupied")
			r, err := solver.Solve(t.Context(), density.System{Hamiltonian: m.matrix(), Occupied: float64(occupied)}, options)
			if err != nil {
				t.Fatal(err)
			}
			diagonalise(t, m, occupied).check(t, r)
		}
	})
}

func TestGraphUsesThePartsAskedFor(t *testing.T) {
	m := ring(240, 0.2).shuffled(1)
	want, options := diagonalise(t, m, 120), with(density.Graph)
	for _, options.Parts = range []int{1, 7, 60} {
		options.Threads = 1
		r := solve(t, m, 120, options)
		options.Threads = 3
		if want.check(t, r); r.Parts != options.Parts || !reflect.DeepEqual(r.Matrix, solve(t, m, 120, options).Matrix) {
			t.Errorf("%d parts give %d, or a result that depends on the threads", options.Parts, r.Parts)
		}
	}
}

func dense(m *sparse.Matrix) *mat.SymDense {
	d := mat.NewSymDense(m.Rows, nil)
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			d.SetSym(i, int(j), values[k])
		}
	}
	return d
}

func eigenOf(m mat.Symmetric) (levels []float64, vectors *mat.Dense) {
	var eigen mat.EigenSym
	eigen.Factorize(m, true)
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

func weighted(vectors *mat.Dense, levels []float64, weight func(float64) float64) *mat.Dense {
	weights, result := mat.NewDiagDense(len(levels), nil), new(mat.Dense)
	for i, level := range levels {
		weights.SetDiag(i, weight(level))
	}
	result.Product(vectors, weights, vectors.T())
	return result
}

// checkGeneral compares a result with the solution of Hc = εSc at a temperature.
func checkGeneral(t *testing.T, system density.System, kT float64, r *density.Result) {
	t.Helper()
	levels, vectors := eigenOf(dense(system.Hamiltonian))
	if system.Overlap != nil {
		values, basis := eigenOf(dense(system.Overlap))
		z, h := weighted(basis, values, func(x float64) float64 { return 1 / math.Sqrt(x) }), new(mat.Dense)
		h.Product(z, dense(system.Hamiltonian), z)
		levels, vectors = eigenOf(mat.NewSymDense(len(values), h.RawMatrix().Data))
		vectors.Mul(z, mat.DenseCopyOf(vectors))
	}
	var potential, energy, entropy, size float64
	fermi := func(level float64) float64 { return 1 / (1 + math.Exp((level-potential)/max(kT, 1e-9))) }
	for step := 1e4; step > 1e-13; step /= 2 {
		count := 0.0
		for _, level := range levels {
			count += fermi(level)
		}
		potential += math.Copysign(step, system.Occupied-count-1e-12)
	}
	for _, level := range levels {
		f := fermi(level)
		energy, size = energy+f*level, size+f*math.Abs(level)
		entropy -= f*math.Log(f+1e-300) + (1-f)*math.Log(1-f+1e-300)
	}
	most := map[bool]float64{true: 1e-9, false: 1e-5}[r.Method == density.Dense || r.Method == density.Eigen]
	off := func(got *sparse.Matrix, want *mat.Dense) float64 {
		largest := max(mat.Max(want), -mat.Min(want), 1)
		want.Sub(want, dense(got))
		return max(mat.Max(want), -mat.Min(want)) / largest
	}
	for name, relative := range map[string]float64{
		"energy": (r.BandEnergy - energy) / max(size, 1), "trace": (r.Trace - system.Occupied) / 100,
		"entropy": (r.Entropy - entropy) / 300, "chemical potential": map[bool]float64{true: r.ChemicalPotential - potential}[kT > 0] * min(entropy, 1) / 300 / max(kT, 1),
		"P":   off(r.Matrix, weighted(vectors, levels, fermi)) / 100,
		"PHP": off(r.EnergyWeighted, weighted(vectors, levels, func(x float64) float64 { return x * fermi(x) })) / 100,
	} {
		if !(math.Abs(relative) <= most) {
			t.Errorf("%s at kT %v: %s is off by %.1f times the tolerance", r.Method, kT, name, relative/most)
		}
	}
}

func overlapFor(m model, coupling float64, norm func(i int) float64) *sparse.Matrix {
	s := m.changed(func(i, j int, value float64) float64 { return coupling * value * norm(i) * norm(j) })
	for i := range s {
		s[i][i] = norm(i) * norm(i)
	}
	return s.matrix()
}

func unit(int) float64 { return 1 }

func TestOverlap(t *testing.T) {
	m := ring(44, 0.3)
	uneven := func(i int) float64 { return 1 + float64(i%3) }
	for _, method := range methods {
		var solver density.Solver
		options := with(method)
		options.EnergyWeighted = true
		for _, system := range []density.System{
			{Hamiltonian: m.matrix(), Overlap: overlapFor(m, -0.2, unit), Occupied: 22},
			{Hamiltonian: ring(44, 0.31).matrix(), Overlap: overlapFor(m, -0.21, unit), Occupied: 22},
			{Hamiltonian: m.matrix(), Overlap: overlapFor(m, -0.21, unit), Occupied: 44},
			{Hamiltonian: m.matrix(), Occupied: 22},
			{Hamiltonian: m.matrix(), Overlap: overlapFor(m, -0.769, unit), Occupied: 22}, // condition 7,000
			{Hamiltonian: m.changed(func(i, j int, x float64) float64 { return x * uneven(i) * uneven(j) }).matrix(), Overlap: overlapFor(m, 0.1, uneven), Occupied: 22},
		} {
			r, err := solver.Solve(t.Context(), system, options)
			if err != nil {
				t.Fatalf("%s: %v", method, err)
			}
			checkGeneral(t, system, 0, r)
		}
	}
}

func TestBadOverlap(t *testing.T) {
	m := ring(44, 0.25)
	for words, s := range map[string]*sparse.Matrix{
		"negative eigenvalue": overlapFor(m, 0.81, unit), "singular": overlapFor(m, 0.8, unit), "nearly so": overlapFor(m, 0.8-1e-13, unit),
		"on the diagonal, in row 1": m.matrix(), "has 4 orbitals": overlapFor(ring(4, 1), 0, unit),
		"the overlap matrix has NaN": overlapFor(m, math.NaN(), unit),
	} {
		for _, method := range methods[:2] {
			wantError(t, density.System{Hamiltonian: m.matrix(), Overlap: s, Occupied: 22}, with(method), kernels.ErrInvalidInput, words)
		}
	}
}

func TestTemperature(t *testing.T) {
	metal := ring(24, 1)
	for _, method := range methods[:3] {
		var solver density.Solver
		options := with(method)
		options.EnergyWeighted = true
		for _, c := range []struct {
			density.System
			kT float64
		}{
			{density.System{Hamiltonian: metal.matrix(), Occupied: 12}, 0.05},
			{density.System{Hamiltonian: metal.matrix(), Occupied: 7.3, Overlap: overlapFor(metal, -0.1, unit)}, 0.1},
			{density.System{Hamiltonian: metal.matrix(), Occupied: 0.01}, 1e-3},
			{density.System{Hamiltonian: metal.matrix(), Occupied: 20}, 30},
			{density.System{Hamiltonian: ring(24, 0.3).matrix(), Occupied: 12}, 1e-3},
			{density.System{Hamiltonian: ring(24, 0.3).matrix(), Occupied: 12.02}, 1e-2},
			{density.System{Hamiltonian: newModel(3).matrix(), Occupied: 1}, 0.1},
			{density.System{Hamiltonian: fromRows([]float64{-3}).matrix(), Occupied: 0.5}, 0.1},
		} {
			options.KT = c.kT
			r, err := solver.Solve(t.Context(), c.System, options)
			if err != nil {
				t.Fatalf("%s at kT %v with %v: %v", method, c.kT, c.Occupied, err)
			}
			checkGeneral(t, c.System, c.kT, r)
		}
	}
}

func TestAPatternMayGrowLateInAnSCF(t *testing.T) {
	m, occupied := crystal(2, 2, 5, 1)
	overlap, n := overlapFor(m, 0.02, func(int) float64 { return 1 }), len(m)
	system := density.System{Hamiltonian: m.matrix(), Overlap: overlap, Occupied: float64(occupied)}
	whole, err := density.Solve(t.Context(), system, with(density.Eigen))
	if err != nil {
		t.Fatal(err)
	}
	o := with(density.Sparse)
	o.Pattern = true
	for _, chain := range []*ranks{newRanks(1, n), newRanks(3, n)} {
		for round := range 3 {
			h := &sparse.Matrix{Rows: n, Cols: n, Offsets: []int64{0}}
			for _, row := range m {
				for j := range n {
					if value := row[j]; value != 0 || round == 2 { // the last round lists the zeros too
						h.Indices, h.Values = append(h.Indices, int32(j)), append(h.Values, value*(1+1e-7*float64(round)))
					}
				}
				h.Offsets = append(h.Offsets, int64(len(h.Indices)))
			}
			system.Hamiltonian = h
			p := chain.solve(t, system, o).Matrix
			for i := range n {
				columns, values := p.Row(i)
				for k, j := range columns {
					if math.Abs(values[k]-whole.Matrix.At(i, int(j))) > 1e-4 || round == 2 && len(columns) != n {
						t.Fatalf("round %d has %v at (%d, %d), in a row of %d", round, values[k], i, j, len(columns))
					}
				}
			}
		}
	}
}
