// Package trial runs a part of the density kernel on several ranks of one process, for tests.
package trial

import (
	"cmp"
	"context"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/analysis"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/plain"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Rank is one rank, which has Count rows.
type Rank struct {
	*rows.Layout
	Count int
}

// Run shares n rows among some ranks, and returns what body gives on each. Of three or more, the second has no rows.
func Run[T any](ctx context.Context, n, ranks, threads int, body func(Rank) T) ([]T, error) {
	cuts, comms := make([]int, ranks+1), comm.Local(ranks)
	for rank := range cuts {
		cuts[rank] = n * rank / ranks
	}
	if ranks == 1 {
		comms[0] = nil
	} else if ranks >= 3 {
		cuts[2] = cuts[1]
	}
	results, errs := make([]T, ranks), make([]error, ranks)
	var running sync.WaitGroup
	for rank, c := range comms {
		running.Go(func() {
			errs[rank] = group.Run(c, func(g *group.Group) error {
				team, err := parallel.NewTeam(ctx, kernels.Resources{Threads: threads})
				if err == nil {
					count := cuts[rank+1] - cuts[rank]
					results[rank] = body(Rank{rows.NewLayout(team, g, count), count})
				}
				return err
			})
		})
	}
	running.Wait()
	return results, cmp.Or(errs...)
}

// Rows returns the rank's rows of a matrix, or nil for nil.
func (r Rank) Rows(m *mat.Dense) *sparse.Matrix {
	if m == nil {
		return nil
	}
	own := plain.Sparse(m)
	own.Rows, own.Offsets = r.Count, own.Offsets[r.First:][:r.Count+1]
	begin, end := own.Offsets[0], own.Offsets[r.Count]
	own.Indices, own.Values = own.Indices[begin:end], own.Values[begin:end]
	for i := range own.Offsets {
		own.Offsets[i] -= begin
	}
	return own
}

// Analyse returns a Hamiltonian with its bounds, and a space in an order that suits it.
func (r Rank) Analyse(h *mat.Dense) (analysis.Result, *tiled.Space) {
	checked, err := operator.Check(r.Layout, "the Hamiltonian", r.Rows(h), 1)
	parallel.Must(err)
	path, err := tile.Select()
	parallel.Must(err)
	var tiling analysis.Tiling
	tiling.Begin(r.Layout, path.Kernels(), false, nil)
	analysed := analysis.Run(checked, analysis.Request{Bounds: true, Tiling: &tiling})
	return analysed, tiling.Space
}

// Ring returns a periodic chain of n orbitals, where bond i joins orbital i to the next.
func Ring(n int, onSite, bond func(i int) float64) *mat.Dense {
	h := mat.NewDense(n, n, nil)
	for i := range n {
		next, hopping := (i+1)%n, bond(i)
		h.Set(i, next, h.At(i, next)+hopping)
		h.Set(next, i, h.At(next, i)+hopping)
		h.Set(i, i, h.At(i, i)+onSite(i))
	}
	return h
}

// Diagonalise returns the ascending eigenvalues of a symmetric matrix, and its eigenvectors as columns.
func Diagonalise(h *mat.Dense) ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(h.RawMatrix().Rows, h.RawMatrix().Data), true)
	vectors := new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}
