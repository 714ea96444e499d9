package eigen

import (
	"math"
	"slices"
	"sort"

	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// perturbation is quasi-degenerate perturbation theory (Löwdin partitioning) in the anchor's eigenvectors, the rows
// of C. There, the new H is diag(ε) + V, with V = C·ΔH·Cᵀ.
//
// The rotation K(i, j) = V(i, j)/(ε(i) − ε(j)) parts the levels of a window around μ from those below and above it,
// to first order, and its divisors are large. The window's own block is then diagonalised exactly, so a metal is no
// harder than an insulator. The new vectors are Y = C + KC, and P = YᵀFY, where F is 1 below the window and the Fermi
// function of the block within it.
//
// Only the change of P is computed, so the rounding of single precision is relative to that change. Y is made
// orthonormal to second order, which leaves the trace exact and the error of the energy the square of that of P.
type perturbation struct {
	*call
	window
	// plain is the range of the vectors that are updated, but lie outside the window; others is all but that.
	plain, others span
}

// span is a range of levels.
type span struct{ first, count int }

// Each array of the workspace holds two matrices in single precision. Those that share a slot are used in turn.
const (
	transposedSlot = iota // Cᵀ, which stays from one update to the next
	middleSlot            // (C + Y)/2
	squareSlot            // ΔH, then small products, then half of the change of P
	stepSlot              // C·ΔH, then Y − C
	couplingSlot          // V, then the weighted steps
	rotationSlot          // K, then the transpose of the middle
)

func (c *call) slot(slot, rows, cols int) dense.Single {
	array := dense.Singles([...][]float64{c.work.Spare.Re, c.work.Matrix.Re, c.work.Vectors.Re}[slot/2])
	return dense.Shaped(array[slot%2*len(array)/2:], rows, cols)
}

// perturb makes the result from the lower triangle of ΔH, which it spoils. It reports false if the levels at μ have
// come too close to tell apart.
func (c *call) perturb(w window, change dense.Matrix) bool {
	p := perturbation{call: c, window: w, plain: span{0, w.low}, others: span{w.low, len(c.levels) - w.low}}
	if w.holes {
		p.plain, p.others = span{w.high, len(c.levels) - w.high}, span{0, w.high}
	}
	coupling := p.couple(change)
	rotation := p.rotate(coupling)
	phase := c.phase.Phase()
	defer phase.Close()
	work := dense.NewWorkspace(phase, w.high-w.low, false)
	filling := p.fillWindow(work, coupling, rotation)
	errors := c.anchor.errors
	for k := range errors {
		errors[k] += w.size * (4*(w.size/w.margin)*(w.size/w.margin) + 1e-6/c.result.LeastOverlap)
	}
	if c.findGap(errors) != nil {
		return false
	}
	p.orthonormalise(rotation)
	p.addChange(change, p.halfChange(work, filling, rotation))
	c.result.Matrix = c.export(dense.Complex{Re: change}, 1)
	return true
}

func (p *perturbation) inside() span { return span{p.low, p.high - p.low} }

// part returns some rows and columns of a matrix that has a row for each updated vector.
func (p *perturbation) part(m dense.Single, rows, columns span) dense.Single {
	return m.Block(rows.first-p.first, columns.first, rows.count, columns.count)
}

func (p *perturbation) rowsOf(m dense.Single, rows span) dense.Single {
	return p.part(m, rows, span{0, m.Cols})
}

func (p *perturbation) multiply(c, a, b dense.Single) {
	p.engine.MultiplySingle(dense.SingleProduct{C: c, A: a.As(dense.Full), B: b.As(dense.Full)})
}

// couple returns the rows of V for the updated vectors, but for the block of the plain ones.
func (p *perturbation) couple(change dense.Matrix) dense.Single {
	n, kept, rows := change.Rows, len(p.levels), p.end-p.first
	narrow, half := p.slot(squareSlot, n, n), p.slot(stepSlot, rows, n)
	p.engine.Mirror(change)
	p.engine.Narrow(narrow, change)
	p.multiply(half, p.anchor.vectors.Block(p.first, 0, rows, n), narrow)
	coupling, transposed := p.slot(couplingSlot, rows, kept), p.slot(transposedSlot, n, kept)
	for _, block := range [...][2]span{{{p.first, rows}, p.others}, {p.inside(), p.plain}} {
		rows, columns := block[0], block[1]
		vectors := transposed.Block(0, columns.first, n, columns.count)
		p.multiply(p.part(coupling, rows, columns), p.rowsOf(half, rows), vectors)
	}
	return coupling
}

// rotate returns K. Levels that are near each other across an edge of the window are both full or both empty, and
// need no rotation.
func (p *perturbation) rotate(coupling dense.Single) dense.Single {
	rotation, levels := p.slot(rotationSlot, coupling.Rows, coupling.Cols), p.levels
	p.engine.EachRow(coupling.Rows, func(r int) {
		i, from, to := p.first+r, coupling.Row(r), rotation.Row(r)
		own := p.inside()
		if i < p.low || i >= p.high {
			own = p.plain
		}
		clear(to)
		for _, apart := range [...][2]int{{0, own.first}, {own.first + own.count, len(levels)}} {
			for j := apart[0]; j < apart[1]; j++ {
				if distance := levels[i] - levels[j]; math.Abs(distance) >= p.margin/2 {
					to[j] = from[j]/float32(distance) + tile.Guard32 - tile.Guard32
				}
			}
		}
	})
	return rotation
}

// fillWindow finds the new levels and occupations, and returns the Fermi function of the window's block. That block
// has the second-order term (KVᵀ + VKᵀ)/2, since a level's shift counts in units of kT.
func (p *perturbation) fillWindow(work dense.Workspace, coupling, rotation dense.Single) dense.Matrix {
	e, inside := p.engine, p.inside()
	size := inside.count
	first, second := p.part(coupling, inside, inside), p.slot(squareSlot, size, size)
	// K is 0 within the window, so the product leaves out that part of V by itself.
	e.MultiplySingle(dense.SingleProduct{
		C: second, A: p.rowsOf(rotation, inside).As(dense.Full), B: p.rowsOf(coupling, inside).As(dense.Full).T(),
	})
	block := dense.Shaped(work.Matrix.Re, size, size)
	e.EachRow(size, func(i int) {
		for j := range i + 1 {
			block.Row(i)[j] = float64(first.Row(i)[j]) + float64(second.Row(i)[j]+second.Row(j)[i])/2
		}
		block.Row(i)[i] += p.levels[p.low+i]
	})
	spectrum := e.Diagonalise(work, size)
	// The levels outside count only as full or empty, but must stay in order.
	levels := slices.Clone(p.levels)
	copy(levels[p.low:], spectrum.Values)
	for i := range p.low {
		levels[i] = min(levels[i], levels[p.low])
	}
	for i := p.high; i < len(levels); i++ {
		levels[i] = max(levels[i], levels[p.high-1])
	}
	p.levels = levels
	p.occupy()

	f := p.occupations[p.low:p.high]
	vectors := spectrum.Vectors(e, 0, sort.Search(size, func(i int) bool { return f[i] < dense.Epsilon })).Re
	columns := dense.Shaped(work.Spare.Re, size, vectors.Rows)
	e.Transpose(columns, vectors)
	e.EachRow(vectors.Rows, func(i int) { e.Loops.Scale(vectors.Padded(i), vectors.Padded(i), f[i]) })
	e.Multiply(dense.Product{C: block, A: columns.As(dense.Full), B: vectors.As(dense.Full), LowerOnly: true})
	e.Mirror(block)
	return block
}

// orthonormalise takes the lower half of KKᵀ from K, which is Gram–Schmidt to second order.
func (p *perturbation) orthonormalise(rotation dense.Single) {
	e, all, inside := p.engine, span{p.first, rotation.Rows}, p.inside()
	gram := p.slot(squareSlot, all.count, all.count)
	e.EachRow(gram.Rows, func(i int) { clear(gram.Row(i)) })
	for _, block := range [...][2]span{{all, p.others}, {inside, p.plain}} {
		k, corner := p.part(rotation, block[0], block[1]).As(dense.Full), block[0].first-p.first
		e.MultiplySingle(dense.SingleProduct{
			C: gram.Block(corner, corner, k.Rows, k.Rows), A: k, B: k.T(), Subtract: true, LowerOnly: true,
		})
	}
	e.EachRow(gram.Rows, func(i int) {
		row := rotation.Row(i)[p.first:][:i+1]
		gram.Row(i)[i] /= 2
		for j, overlap := range gram.Row(i)[:len(row)] {
			row[j] += overlap
		}
	})
}

// halfChange returns an M for which P changes by M + Mᵀ, or by its negative if the vectors stand for holes.
// With the middle X = (C + Y)/2, it is Xᵀ(F̄(Y − C) + ΔF·X/2), where F̄ is the mean of the old F and the new.
func (p *perturbation) halfChange(work dense.Workspace, filling dense.Matrix, rotation dense.Single) dense.Single {
	e, n, rows, inside := p.engine, p.H.Rows, rotation.Rows, p.inside()
	step, middle, weighted := p.slot(stepSlot, rows, n), p.slot(middleSlot, rows, n), p.slot(couplingSlot, rows, n)
	p.multiply(step, rotation, p.anchor.vectors)
	e.EachRow(rows, func(i int) {
		to, old := middle.Row(i), p.anchor.vectors.Row(p.first+i)
		for j, x := range step.Row(i)[:len(to)] {
			to[j] = old[j] + x/2
		}
		copy(weighted.Row(i), step.Row(i))
	})
	size := inside.count
	mean := dense.Shaped(dense.Singles(work.Spare.Re), size, size)
	fall := dense.Shaped(dense.Singles(work.Vectors.Re), size, size) // −ΔF/2
	e.EachRow(size, func(i int) {
		old, sign := p.anchor.occupations[p.low+i], 1.0
		filling.Row(i)[i] -= old
		if p.holes {
			old, sign = 1-old, -1
		}
		for j, change := range filling.Row(i) {
			half := float32(sign*change/2) + tile.Guard32 - tile.Guard32
			mean.Row(i)[j], fall.Row(i)[j] = half, -half
		}
		mean.Row(i)[i] += float32(old) + tile.Guard32 - tile.Guard32
	})
	p.multiply(p.rowsOf(weighted, inside), mean, p.rowsOf(step, inside))
	e.MultiplySingle(dense.SingleProduct{
		C: p.rowsOf(weighted, inside), A: fall.As(dense.Full), B: p.rowsOf(middle, inside).As(dense.Full),
		Subtract: true,
	})
	turned, half := p.slot(rotationSlot, n, rows), p.slot(squareSlot, n, n)
	e.TransposeSingle(turned, middle)
	p.multiply(half, turned, weighted)
	return half
}

// addChange sets the lower triangle of sum to the anchor's P with its change.
func (p *perturbation) addChange(sum dense.Matrix, half dense.Single) {
	mirrored, sign := p.slot(stepSlot, half.Rows, half.Rows), 1.0
	if p.holes {
		sign = -1
	}
	p.engine.TransposeSingle(mirrored, half)
	p.engine.EachRow(sum.Rows, func(i int) {
		row := sum.Row(i)[:i+1]
		old, left, right := p.anchor.density.Row(i)[:len(row)], half.Row(i)[:len(row)], mirrored.Row(i)[:len(row)]
		for j := range row {
			row[j] = old[j] + sign*float64(left[j]+right[j])
		}
	})
}
