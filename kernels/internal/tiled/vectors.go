package tiled

import (
	"math/rand/v2"
	"slices"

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
	b := Block{parallel.Make[float64](team, s.ownColumns()*size*width, purpose), width}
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
	// A column of tiles has length of them: the rank's own, and then the ghosts that the matrix meets. The ghosts
	// from rank r begin at ghostStarts[r]. asked lists, by rank, the own ones that go there, and packed holds them.
	length      int
	ghostStarts []int
	asked       [][]int32
	packed      [][]tile.Tile[T]
	norms       []float64
	updates     []paddedUpdate[T]
}

type paddedUpdate[T tile.Real] struct {
	tile.Update[T]
	_ [64]byte // keeps the next worker off this cache line
}

func newMultiplier[T tile.Real](m *Matrix, kernels tile.Sparse[T], team *parallel.Team) *multiplier[T] {
	columns := m.ownColumns()
	a := &multiplier[T]{
		Matrix: m, kernel: kernels.Update, starts: make([]int, columns+1), plain: make([]int, columns),
		length: columns, norms: make([]float64, columns), updates: make([]paddedUpdate[T], len(m.workers)),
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
		a.numberGhosts(team)
	}
	return a
}

// numberGhosts makes the pairs refer to places in a column of tiles, and tells the ghosts' owners.
func (a *multiplier[T]) numberGhosts(team *parallel.Team) {
	pairs, place := a.pairs[:a.starts[len(a.plain)]], parallel.Make[uint32](team, a.side, purpose)
	var met []int32
	for _, pair := range pairs {
		if !a.owns(int(pair.Right)) && place[pair.Right] == 0 {
			place[pair.Right] = 1
			met = append(met, a.global[pair.Right])
		}
	}
	slices.Sort(met)
	for k := range a.ownColumns() {
		place[a.own.Begin+k] = uint32(k)
	}
	wanted := make([][]int32, a.group.Size())
	for k, row := range met {
		place[a.localColumn(row)] = uint32(a.length + k)
		owner := a.ownerOf(row)
		group.Post(team, &wanted[owner], row-int32(a.firstColumns[owner]))
	}
	for k := range pairs {
		pairs[k].Right = place[pairs[k].Right]
	}
	a.asked, a.ghostStarts = group.Exchange(a.group, team, wanted), []int{a.length}
	for peer, rows := range a.asked {
		a.length += len(wanted[peer])
		a.ghostStarts = append(a.ghostStarts, a.length)
		a.packed = append(a.packed, parallel.Make[tile.Tile[T]](team, len(rows), purpose))
	}
}

// newColumn returns a column of zero tiles, with room for the ghosts.
func (a *multiplier[T]) newColumn(team *parallel.Team) []tile.Tile[T] {
	return parallel.Make[tile.Tile[T]](team, a.length, vectorsPurpose)[:len(a.plain)]
}

// fetchGhosts fills that room.
func (a *multiplier[T]) fetchGhosts(v []tile.Tile[T]) {
	in := make([][]tile.Tile[T], len(a.asked))
	for peer, rows := range a.asked {
		in[peer] = v[a.ghostStarts[peer]:a.ghostStarts[peer+1]]
		for k, row := range rows {
			a.packed[peer][k] = v[row]
		}
	}
	group.Swap(a.group, a.packed, in)
}

// apply sets out to factor·X·v + keep·out, and returns its squared norm.
func (a *multiplier[T]) apply(out, v []tile.Tile[T], factor, keep T) float64 {
	a.fetchGhosts(v)
	a.team.Each(len(a.plain), 4*a.grain(), func(worker, begin, end int) {
		u := &a.updates[worker].Update
		u.Left, u.Right, u.Square, u.Linear = view[T](a.current.storage), v[:a.length], factor, keep
		for k := begin; k < end; k++ {
			u.Out, u.Old = &out[k], &out[k]
			u.Pairs, u.Plain = a.pairs[a.starts[k]:a.starts[k+1]], a.plain[k]
			a.kernel(u)
			a.norms[k] = float64(u.NormSquared)
		}
	})
	return sumOver(a.group, a.norms)
}

// setLanes copies Lanes vectors of a block, from vector first on, into a column of tiles.
func setLanes[T tile.Real](own []tile.Tile[T], b Block, first int) {
	for i := range b.Rows() {
		for k, x := range b.Row(i)[first:][:Lanes] {
			own[i/size][i%size*size+k] = T(x)
		}
	}
}

// Times sets out to the product of a symmetric matrix and a block, in the matrix's precision. They may be one block.
func (m *Matrix) Times(out, b Block) {
	if m.precision == Single {
		times(m, m.kernels.Single, out, b)
	} else {
		times(m, m.kernels.Double, out, b)
	}
}

func times[T tile.Real](m *Matrix, kernels tile.Sparse[T], out, b Block) {
	work := m.team.Phase()
	defer work.Close()
	a := newMultiplier(m, kernels, work)
	v, product := a.newColumn(work), a.newColumn(work)
	for first := 0; first < b.Width; first += Lanes {
		setLanes(v, b, first)
		a.apply(product, v, 1, 0)
		for i := range b.Rows() {
			for k, x := range product[i/size][i%size*size:][:Lanes] {
				out.Values[i*b.Width+first+k] = float64(x)
			}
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
	older, newer := a.newColumn(work), a.newColumn(work)
	start := m.RandomBlock(work, Lanes, seed)
	setLanes(newer, start, 0)
	more(0, sumOver(m.group, []float64{floats.Dot(start.Values, start.Values)}))
	for degree := 1; more(degree, a.apply(older, newer, T(min(degree, 2)), -1)); degree++ {
		older, newer = newer, older
	}
}
