package tiled

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Term is a multiple of a symmetric matrix, of either precision.
type Term struct {
	Factor float64
	*Matrix
}

// Combine sets the matrix to a sum of terms plus constant*I, without the tiles of norm up to drop.
// It may itself be a term.
func (m *Matrix) Combine(terms []Term, constant, drop float64, in Precision) quadratic.Moments {
	if in == Single {
		return combine(m, m.kernels.Single, terms, constant, drop)
	}
	return combine(m, m.kernels.Double, terms, constant, drop)
}

func combine[T tile.Real](m *Matrix, kernels tile.Sparse[T], terms []Term, constant, drop float64) quadratic.Moments {
	slots, limits := 0, make([]int32, len(terms))
	for k, term := range terms {
		slots = max(slots, term.current.stored)
		limits[k] = exponentLimit(drop/math.Abs(term.Factor)/float64(len(terms)), 1)
	}
	return produce[T](m, symmetric, slots, func(w *worker, column int) error {
		most := 1
		for _, term := range terms {
			most += term.current.columns[column].End - term.current.columns[column].Begin
		}
		sums, err := localTiles[T](m, w, min(most, m.side-column))
		if err != nil {
			return err
		}
		// The sum for rows[k] is sums[k+1].
		rows := w.touched[:1]
		rows[0] = int32(column)
		w.targets[column], sums[1] = target{local: 1}, tile.Tile[T]{}
		out := writerFor(m, w, kernels, drop)
		for k, term := range terms {
			out.beginTerm(term)
			slots := term.current.columns[column]
			for slot := slots.Begin; slot < slots.End; slot++ {
				l := term.current.labels[slot]
				if int32(l.exponent) > limits[k] {
					continue
				}
				t := &w.targets[l.row]
				if t.local == 0 {
					rows = append(rows, l.row)
					t.local, sums[len(rows)] = int32(len(rows)), tile.Tile[T]{}
				}
				out.addTerm(&sums[t.local], term, slot)
			}
		}
		defer w.clearTargets(rows)
		return writeColumn(out, w, column, rows, sums[1:], constant)
	})
}

// beginTerm prepares addTerm. A tile of the writer's own precision is multiplied by Factor·I, which the vector
// loop does sooner than a plain loop could add it.
func (c *writer[T]) beginTerm(term Term) {
	for i := range size {
		c.scaledIdentity[0][i*size+i] = T(term.Factor)
	}
	c.Left, c.Right, c.Pairs, c.Plain = view[T](term.current.storage), c.scaledIdentity[:], c.onePair[:1], 1
	c.Square, c.Linear = 1, 1
}

// addTerm adds a tile of a term to a sum.
func (c *writer[T]) addTerm(sum *tile.Tile[T], term Term, slot int) {
	switch {
	case term.precision == precisionOf[T]():
		c.Out, c.Old, c.onePair[0].Left = sum, sum, uint32(slot)
		c.kernels.Update(&c.Update)
	case term.precision == Single:
		addMultiple(sum, term.Factor, &view[float32](term.current.storage)[slot])
	default:
		addMultiple(sum, term.Factor, &view[float64](term.current.storage)[slot])
	}
}

func addMultiple[To, From tile.Real](sum *tile.Tile[To], factor float64, x *tile.Tile[From]) {
	f, guard := To(factor), To(tile.Guard64)
	if precisionOf[To]() == Single {
		guard = tile.Guard32
	}
	for i, element := range x {
		sum[i] += f*To(element) + guard - guard
	}
}

// writeColumn stores finished tiles, one for each of the rows, and adds constant*I.
func writeColumn[T tile.Real](out *writer[T], w *worker, column int, rows []int32, tiles []tile.Tile[T],
	constant float64,
) error {
	if err := out.begin(w, column, len(rows)); err != nil {
		return err
	}
	out.Square, out.Linear, out.Pairs, out.Plain = 0, 1, nil, 0
	for k, row := range rows {
		out.Old = &tiles[k]
		out.add(row, constant)
	}
	out.end(w)
	return nil
}

// Inner returns Tr AB, for symmetric matrices of one precision.
func Inner(a, b *Matrix) float64 {
	if a.precision != b.precision {
		panic("tiled: the operands of an inner product must be of one precision")
	}
	if a.precision == Single {
		return inner[float32](a, b)
	}
	return inner[float64](a, b)
}

func inner[T tile.Real](a, b *Matrix) float64 {
	columns := a.ownColumns()
	sums := make([]float64, columns)
	left, right := view[T](a.current.storage), view[T](b.current.storage)
	a.team.Each(columns, a.grain(), func(worker, begin, end int) {
		targets := a.workers[worker].targets
		for column := a.own.Begin + begin; column < a.own.Begin+end; column++ {
			ofA, ofB := a.current.columns[column], b.current.columns[column]
			for k, l := range a.current.labels[ofA.Begin:ofA.End] {
				targets[l.row].local = int32(k + 1)
			}
			for k, l := range b.current.labels[ofB.Begin:ofB.End] {
				if at := int(targets[l.row].local); at > 0 {
					copies := float64(1 + bit(int(l.row) != column))
					sums[column-a.own.Begin] += copies * dot(&left[ofA.Begin+at-1], &right[ofB.Begin+k])
				}
			}
			for _, l := range a.current.labels[ofA.Begin:ofA.End] {
				targets[l.row].local = 0
			}
		}
	})
	return sumOver(a.group, sums)
}

func dot[T tile.Real](x, y *tile.Tile[T]) float64 {
	var a, b, c, d T
	for i := 0; i < elements; i += 4 {
		a += x[i] * y[i]
		b += x[i+1] * y[i+1]
		c += x[i+2] * y[i+2]
		d += x[i+3] * y[i+3]
	}
	return float64(a+b) + float64(c+d)
}

// sumOver adds up the numbers of all ranks, in a fixed order.
func sumOver(g *group.Group, numbers []float64) float64 {
	var accumulator quadratic.Accumulator
	for _, x := range numbers {
		accumulator.Add(x)
	}
	sum := accumulator.Sum()
	g.Sum(&sum)
	return sum
}
