package tiled

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Bundle is some vectors, stored as columns of tiles, so that all their algebra runs in the loop that
// multiplies tiles. It suits long iterations; a Block suits work on single elements.
type Bundle struct {
	space *Space
	// Count is the number of vectors. The lanes after them are zero.
	Count int
	// Each column has a tile for each of the rank's rows of tiles.
	columns [][]tile.Tile[float64]
}

// NewBundle returns count zero vectors, in team's memory.
func (s *Space) NewBundle(team *parallel.Team, count int) *Bundle {
	b := &Bundle{space: s, Count: count}
	for range (count + Lanes - 1) / Lanes {
		b.columns = append(b.columns, parallel.Make[tile.Tile[float64]](team, s.ownColumns(), vectorsPurpose))
	}
	return b
}

const vectorsPurpose = "the vectors that probe the spectrum"

// Fill sets the vectors. It calls row with each of the caller's global rows that this rank has,
// and the elements there, which are zero at first.
func (b *Bundle) Fill(row func(orbital int, elements []float64)) {
	s, values := b.space, make([]float64, len(b.columns)*Lanes)
	for i, orbital := range s.original[s.own.Begin*size : s.own.End*size] {
		clear(values)
		if orbital >= 0 {
			row(int(s.numbering.Global(orbital)), values[:b.Count])
		}
		for c, column := range b.columns {
			copy(column[i/size][i%size*size:][:Lanes], values[c*Lanes:])
		}
	}
}

// SetSum sets the vectors to a + factor·other. All three have one Count, and may be the same.
func (b *Bundle) SetSum(a *Bundle, factor float64, other *Bundle) {
	for c, column := range b.columns {
		for row := range column {
			floats.AddScaledTo(column[row][:], a.columns[c][row][:], factor, other.columns[c][row][:])
		}
	}
}

// CopyFirst replaces the first count vectors with those of another bundle.
func (b *Bundle) CopyFirst(from *Bundle, count int) {
	for c := 0; c*Lanes < count; c++ {
		lanes := min(Lanes, count-c*Lanes)
		for i := range b.space.ownColumns() * size {
			copy(b.columns[c][i/size][i%size*size:][:lanes], from.columns[c][i/size][i%size*size:])
		}
	}
}

// Overlaps returns the inner products of the vectors with those of another bundle, on all ranks.
func (b *Bundle) Overlaps(other *Bundle) *mat.Dense {
	s, width := b.space, len(other.columns)
	products := make([]tile.Tile[float64], len(b.columns)*width)
	s.team.Each(len(products), 1, func(_, k, _ int) {
		left, right := b.columns[k/width], other.columns[k%width]
		overlap(s.kernels.Double.Update, &products[k], left, right)
	})
	sumTiles(s, products)
	m := mat.NewDense(b.Count, other.Count, nil)
	m.Apply(func(i, j int, _ float64) float64 { return products[i/size*width+j/size][i%size*size+j%size] }, m)
	return m
}

// samePlace pairs each tile of one run with the tile at the same place in another.
var samePlace = func() []tile.Pair {
	pairs := make([]tile.Pair, 128, 128+tile.Lookahead)
	for k := range pairs {
		pairs[k] = tile.Pair{Left: uint32(k), Right: uint32(k)}
	}
	return pairs
}()

// overlap adds leftᵀ·right to sum, for two columns of tiles.
func overlap[T tile.Real](kernel func(*tile.Update[T]), sum *tile.Tile[T], left, right []tile.Tile[T]) {
	u := tile.Update[T]{Out: sum, Old: sum, Square: 1, Linear: 1}
	for first := 0; first < len(left); first += len(samePlace) {
		u.Left, u.Right, u.Pairs = left[first:], right[first:], samePlace[:min(len(samePlace), len(left)-first)]
		kernel(&u)
	}
}

// sumTiles replaces each tile with its sum over the ranks.
func sumTiles[T tile.Real](s *Space, tiles []tile.Tile[T]) {
	if s.group == nil {
		return
	}
	sums := make([]float64, len(tiles)*elements)
	for e := range sums {
		sums[e] = float64(tiles[e/elements][e%elements])
	}
	s.group.SumEach(sums)
	for e, sum := range sums {
		tiles[e/elements][e%elements] = T(sum)
	}
}

// SetProduct sets the vectors to another bundle times a small matrix.
func (b *Bundle) SetProduct(from *Bundle, by *mat.Dense) {
	s, width := b.space, len(b.columns)
	factors := make([]tile.Tile[float64], len(from.columns)*width)
	for i := range from.Count {
		for j, x := range by.RawRowView(i) {
			factors[i/size*width+j/size][i%size*size+j%size] = x
		}
	}
	s.team.Each(s.ownColumns(), 1024/len(factors)+1, func(_, begin, end int) {
		for k := range factors {
			out, left := b.columns[k%width][begin:end], from.columns[k/width][begin:end]
			addProducts(s.kernels.Double.Update, out, left, factors[k:k+1], float64(min(k/width, 1)))
		}
	})
}

// addProducts sets a column of tiles to keep times itself, plus another column times a single tile.
func addProducts[T tile.Real](kernel func(*tile.Update[T]), out, left, factor []tile.Tile[T], keep T) {
	u := tile.Update[T]{Right: factor, Pairs: samePlace[:1], Plain: 1, Square: 1, Linear: keep}
	for k := range out {
		u.Out, u.Old, u.Left = &out[k], &out[k], left[k:]
		kernel(&u)
	}
}
