package tiled

import (
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Operator applies a symmetric matrix X, or Chebyshev polynomials of it, to bundles many times over.
// It works in the precision of X, which nothing else may change meanwhile.
type Operator interface {
	// Times sets out to X·v. They may be one bundle.
	Times(out, v *Bundle)
	// Shift adds a multiple of the identity to X itself.
	Shift(by float64)
	// Filter sets out to a polynomial of X times v. They may be one bundle.
	Filter(out, v *Bundle, f Filter)
	// Moments adds the trace of vᵀTₖ(X)v to sums[k]. There is an even number of sums.
	Moments(sums []float64, v *Bundle)
}

// Filter is the Chebyshev polynomial of some degree in (X − Σ Levels[k]·uₖuₖᵀ) ÷ Radius,
// where uₖ is vector k of Deflated. The result for the first len(Levels) vectors is undefined.
type Filter struct {
	Degree   int
	Radius   float64
	Deflated *Bundle
	Levels   []float64
}

// Operator returns the matrix as one, with its work in team's memory.
func (m *Matrix) Operator(team *parallel.Team) Operator {
	if m.precision == Single {
		return newRecurrence(m, m.kernels.Single, team, narrow, m.kernels.Widen)
	}
	same := func(to, from *tile.Tile[float64]) { *to = *from }
	return newRecurrence(m, m.kernels.Double, team, same, same)
}

// recurrence is an Operator in one precision. It holds the last two terms for one column of tiles.
type recurrence[T tile.Real] struct {
	*multiplier[T]
	older, newer []tile.Tile[T]
	convertIn    func(*tile.Tile[T], *tile.Tile[float64])
	convertOut   func(*tile.Tile[float64], *tile.Tile[T])
}

func newRecurrence[T tile.Real](m *Matrix, kernels tile.Sparse[T], team *parallel.Team,
	in func(*tile.Tile[T], *tile.Tile[float64]), out func(*tile.Tile[float64], *tile.Tile[T]),
) *recurrence[T] {
	a := newMultiplier(m, kernels, team)
	return &recurrence[T]{multiplier: a, convertIn: in, convertOut: out, older: a.newColumn(team), newer: a.newColumn(team)}
}

func (r *recurrence[T]) read(to []tile.Tile[T], column []tile.Tile[float64]) {
	for row := range column {
		r.convertIn(&to[row], &column[row])
	}
}

func (r *recurrence[T]) write(column []tile.Tile[float64]) {
	for row := range column {
		r.convertOut(&column[row], &r.newer[row])
	}
}

// advance makes the term of some degree, from 1 on, the newer one, and returns its squared norm.
func (r *recurrence[T]) advance(degree int, radius float64) float64 {
	normSquared := r.apply(r.older, r.newer, T(float64(min(degree, 2))/radius), T(1-min(degree, 2)))
	r.older, r.newer = r.newer, r.older
	return normSquared
}

func (r *recurrence[T]) Times(out, v *Bundle) { r.Filter(out, v, Filter{Degree: 1, Radius: 1}) }

func (r *recurrence[T]) Shift(by float64) {
	tiles := view[T](r.current.storage)
	for column := r.own.Begin; column < r.own.End; column++ {
		slot := r.current.columns[column].Begin
		for int(r.current.labels[slot].row) != column {
			slot++
		}
		for i := range r.orbitals(column) {
			tiles[slot][i*size+i] += T(by)
		}
	}
}

func (r *recurrence[T]) Filter(out, v *Bundle, f Filter) {
	work := r.team.Phase()
	defer work.Close()
	deflated := make([][]tile.Tile[T], (len(f.Levels)+Lanes-1)/Lanes)
	for c := range deflated {
		deflated[c] = parallel.Make[tile.Tile[T]](work, r.ownColumns(), vectorsPurpose)
		r.read(deflated[c], f.Deflated.columns[c])
	}
	for c := len(f.Levels) / Lanes; c < len(v.columns); c++ {
		r.read(r.newer, v.columns[c])
		for degree := 1; degree <= f.Degree; degree++ {
			r.advance(degree, f.Radius)
			if len(deflated) > 0 {
				r.deflate(deflated, f.Levels, -float64(min(degree, 2))/f.Radius)
			}
		}
		r.write(out.columns[c])
	}
}

// deflate adds factor·Σ levels[k]·uₖuₖᵀ times the older term to the newer one.
func (r *recurrence[T]) deflate(u [][]tile.Tile[T], levels []float64, factor float64) {
	overlaps := make([]tile.Tile[T], len(u))
	for c, column := range u {
		overlap(r.kernel, &overlaps[c], column, r.older)
	}
	sumTiles(r.space, overlaps)
	for c, column := range u {
		for e := range elements {
			if k := c*Lanes + e/size; k < len(levels) {
				overlaps[c][e] *= T(factor * levels[k])
			} else {
				overlaps[c][e] = 0
			}
		}
		addProducts(r.kernel, r.newer, column, overlaps[c:c+1], 1)
	}
}

// Moments gets two from each product, since 2TₖTₖ = T₂ₖ + T₀ and 2TₖTₖ₋₁ = T₂ₖ₋₁ + T₁.
func (r *recurrence[T]) Moments(sums []float64, v *Bundle) {
	for _, column := range v.columns {
		r.read(r.newer, column)
		zeroth, first := r.dot(r.newer, r.newer), 0.0
		normSquared := zeroth
		for k := 0; k < len(sums); k += 2 {
			sums[k] += 2*normSquared - zeroth
			normSquared = r.advance(k/2+1, 1)
			mixed := r.dot(r.newer, r.older)
			if k == 0 {
				first = mixed
			}
			sums[k+1] += 2*mixed - first
		}
	}
}

// dot returns the sum of the inner products of the lanes of two columns of tiles.
func (r *recurrence[T]) dot(x, y []tile.Tile[T]) float64 {
	sum, products := 0.0, new(tile.Tile[T])
	// Short runs keep the rounding of single precision small.
	for ; len(x) > 0; x, y = x[min(len(x), 32):], y[min(len(y), 32):] {
		*products = tile.Tile[T]{}
		overlap(r.kernel, products, x[:min(len(x), 32)], y)
		for lane := range Lanes {
			sum += float64(products[lane*size+lane])
		}
	}
	r.group.Sum(&sum)
	return sum
}
