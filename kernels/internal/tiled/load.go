package tiled

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Load sets the matrix to a linear function of h, which must be symmetric and
// canonical, in single or double precision, without the tiles of norm up to drop.
func (m *Matrix) Load(h *sparse.Matrix, start quadratic.Start, drop float64, single bool) (quadratic.Moments, error) {
	if single {
		return load(m, m.kernels.Single, tile.Guard32, h, start, drop)
	}
	return load(m, m.kernels.Double, tile.Guard64, h, start, drop)
}

func load[T tile.Real](m *Matrix, kernels tile.Sparse[T], guard T, h *sparse.Matrix, start quadratic.Start, drop float64) (quadratic.Moments, error) {
	slots := min(h.NNZ()/elements+2*(m.own.End-m.own.Begin), m.side*(m.side+1)/2)
	negligible := math.Abs(drop * start.Width / elements) // a tile full of them is far under drop
	return produce[T](m, symmetric, slots, func(w *worker, column int) error {
		orbitals := m.orbitals(column)
		entries := 0
		for _, i := range orbitals {
			entries += int(h.Offsets[int(i)-m.firstRow+1] - h.Offsets[int(i)-m.firstRow])
		}
		local, err := localTiles[T](m, w, min(entries+1, m.side-column))
		if err != nil {
			return err
		}
		rows := w.touched[:1]
		rows[0] = int32(column)
		w.targets[column], local[1] = target{local: 1, seen: 1}, tile.Tile[T]{}
		var picked [256]element
		for c, i := range orbitals {
			columns, values := h.Row(int(i) - m.firstRow)
			diagonal := 0.0
			if k, found := slices.BinarySearch(columns, i); found {
				diagonal = values[k]
			}
			for k := 0; k < len(columns); k += len(picked) {
				count := pick(&picked, columns[k:min(k+len(picked), len(columns))], values[k:], m.place, int32(column*size), negligible)
				rows = scatter(local, w.targets, rows, picked[:count], uint32(c), -1/start.Width, guard)
			}
			local[1][c*size+c] = T((start.Zero - diagonal) / start.Width)
		}
		defer w.clearTargets(rows)
		mirrorLowerTriangle(&local[1])

		out := writerFor(m, w, kernels, drop)
		if err := out.begin(w, column, len(rows)); err != nil {
			return err
		}
		out.Linear = 1
		for k, row := range rows {
			out.Old = &local[k+1]
			out.add(row, 0)
		}
		out.end(w, 0)
		return nil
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
func pick(picked *[256]element, columns []int32, values []float64, place []int32, first int32, negligible float64) (count int) {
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
func scatter[T tile.Real](local []tile.Tile[T], targets []target, rows []int32, picked []element, c uint32, factor float64, guard T) []int32 {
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

// orbitals returns the caller's rows that make up a row of tiles.
func (m *Matrix) orbitals(row int) []int32 {
	orbitals := m.original[row*size:][:size]
	for orbitals[len(orbitals)-1] < 0 {
		orbitals = orbitals[:len(orbitals)-1]
	}
	return orbitals
}

func mirrorLowerTriangle[T tile.Real](t *tile.Tile[T]) {
	for i := range size {
		for j := range i {
			t[j*size+i] = t[i*size+j]
		}
	}
}

// Widen changes the matrix to double precision.
func (m *Matrix) Widen() error {
	if !m.single {
		return nil
	}
	return convert(m, m.kernels.Widen)
}

// Narrow changes the matrix to single precision.
func (m *Matrix) Narrow() error {
	if m.single {
		return nil
	}
	return convert(m, func(dst *tile.Tile[float32], src *tile.Tile[float64]) {
		for i, x := range src {
			dst[i] = float32(x) + tile.Guard32 - tile.Guard32
		}
	})
}

func convert[To, From tile.Real](m *Matrix, change func(*tile.Tile[To], *tile.Tile[From])) error {
	from, to := m.current, m.next
	_, err := produce[To](m, m.shape, from.stored*5/4, func(w *worker, column int) error {
		slots := from.columns[column]
		if err := to.room(w, slots.End-slots.Begin); err != nil {
			return err
		}
		source, target := view[From](from.storage)[slots.Begin:slots.End], view[To](to.storage)[w.lease.Begin:]
		for k := range source {
			change(&target[k], &source[k])
		}
		copy(to.labels[w.lease.Begin:], from.labels[slots.Begin:slots.End])
		to.columns[column] = span{Begin: w.lease.Begin, End: w.lease.Begin + len(source)}
		m.moments[column] = quadratic.Moments{Stored: int64(len(source)) * elements}
		w.lease.Begin += len(source)
		return nil
	})
	return err
}
