// Package analysis prepares a matrix for expansions in tiles: it bounds the spectrum, and
// orders the orbitals so that strongly coupled ones share a tile.
//
// Both need only the strong couplings, take time linear in those, and run side by side.
package analysis

import (
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/order"
)

const purpose = "analysing the Hamiltonian"

// BandWidthOverCoupling takes the norm of a typical row to the width of the valence bands.
const BandWidthOverCoupling = 8

// Request says what to find out.
type Request struct {
	// Bounds asks for Result.Range, from a start vector that Seed picks.
	Bounds bool
	Seed   uint64
	// Tiling, unless it is nil, is given an order that suits the matrix.
	Tiling *Tiling
	// BandWidth, unless it is 0, is that of the same system in another basis. A change of
	// basis may spread a few far levels over all rows, but the bands stay as they were.
	BandWidth float64
}

// Result is a matrix with what is known of it before an expansion begins.
type Result struct {
	*operator.Matrix
	spectrum.Range
	// BandWidth estimates the width of the valence bands, the scale on which truncation acts.
	BandWidth float64
	// Scattered is the share of the couplings that lies between ranks.
	Scattered float64
}

// Run analyses a matrix.
func Run(m *operator.Matrix, request Request) Result {
	budget := m.Team.Budget
	vectors := float64(m.Rows.Rows) * (24 + order.BytesPerOrbital)
	parallel.Must(budget.Reserve(vectors, purpose))
	defer budget.Release(vectors)
	couplings := spectrum.Split(m, purpose)
	defer csr.Free(budget, couplings.Strong)

	r := Result{Matrix: m, BandWidth: BandWidthOverCoupling * couplings.Typical}
	if request.BandWidth > 0 {
		r.BandWidth = min(r.BandWidth, request.BandWidth)
	}
	var tasks []func(poll func() error)
	bound := func(poll func() error) { r.Range = spectrum.Bound(m, couplings, request.Seed, poll) }
	if request.Bounds && m.Group != nil { // only this thread may speak to other ranks
		bound(m.Team.Poll)
	} else if request.Bounds {
		tasks = append(tasks, bound)
	}
	within := m.OwnBlock(couplings.Strong)
	r.Scattered = m.ShareOutside(within, couplings.Strong)

	newOrder := []int32{}
	reorder := request.Tiling != nil && m.Group.Any(!request.Tiling.suits(within))
	if reorder && within.Rows > 0 {
		parallel.Must(budget.Check(order.BytesPerCoupling*float64(couplings.Strong.NNZ()), purpose))
		tasks = append(tasks, func(poll func() error) {
			var err error
			newOrder, err = order.ByCoupling(within, couplings.Typical, poll)
			parallel.Must(err)
		})
	}
	m.Team.Each(len(tasks), 1, func(worker, task, _ int) { tasks[task](m.Team.Poller(worker)) })
	if reorder {
		request.Tiling.reorder(m.Layout, newOrder, within)
	}
	return r
}

// Coupling returns the norm of a typical row, off the diagonal.
func (r Result) Coupling() float64 { return r.BandWidth / BandWidthOverCoupling }

// BandShare returns the width of the bands over the matrix's Unit.
func (r Result) BandShare() float64 {
	if r.BandWidth == 0 {
		return 1e-3
	}
	return min(r.BandWidth/r.Unit(), 1)
}
