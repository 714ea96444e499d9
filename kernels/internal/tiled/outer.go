package tiled

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// strip is the rows of some vectors that make a row of tiles. In an outer product,
// the tile of two strips has at most the product of their norms.
type strip struct {
	Block
	row  int32 // a global number
	norm float64
}

// LoadOuter sets the matrix to Σ weights[k]·vₖvₖᵀ, in double precision and without the tiles of norm
// up to drop. The vectors are the columns of a Block.
func (m *Matrix) LoadOuter(vectors Block, weights []float64, drop float64) {
	messages := m.team.Phase()
	defer messages.Close()
	own := newStrips(vectors, m.global[m.own.Begin:m.own.End], weights)
	byNorm := slices.Concat(own, m.fetchStrips(messages, own, weights, vectors.Width, drop))
	for k := range byNorm {
		byNorm[k].row = m.localColumn(byNorm[k].row)
	}
	slices.SortStableFunc(byNorm, func(a, b strip) int { return cmp.Compare(b.norm, a.norm) })
	produce[float64](m, symmetric, 2*m.ownColumns(), func(w *worker, column int) error {
		right := own[column-m.own.Begin]
		rows, lefts := []int32{int32(column)}, []Block{right.Block}
		for _, left := range byNorm {
			if left.norm*right.norm <= drop {
				break
			}
			if int(left.row) > column {
				rows, lefts = append(rows, left.row), append(lefts, left.Block)
			}
		}
		tiles, err := localTiles[float64](m, w, len(rows))
		if err != nil {
			return err
		}
		for k, left := range lefts {
			outer(&tiles[k+1], left, right.Block, weights)
		}
		return writeColumn(writerFor(m, w, m.kernels.Double, drop), w, column, rows, tiles[1:], 0)
	})
}

func outer(out *tile.Tile[float64], left, right Block, weights []float64) {
	for e := range out {
		x, y, sum := left.Row(e/size), right.Row(e%size), 0.0
		for v, weight := range weights {
			sum += weight * (x[v] * y[v])
		}
		out[e] = sum + tile.Guard64 - tile.Guard64
	}
}

func newStrips(vectors Block, rows []int32, weights []float64) []strip {
	strips, length := make([]strip, len(rows)), size*vectors.Width
	for k, row := range rows {
		values, squares := vectors.Values[k*length:][:length], 0.0
		for e, x := range values {
			squares += math.Abs(weights[e%vectors.Width]) * x * x
		}
		strips[k] = strip{Block{values, vectors.Width}, row, math.Sqrt(squares)}
	}
	return strips
}

// fetchStrips returns those of the higher ranks that make a tile over drop with one of this rank's.
func (s *Space) fetchStrips(team *parallel.Team, own []strip, weights []float64, width int, drop float64) []strip {
	if s.group == nil {
		return nil
	}
	largest := 0.0
	for _, strip := range own {
		largest = max(largest, strip.norm)
	}
	rows, values := make([][]int32, s.group.Size()), make([][]float64, s.group.Size())
	for peer, theirs := range s.group.Each(int64(math.Float64bits(largest)))[:s.group.Rank()] {
		norm := math.Float64frombits(uint64(theirs))
		for k := 0; k < len(own) && largest*norm > drop; k++ {
			if own[k].norm*norm > drop {
				group.Post(team, &rows[peer], own[k].row)
				parallel.Grow(team, &values[peer], size*width, purpose)
				values[peer] = append(values[peer], own[k].Values...)
			}
		}
	}
	received := slices.Concat(group.Route(s.group, team, rows)...)
	vectors := Block{slices.Concat(group.Route(s.group, team, values)...), width}
	s.admit(received)
	return newStrips(vectors, received, weights)
}
