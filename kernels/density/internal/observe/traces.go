// Package observe reads from a density matrix what people want it for: the traces
// Tr PS and Tr PH, in one pass over the rows, and the energy-weighted matrix, in two products.
package observe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Traces are sums over all ranks.
type Traces struct {
	// Count is Tr PS, Energy is Tr PH, and NormSquared is Tr P².
	Count, Energy, NormSquared float64
}

// Normalise scales a P that has passed its checks, so that it holds exactly the occupied orbitals, and
// returns its new traces. More than truncation can have left is an error, so that this hides nothing.
func Normalise(p *sparse.Matrix, h, s *operator.Matrix, occupied, threshold float64) (Traces, error) {
	t := Measure(p, h, s)
	if occupied == 0 {
		return t, nil
	}
	factor := occupied / t.Count
	if !(math.Abs(t.Count-occupied) <= 20*max(threshold, 1e-9)*max(occupied, 20)) || !(factor > 0) {
		return t, fault.NotConverged("the density matrix holds %v orbitals in place of %v; "+
			"lower the threshold, or use method eigen", t.Count, occupied)
	}
	operator.Scale(h.Team, p, factor)
	return Traces{Count: t.Count * factor, Energy: t.Energy * factor, NormSquared: t.NormSquared * factor * factor}, nil
}

// Measure returns the traces of p; s is nil in an orthogonal basis.
func Measure(p *sparse.Matrix, h, s *operator.Matrix) Traces {
	grain := csr.Grain(p.Rows, p.NNZ()+h.Rows.NNZ())
	tasks := (p.Rows + grain - 1) / grain
	own := p.Rows
	denseRows := parallel.Make[float64](h.Team, own*min(h.Team.Threads(), tasks), "the band energy")
	defer memory.Free(h.Team.Budget, &denseRows)
	type sums struct{ count, energy, norm quadratic.Accumulator }
	parts := make([]sums, tasks)
	h.Team.Each(own, grain, func(worker, begin, end int) {
		var part sums
		row := unpackedRow{first: int32(h.First), own: denseRows[worker*own:][:own]}
		for i := begin; i < end; i++ {
			row.set(p.Row(i))
			if s == nil {
				part.count.Add(row.own[i])
			} else {
				part.count.Add(row.dot(s.Rows.Row(i)))
			}
			part.norm.Add(floats.Dot(row.values, row.values))
			part.energy.Add(row.dot(h.Rows.Row(i)))
			row.clear()
		}
		parts[begin/grain] = part
	})
	var total sums
	for _, part := range parts {
		total.count.Add(part.count.Sum())
		total.energy.Add(part.energy.Sum())
		total.norm.Add(part.norm.Sum())
	}
	t := Traces{Count: total.count.Sum(), Energy: total.energy.Sum(), NormSquared: total.norm.Sum()}
	h.Group.Sum(&t.Count, &t.Energy, &t.NormSquared)
	return t
}

// unpackedRow is a sorted row, with the elements in the rank's own columns also at their places in a dense array.
type unpackedRow struct {
	columns []int32
	values  []float64
	first   int32
	own     []float64
	// The own columns are columns[begin:end].
	begin, end int
}

func (r *unpackedRow) ownRange(columns []int32) (begin, end int) {
	if end = len(columns); end == 0 || columns[0] >= r.first && columns[end-1] < r.first+int32(len(r.own)) {
		return 0, end // always so on one rank
	}
	begin, _ = slices.BinarySearch(columns, r.first)
	end, _ = slices.BinarySearch(columns, r.first+int32(len(r.own)))
	return begin, end
}

func (r *unpackedRow) set(columns []int32, values []float64) {
	r.columns, r.values = columns, values
	r.begin, r.end = r.ownRange(columns)
	own, first, values := r.own, r.first, values[r.begin:r.end]
	if len(values) == len(own) {
		copy(own, values)
		return
	}
	for k, j := range columns[r.begin:r.end] {
		own[j-first] = values[k]
	}
}

func (r *unpackedRow) clear() {
	own, first := r.own, r.first
	if r.end-r.begin > len(own)/8 {
		clear(own)
		return
	}
	for _, j := range r.columns[r.begin:r.end] {
		own[j-first] = 0
	}
}

// dot returns the product with another sorted row.
func (r *unpackedRow) dot(columns []int32, values []float64) float64 {
	begin, end := r.ownRange(columns)
	sum := r.ownDot(columns[begin:end], values[begin:end])
	before := mergedDot(r.columns[:r.begin], r.values, columns[:begin], values)
	return sum + before + mergedDot(r.columns[r.end:], r.values[r.end:], columns[end:], values[end:])
}

// ownDot is dot for a row that has only the rank's own columns.
func (r *unpackedRow) ownDot(columns []int32, values []float64) float64 {
	own, first := r.own, r.first
	if len(values) == len(own) {
		return floats.Dot(values, own)
	}
	var even, odd float64
	for ; len(columns) >= 4 && len(values) >= 4; columns, values = columns[4:], values[4:] {
		even += values[0]*own[columns[0]-first] + values[2]*own[columns[2]-first]
		odd += values[1]*own[columns[1]-first] + values[3]*own[columns[3]-first]
	}
	for k, j := range columns {
		even += values[k] * own[j-first]
	}
	return even + odd
}

func mergedDot(columns []int32, values []float64, otherColumns []int32, others []float64) (sum float64) {
	eachProduct(columns, values, otherColumns, others, func(_ int32, product float64) { sum += product })
	return sum
}

// eachProduct visits the columns that two sorted rows both have, with the product of their elements.
func eachProduct(columns []int32, values []float64, otherColumns []int32, others []float64,
	visit func(column int32, product float64),
) {
	at := 0
	for k, j := range columns {
		for at < len(otherColumns) && otherColumns[at] < j {
			at++
		}
		if at < len(otherColumns) && otherColumns[at] == j {
			visit(j, values[k]*others[at])
		}
	}
}
