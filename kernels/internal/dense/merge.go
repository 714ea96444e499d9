package dense

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// farPole stands for a pole that takes no part: with a weight of 0, it adds nothing to any sum.
const farPole = 1e30

// merge is the eigenproblem of D + ρzzᵀ, for a diagonal D.
//
// An element of D is deflated, and stays an eigenvalue, if its z is negligible, or is 0 after a rotation with a
// nearly equal element. The others are the poles of the secular equation, whose roots are the other eigenvalues.
// The eigenvector of a root λ is z/(D − λ). For those to be orthogonal, z is replaced by the vector for which the
// computed roots are exact (Löwner's formula).
type merge struct {
	// z and d are in the order of D. In the end, a deflated element has 0 and farPole.
	z, d []float64
	// These are in the order of the poles, which ascend. A root is its origin, the nearest pole, plus its offset.
	poles, weights, origins, offsets []float64
	places                           []int32 // in D
	rotations                        []rotation
	levels                           []level // ascending
}

type rotation struct {
	deflated, kept int32
	cosine, sine   float64
}

// level is an eigenvalue: a root, or else an element of D.
type level struct {
	value    float64
	index    int32
	deflated bool
}

// mergeStore has the arrays for all merges. Those of parts that do not meet do not meet either.
type mergeStore struct {
	vectors   [6][]float64
	places    []int32
	rotations []rotation
	levels    []level
}

func (e *Engine) newMergeStore(n int) (s mergeStore) {
	for i := range s.vectors {
		s.vectors[i] = e.vector(2*n + tile.Lanes)
	}
	s.places = parallel.Make[int32](e.scratch, n, Purpose)
	s.rotations = parallel.Make[rotation](e.scratch, n, Purpose)
	s.levels = parallel.Make[level](e.scratch, 2*n, Purpose)
	return s
}

func (s *mergeStore) merge(p part) *merge {
	vector := func(i int) []float64 { return s.vectors[i][2*p.begin:][:whole(p.size())] }
	return &merge{
		z: vector(0), d: vector(1), poles: vector(2), weights: vector(3), origins: vector(4), offsets: vector(5),
		places: s.places[p.begin:p.begin], rotations: s.rotations[p.begin:p.begin],
		levels: s.levels[2*p.begin : 2*p.end],
	}
}

// solve replaces the elements of D by the eigenvalues. They ascend before split, and again from there.
func (m *merge) solve(e *Engine, values []float64, split int, rho float64) {
	n := len(values)
	deflated := m.deflate(values, split, rho)
	count := len(m.places)
	m.poles, m.weights = m.poles[:whole(count)], m.weights[:whole(count)]
	for j := range m.poles {
		m.poles[j], m.weights[j], m.origins[j], m.offsets[j] = farPole, 0, farPole, 0
	}
	for j, i := range m.places {
		m.poles[j], m.weights[j] = values[i], rho*m.z[i]*m.z[i]
	}
	e.EachRow(count, func(j int) { m.origins[j], m.offsets[j] = m.root(&e.Loops, j) })
	for i := range m.d {
		m.d[i] = farPole
	}
	clear(m.z[n:])
	e.EachRow(count, func(j int) {
		i := m.places[j]
		weight := e.Loops.Loewner(m.poles, m.origins, m.offsets, m.poles[j])
		m.d[i], m.z[i] = m.poles[j], math.Copysign(math.Sqrt(math.Abs(weight)), m.z[i])
	})

	slices.SortStableFunc(deflated, func(a, b level) int { return cmp.Compare(a.value, b.value) })
	m.levels = m.levels[:n]
	for i, j := 0, 0; i < n; i++ {
		if j == count || len(deflated) > 0 && deflated[0].value < m.origins[j]+m.offsets[j] {
			m.levels[i], deflated = deflated[0], deflated[1:]
		} else {
			m.levels[i] = level{value: m.origins[j] + m.offsets[j], index: int32(j)}
			j++
		}
		values[i] = m.levels[i].value
	}
}

// deflate lists the places of the poles, and returns the other elements. It changes the matrix by a few roundings.
func (m *merge) deflate(d []float64, split int, rho float64) []level {
	const tolerance = 4 * Epsilon
	n := len(d)
	deflated := m.levels[n:n]
	for upper, lower := 0, split; upper < split || lower < n; {
		var i int32
		if lower == n || upper < split && d[upper] <= d[lower] {
			i, upper = int32(upper), upper+1
		} else {
			i, lower = int32(lower), lower+1
		}
		if rho*math.Abs(m.z[i]) <= tolerance {
			m.z[i], deflated = 0, append(deflated, level{d[i], i, true})
			continue
		}
		if last := len(m.places) - 1; last >= 0 {
			before := m.places[last]
			squares, apart := m.z[i]*m.z[i]+m.z[before]*m.z[before], d[i]-d[before]
			if math.Abs(apart*m.z[i]*m.z[before]) <= tolerance*squares {
				radius := math.Sqrt(squares)
				r := rotation{before, i, m.z[i] / radius, m.z[before] / radius}
				moved := apart * r.sine * r.sine
				m.z[before], m.z[i], d[i] = 0, radius, d[i]-moved
				deflated = append(deflated, level{d[before] + moved, before, true})
				m.rotations, m.places = append(m.rotations, r), m.places[:last]
			}
		}
		m.places = append(m.places, i)
	}
	return deflated
}

// vector sets y to the eigenvector of a level.
func (m *merge) vector(loops *tile.Algebra, y []float64, index int) {
	if l := m.levels[index]; l.deflated {
		clear(y)
		y[l.index] = 1
	} else {
		// What follows y may belong to another part, so the last few elements are done singly.
		origin, offset := m.origins[l.index], m.offsets[l.index]
		most := y[:len(y)&^(tile.Lanes-1)]
		squares := loops.Quotients(most, m.z, m.d, origin, offset)
		for i := len(most); i < len(y); i++ {
			y[i] = m.z[i] / (m.d[i] - origin - offset)
			squares += y[i] * y[i]
		}
		factor := 1 / math.Sqrt(squares)
		loops.Scale(most, most, factor)
		for i := len(most); i < len(y); i++ {
			y[i] *= factor
		}
	}
	for k := len(m.rotations) - 1; k >= 0; k-- {
		r := &m.rotations[k]
		deflated, kept := y[r.deflated], y[r.kept]
		y[r.deflated], y[r.kept] = r.cosine*deflated+r.sine*kept, r.cosine*kept-r.sine*deflated
	}
}
