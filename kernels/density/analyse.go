package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/order"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	// weakCoupling is the size, relative to a typical row, under which an
	// element matters neither to the order nor much to the bounds.
	weakCoupling = 0.003
	// bandWidthOverCoupling takes a typical row to the width of the valence bands.
	bandWidthOverCoupling = 8
)

// analysis says what analyse is to do.
type analysis struct{ bounds, order bool }

// analyse bounds the spectrum, and gives the solver tiles in an order that suits
// the matrix. Both need only the strong couplings, a small part of most Hamiltonians.
func (p *problem) analyse(wanted analysis) error {
	const purpose = "analysing the Hamiltonian"
	budget := p.team.Budget
	vectors := float64(p.h.Rows) * (24 + order.BytesPerOrbital)
	if err := budget.Reserve(vectors, purpose); err != nil {
		return err
	}
	defer budget.Release(vectors)
	typical := p.typicalCoupling()
	// A change of basis may spread a few far levels over all rows; the bands stay as they were.
	if width := bandWidthOverCoupling * typical; p.bandWidth == 0 || width < p.bandWidth {
		p.bandWidth = width
	}
	strong, weak, err := p.strongCouplings(max(weakCoupling*typical, math.SmallestNonzeroFloat64), purpose)
	if err != nil {
		return err
	}
	defer csr.Free(budget, strong)
	if p.outline != nil {
		weak += p.outline.rest
	}
	var tasks []func(poll func() error) error
	if wanted.bounds && p.group != nil { // only this thread may speak to other ranks
		parallel.Must(p.boundSpectrum(strong, weak, p.team.Poll))
	} else if wanted.bounds {
		tasks = append(tasks, func(poll func() error) error { return p.boundSpectrum(strong, weak, poll) })
	}
	var newOrder []int32
	within := p.ownBlock(strong)
	p.scattered = p.shareOutside(within, strong)
	if wanted.order && p.group.Any(!p.solver.orderSuits(within)) {
		if err := budget.Check(order.BytesPerCoupling*float64(strong.NNZ()), purpose); err != nil {
			return err
		}
		tasks = append(tasks, func(poll func() error) (err error) {
			if newOrder = []int32{}; within.Rows > 0 {
				newOrder, err = order.ByCoupling(within, typical, poll)
			}
			return err
		})
	}
	if err := p.team.For(len(tasks), func(worker, task int) error { return tasks[task](p.team.Poller(worker)) }); err != nil || newOrder == nil {
		return err
	}
	return p.solver.reorder(p.call, newOrder, within)
}

// typicalCoupling returns the median norm of a row off the diagonal, among the
// rows that have one. Unlike the width of the spectrum, it is not moved by a
// few core levels or high virtual ones.
func (p *problem) typicalCoupling() float64 {
	const samples = 255
	norms := make([]float64, 0, min(p.n, 2*samples))
	for i := 0; i < len(p.rows); i++ {
		if p.rows[i].squares > 0 {
			norms = append(norms, p.rows[i].squares)
			// An uneven stride does not fall in step with a crystal.
			i += len(norms) * 7919 % (2*p.n/samples + 1)
		}
	}
	if norms = slices.Concat(group.Gather(p.group, p.team, norms)...); len(norms) == 0 {
		return p.largestCoupling
	}
	slices.Sort(norms)
	return math.Sqrt(norms[len(norms)/2])
}

// strongCouplings returns the elements off the diagonal of size cutoff or
// more, and a bound on the norm of the matrix of the others.
func (p *problem) strongCouplings(cutoff float64, purpose string) (strong *sparse.Matrix, weak float64, err error) {
	weakSums, least := make([]float64, p.h.Rows+1), math.Float64bits(cutoff)
	strong, err = csr.Build(p.team, p.h.Rows, p.n, csr.Grain(p.h.Rows, p.h.NNZ()), purpose,
		func(i int) (count int) {
			_, values := p.h.Row(i)
			count, weakSums[i] = countStrong(values, least)
			return count - isStrong(p.rows[i].diagonal, least)
		},
		func(i int, strongColumns []int32, strongValues []float64) error {
			columns, values := p.h.Row(i)
			keepStrong(strongColumns, strongValues, columns, values, int32(p.first+i), least)
			return nil
		})
	return strong, slices.Max(weakSums), err
}

// isStrong is 1 if a value is as large as the bits of a cutoff, and else 0, with no branch to mispredict.
func isStrong(value float64, least uint64) int {
	return int((least - 1 - math.Float64bits(value)&^(1<<63)) >> 63)
}

//go:noinline
func countStrong(values []float64, least uint64) (count int, weakSum float64) {
	for _, value := range values {
		strong := isStrong(value, least)
		count, weakSum = count+strong, weakSum+math.Float64frombits(math.Float64bits(value)&^(1<<63)&uint64(strong-1))
	}
	return count, weakSum
}

//go:noinline
func keepStrong(strongColumns []int32, strongValues []float64, columns []int32, values []float64, diagonal int32, least uint64) {
	strongValues, values = strongValues[:len(strongColumns)], values[:len(columns)]
	for k, count := 0, 0; k < len(columns) && uint(count) < uint(len(strongColumns)); k++ {
		if columns[k] != diagonal {
			strongColumns[count], strongValues[count] = columns[k], values[k]
			count += isStrong(values[k], least)
		}
	}
}
