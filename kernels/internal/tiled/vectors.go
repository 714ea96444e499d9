package tiled

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Lanes is the number of vectors that a matrix multiplies at once: they make a column of tiles.
const Lanes = size

// Block is some vectors side by side: this rank's rows of them, in the order of the Space.
// The rows that pad the last tile are zero.
type Block struct {
	Values []float64
	Width  int
}

// Rows returns the number of rows.
func (b Block) Rows() int { return len(b.Values) / b.Width }

// Row returns one element of each vector.
func (b Block) Row(i int) []float64 { return b.Values[i*b.Width:][:b.Width] }

// RandomBlock returns vectors, a multiple of Lanes of them, whose elements have mean 0 and variance 1.
// They are in team's memory.
func (s *Space) RandomBlock(team *parallel.Team, width int, seed uint64) Block {
	const mean, deviation = 127.5, 73.9 // of a byte
	random := rand.NewPCG(seed, uint64(s.firstRow)<<8|1)
	b := Block{parallel.Make[float64](team, (s.own.End-s.own.Begin)*size*width, purpose), width}
	for i := range s.rows {
		for row := b.Row(i); len(row) > 0; row = row[Lanes:] {
			bits := random.Uint64()
			for k := range Lanes {
				row[k] = (float64(uint8(bits>>(8*k))) - mean) * (1 / deviation)
			}
		}
	}
	return b
}

// multiplier multiplies a symmetric matrix and a column of tiles, many times over.
type multiplier[T tile.Real] struct {
	*Matrix
	kernel func(*tile.Update[T])
	// The products for own column k are pairs[starts[k]:starts[k+1]], and the first plain[k] are not transposed.
	pairs         []tile.Pair
	starts, plain []int
	// wanted and asked list, by rank, the rows of tiles that come from it and go to it.
	wanted, asked [][]int32
	norms         []float64
	updates       []paddedUpdate[T]
}

type paddedUpdate[T tile.Real] struct {
	tile.Update[T]
	_ [64]byte // keeps the next worker off this cache line
}

func newMultiplier[T tile.Real](m *Matrix, kernels tile.Sparse[T], team *parallel.Team) *multiplier[T] {
	columns := m.own.End - m.own.Begin
	a := &multiplier[T]{
		Matrix: m, kernel: kernels.Update, starts: make([]int, columns+1), plain: make([]int, columns),
		wanted: make([][]int32, m.group.Size()), norms: make([]float64, columns),
		updates: make([]paddedUpdate[T], len(m.workers)),
	}
	for k := range columns {
		a.starts[k+1] = a.starts[k] + len(m.index.list(m.own.Begin+k))
	}
	a.pairs = parallel.Make[tile.Pair](team, a.starts[columns]+tile.Lookahead, purpose)
	m.team.Each(columns, m.grain(), func(_, begin, end int) {
		for k := begin; k < end; k++ {
			low, high := a.starts[k], a.starts[k+1]-1
			for _, e := range m.index.list(m.own.Begin + k) {
				// The list is of X[J,I], so a transposed entry is a plain X[I,J].
				pair, isPlain := tile.Pair{Left: e.Slot, Right: e.Key >> 1}, int(e.Key&1)
				a.pairs[low], a.pairs[high] = pair, pair
				low, high = low+isPlain, high-1+isPlain
			}
			a.plain[k] = low - a.starts[k]
		}
	})
	if m.group != nil {
		seen := parallel.Make[bool](team, m.side, purpose)
		for _, pair := range a.pairs[:a.starts[columns]] {
			if row := int(pair.Right); !m.owns(row) && !seen[row] {
				seen[row] = true
				group.Post(team, &a.wanted[group.Owner(m.firstColumns, row)], int32(row))
			}
		}
		a.asked = group.Exchange(m.group, team, a.wanted)
	}
	return a
}

// fetchGhosts completes v with the tiles of other ranks that the matrix meets.
func (a *multiplier[T]) fetchGhosts(v []tile.Tile[T]) {
	if a.group == nil {
		return
	}
	messages := a.team.Phase()
	defer messages.Close()
	out := make([][]tile.Tile[T], len(a.asked))
	for peer, rows := range a.asked {
		for _, row := range rows {
			group.Post(messages, &out[peer], v[row])
		}
	}
	for peer, tiles := range group.Exchange(a.group, messages, out) {
		for k := range tiles {
			v[a.wanted[peer][k]] = tiles[k]
		}
	}
}

// apply sets out to factor·X·v + keep·out, and returns its squared norm.
func (a *multiplier[T]) apply(out, v []tile.Tile[T], factor, keep T) float64 {
	a.fetchGhosts(v)
	a.team.Each(len(a.plain), 4*a.grain(), func(worker, begin, end int) {
		u := &a.updates[worker].Update
		u.Left, u.Right, u.Square, u.Linear = view[T](a.current.storage), v, factor, keep
		for k := begin; k < end; k++ {
			u.Out, u.Old = &out[a.own.Begin+k], &out[a.own.Begin+k]
			u.Pairs, u.Plain = a.pairs[a.starts[k]:a.starts[k+1]], a.plain[k]
			a.kernel(u)
			a.norms[k] = float64(u.NormSquared)
		}
	})
	return sumOver(a.group, a.norms)
}

// setLanes copies Lanes vectors of a block, from vector first on, into this rank's part of a column of tiles.
func setLanes[T tile.Real](own []tile.Tile[T], b Block, first int) {
	for i := range b.Rows() {
		for k, x := range b.Row(i)[first:][:Lanes] {
			own[i/size][i%size*size+k] = T(x)
		}
	}
}

// Times sets out to the product of a symmetric matrix in double precision and a block. They may be one block.
func (m *Matrix) Times(out, b Block) {
	if m.precision != Double {
		panic("tiled: only a matrix in double precision multiplies a block")
	}
	work := m.team.Phase()
	defer work.Close()
	a := newMultiplier(m, m.kernels.Double, work)
	v, product := parallel.Make[tile.Tile[float64]](work, m.side, purpose), parallel.Make[tile.Tile[float64]](work, m.side, purpose)
	for first := 0; first < b.Width; first += Lanes {
		setLanes(v[m.own.Begin:], b, first)
		a.apply(product, v, 1, 0)
		for i := range b.Rows() {
			copy(out.Row(i)[first:][:Lanes], product[m.own.Begin+i/size][i%size*size:])
		}
	}
}

// Chebyshev makes T₀(X)V, T₁(X)V and so on, for a symmetric X and a RandomBlock V of Lanes vectors.
// It gives the squared Frobenius norm of each to more, until that returns false for a degree above 0.
func (m *Matrix) Chebyshev(seed uint64, more func(degree int, normSquared float64) bool) {
	if m.precision == Single {
		chebyshev(m, m.kernels.Single, seed, more)
	} else {
		chebyshev(m, m.kernels.Double, seed, more)
	}
}

func chebyshev[T tile.Real](m *Matrix, kernels tile.Sparse[T], seed uint64, more func(int, float64) bool) {
	work := m.team.Phase()
	defer work.Close()
	a := newMultiplier(m, kernels, work)
	older, newer := parallel.Make[tile.Tile[T]](work, m.side, purpose), parallel.Make[tile.Tile[T]](work, m.side, purpose)
	start := m.RandomBlock(work, Lanes, seed)
	setLanes(newer[m.own.Begin:], start, 0)
	more(0, sumOver(m.group, []float64{floats.Dot(start.Values, start.Values)}))
	for degree := 1; more(degree, a.apply(older, newer, T(min(degree, 2)), -1)); degree++ {
		older, newer = newer, older
	}
}
