package tiled

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Load sets the matrix to a linear function of h, which must be symmetric and
// canonical, without the tiles of norm up to drop.
func (m *Matrix) Load(h *sparse.Matrix, start quadratic.Start, drop float64, in Precision) quadratic.Moments {
	if in == Single {
		return load(m, m.kernels.Single, tile.Guard32, h, start, drop)
	}
	return load(m, m.kernels.Double, tile.Guard64, h, start, drop)
}

// LoadIdentity sets the matrix to a multiple of the identity.
func (m *Matrix) LoadIdentity(multiple float64, in Precision) {
	empty := &sparse.Matrix{Rows: m.rows, Cols: m.n, Offsets: make([]int64, m.rows+1)}
	m.Load(empty, quadratic.Start{Zero: multiple, Width: 1}, 0, in)
}

func load[T tile.Real](m *Matrix, kernels tile.Sparse[T], guard T, h *sparse.Matrix,
	start quadratic.Start, drop float64,
) quadratic.Moments {
	negligible := math.Abs(drop * start.Width / elements) // a tile full of them is far under drop
	m.learnColumnsOf(h, negligible)
	slots := min(h.NNZ()/elements+2*m.ownColumns(), m.side*(m.side+1)/2)
	return produce[T](m, symmetric, slots, func(w *worker, column int) error {
		orbitals := m.orbitals(column)
		entries := 0
		for _, i := range orbitals {
			entries += int(h.Offsets[m.ownRow(i)+1] - h.Offsets[m.ownRow(i)])
		}
		local, err := localTiles[T](m, w, min(entries+1, m.side-column))
		if err != nil {
			return err
		}
		rows := w.touched[:1]
		rows[0] = int32(column)
		w.targets[column], local[1] = target{local: 1, seen: 1}, tile.Tile[T]{}
		var picked [256]element
		var numbers [len(picked)]int32
		for c, i := range orbitals {
			columns, values := h.Row(m.ownRow(i))
			for k := 0; k < len(columns); k += len(picked) {
				batch := columns[k:min(k+len(picked), len(columns))]
				if m.group != nil {
					m.numbering.Localise(numbers[:], batch)
					batch = numbers[:len(batch)]
				}
				count := pick(&picked, batch, values[k:], m.place, int32(column*size), negligible)
				rows = scatter(local, w.targets, rows, picked[:count], uint32(c), -1/start.Width, guard)
			}
			diagonal := 0.0
			if k, found := slices.BinarySearch(columns, m.numbering.Global(i)); found { // the row is in cache by now
				diagonal = values[k]
			}
			local[1][c*size+c] = T((start.Zero - diagonal) / start.Width)
		}
		defer w.clearTargets(rows)
		mirrorLowerTriangle(&local[1])

		return writeColumn(writerFor(m, w, kernels, drop), w, column, rows, local[1:], 0)
	})
}

// element is one of a caller's row, with its column in our order.
type element struct {
	place uint32
	value float64
}

// pick keeps the elements from a first place on that are not negligible, with no branch to mispredict.
//
//go:noinline
func pick(picked *[256]element, columns []int32, values []float64, place []int32, first int32,
	negligible float64,
) (count int) {
	values, least := values[:len(columns)], math.Float64bits(negligible)<<1
	for k, j := range columns {
		at, value := place[j], values[k]
		picked[uint8(count)] = element{uint32(at), value}
		count += bit(at >= first) & bit(math.Float64bits(value)<<1 >= least)
	}
	return count
}

// scatter puts elements in column c of their tiles. The tile of rows[k] is local[k+1], and it adds any that are new.
//
//go:noinline
func scatter[T tile.Real](local []tile.Tile[T], targets []target, rows []int32, picked []element,
	c uint32, factor float64, guard T,
) []int32 {
	for _, e := range picked {
		t := &targets[e.place/size]
		if t.local == 0 {
			rows = rows[:len(rows)+1]
			rows[len(rows)-1], t.local, local[len(rows)] = int32(e.place/size), int32(len(rows)), tile.Tile[T]{}
		}
		local[t.local][e.place%size*size+c%size] = T(e.value*factor) + guard - guard
	}
	return rows
}

func mirrorLowerTriangle[T tile.Real](t *tile.Tile[T]) {
	for i := range size {
		for j := range i {
			t[j*size+i] = t[i*size+j]
		}
	}
}
