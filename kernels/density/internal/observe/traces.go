// Package observe reads from a density matrix what people want it for: the traces
// Tr PS and Tr PH, in one pass over the rows, and the energy-weighted matrix, in two products.
package observe

import (
	"math"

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
	denseRows := parallel.Make[float64](h.Team, h.N*min(h.Team.Threads(), tasks), "the band energy")
	defer memory.Free(h.Team.Budget, &denseRows)
	type sums struct{ count, energy, norm quadratic.Accumulator }
	parts := make([]sums, tasks)
	h.Team.Each(p.Rows, grain, func(worker, begin, end int) {
		var part sums
		row := denseRows[worker*h.N:][:h.N]
		for i := begin; i < end; i++ {
			columns, values := p.Row(i)
			norm := 0.0
			for k, j := range columns {
				row[j] = values[k]
				norm += values[k] * values[k]
			}
			if s == nil {
				part.count.Add(row[h.First+i])
			} else {
				part.count.Add(operator.RowTimes(s.Rows, i, row))
			}
			part.norm.Add(norm)
			part.energy.Add(operator.RowTimes(h.Rows, i, row))
			for _, j := range columns {
				row[j] = 0
			}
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
