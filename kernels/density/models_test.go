package density_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/kernels/density"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// model is a symmetric matrix under construction.
type model []map[int]float64

func newModel(n int) model {
	m := make(model, n)
	for i := range m {
		m[i] = map[int]float64{}
	}
	return m
}

func (m model) set(i, j int, value float64) { m[i][j], m[j][i] = value, value }

// matrix shuffles each row, as a caller may. The order of a map would differ from run to run.
func (m model) matrix() *sparse.Matrix {
	h := &sparse.Matrix{Rows: len(m), Cols: len(m), Offsets: []int64{0}}
	random := rand.New(rand.NewPCG(1, 1))
	for _, row := range m {
		columns := slices.Sorted(maps.Keys(row))
		random.Shuffle(len(columns), reflect.Swapper(columns))
		for _, j := range columns {
			h.Indices, h.Values = append(h.Indices, int32(j)), append(h.Values, row[j])
		}
		h.Offsets = append(h.Offsets, int64(len(h.Values)))
	}
	return h
}

func (m model) shuffled(seed uint64) model {
	place, result := rand.New(rand.NewPCG(seed, 1)).Perm(len(m)), newModel(len(m))
	for i, row := range m {
		for j, value := range row {
			result[place[i]][place[j]] = value
		}
	}
	return result
}

func fromRows(rows ...[]float64) model {
	m := newModel(len(rows))
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				m[i][j] = value
			}
		}
	}
	return m
}

// ring has bonds of -1 and -weak in turn, and a gap of 2(1 - weak) at half filling.
func ring(n int, weak float64) model {
	m := newModel(n)
	for i := range n {
		m.set(i, (i+1)%n, []float64{-1, -weak}[i%2])
	}
	return m
}

// crystal is a disordered molecular solid in eV, with two of the three orbitals
// of each molecule occupied.
func crystal(a, b, c int, seed uint64) (model, int) {
	random := rand.New(rand.NewPCG(seed, 2))
	m := newModel(3 * a * b * c)
	first := func(x, y, z int) int { return 3 * ((x%a*b+y%b)*c + z%c) }
	for site := range a * b * c {
		x, y, z := site/(b*c), site/c%b, site%c
		for i, level := range []float64{-20, -8, -1} {
			m.set(3*site+i, 3*site+i, level+0.3*random.NormFloat64())
			m.set(3*site+i, 3*site+(i+1)%3, -4+0.3*random.NormFloat64())
			for _, neighbour := range []int{first(x+1, y, z), first(x, y+1, z), first(x, y, z+1)} {
				if neighbour != 3*site {
					m.set(3*site+i, neighbour+random.IntN(3), 0.6*random.NormFloat64())
				}
			}
		}
	}
	return m, 2 * a * b * c
}

// withSpectrum hides the given eigenvalues behind random rotations.
func withSpectrum(levels []float64, rotations int, seed uint64) model {
	random, n := rand.New(rand.NewPCG(seed, 3)), len(levels)
	h := mat.DenseCopyOf(mat.NewDiagDense(n, levels))
	for range rotations {
		i := random.IntN(n)
		j := (i + 1 + random.IntN(n-1)) % n
		sin, cos := math.Sincos(2 * math.Pi * random.Float64())
		for _, side := range []func(k, l int) *float64{
			func(k, l int) *float64 { return &h.RawRowView(k)[l] },
			func(k, l int) *float64 { return &h.RawRowView(l)[k] },
		} {
			for l := range n {
				x, y := side(i, l), side(j, l)
				*x, *y = cos**x-sin**y, sin**x+cos**y
			}
		}
	}
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = h.RawRowView(i)
	}
	return fromRows(rows...)
}

// exact is the answer by diagonalisation.
type exact struct {
	p                mat.Dense
	energy           float64
	magnitude        float64 // of the occupied levels, which energy may cancel
	occupied         int
	homo, gap, width float64
}

func diagonalise(t interface{ Fatal(...any) }, m model, occupied int) *exact {
	n := len(m)
	h := mat.NewSymDense(n, nil)
	for i, row := range m {
		for j, value := range row {
			h.SetSym(i, j, value)
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(h, true) {
		t.Fatal("no eigenvalues")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	levels := eigen.Values(nil)
	e := &exact{occupied: occupied, homo: levels[occupied-1], gap: levels[occupied] - levels[occupied-1], width: levels[n-1] - levels[0]}
	filled := vectors.Slice(0, n, 0, occupied)
	e.p.Mul(filled, filled.T())
	for _, level := range levels[:occupied] {
		e.energy, e.magnitude = e.energy+level, e.magnitude+math.Abs(level)
	}
	// One dropped element can cost 1e-5 of a coupling, however few the levels.
	e.magnitude *= max(1, 20/float64(occupied))
	return e
}

type errorSizes struct{ energy, trace, element float64 }

// The documented accuracy of the methods, with the energy's relative.
var promised = map[density.Method]errorSizes{
	density.Dense: {1e-9, 1e-9, 1e-7}, density.Eigen: {1e-9, 1e-9, 1e-7},
	density.Sparse: {1e-6, 1e-9, 2e-3}, density.Graph: {1e-6, 1e-9, 2e-3},
}

func (e *exact) errors(r *density.Result) errorSizes {
	difference := mat.DenseCopyOf(&e.p)
	for i := range r.Matrix.Rows {
		columns, values := r.Matrix.Row(i)
		for k, j := range columns {
			difference.RawRowView(i)[j] -= values[k]
		}
	}
	return errorSizes{
		math.Abs(r.BandEnergy-e.energy) / e.magnitude, math.Abs(r.Trace - float64(e.occupied)), max(mat.Max(difference), -mat.Min(difference)),
	}
}

func (e *exact) check(t interface{ Errorf(string, ...any) }, r *density.Result) {
	got, most := e.errors(r), promised[r.Method]
	if !(got.energy <= most.energy && got.trace <= most.trace && got.element <= most.element) {
		t.Errorf("%s on %s: errors are %+v, want at most %+v", r.Method, r.SIMD, got, most)
	}
}

var methods = []density.Method{density.Dense, density.Sparse, density.Graph, density.Auto, density.Eigen}

func with(method density.Method) density.Options {
	options := density.DefaultOptions()
	options.Method = method
	return options
}

func solve(t *testing.T, m model, occupied int, options density.Options) *density.Result {
	t.Helper()
	r, err := density.Solve(t.Context(), density.System{Hamiltonian: m.matrix(), Occupied: float64(occupied)}, options)
	if err != nil {
		t.Fatalf("%s: %v", options.Method, err)
	}
	return r
}
