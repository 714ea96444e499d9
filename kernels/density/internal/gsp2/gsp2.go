// Package gsp2 is graph-partitioned SP2 (Niklasson and others, "Graph-based linear scaling
// electronic structure theory", J. Chem. Phys. 144, 234101, 2016).
//
// The orbitals are partitioned into cores. A core's halo is its neighbours in the graph of the
// large elements of P. The rows of a polynomial of H that belong to a core depend only on the
// orbitals within its reach, so each block, a core with its halo, runs dense SP2 by itself, and
//
//	P[core, :] = SP2(H[block, block])[core, :].
//
// A round costs the sum over the blocks of (core + halo)³ operations.
package gsp2

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	purpose = "the blocks of the graph method"
	// edgeOverThreshold gives the least element of P that is an edge. What a
	// halo leaves out moves the energy and the trace only by its square.
	edgeOverThreshold = 20
	mostEdge          = 3e-3
	// everyPair, as the least edge, puts every orbital in every halo.
	everyPair = -1
)

// Problem adds how to partition.
type Problem struct {
	sp2.Problem
	Kernel tile.Dense
	// Parts is the number of blocks, or 0 for the cheapest.
	Parts int
	// Keep says that another step will follow.
	Keep bool

	// least is the size under which the blocks drop elements.
	least float64
}

// Result is a projector, with its partition.
type Result struct {
	sp2.Result
	Parts int
	// Blocks has, on one process, the block whose core has each orbital.
	Blocks []int32
}

// State is the partition of the last step. The zero value has none.
type State struct{ partition *partition }

// Solve returns the projector. The space serves for a sparse first guess, if there is no last step.
func (s *State) Solve(p Problem, space *tiled.Space) (*Result, error) {
	if last := s.partition; last != nil && last.follow(p) {
		p.least = last.least
		r, err := last.solve(p, space, nil)
		if err == nil {
			r.Warm = true
		}
		if !errors.Is(err, kernels.ErrNotConverged) {
			return r, err
		}
	}
	s.partition.free(p)
	s.partition = nil
	first, err := new(sp2.State).Sparse(p.Problem, space)
	if err != nil {
		return nil, err
	}
	x := first.P.Tiles(space)
	guess, paths := operator.ExportDensity(x, p.Threshold), paths(p, x, first.Estimate)
	defer csr.Free(p.H.Team.Budget, guess)
	defer csr.Free(p.H.Team.Budget, paths)
	x.Release()
	space.Trim()
	// The blocks must keep what the guess has kept: the small elements of a widely spread state.
	p.least = min(p.Threshold, smallest(p, guess))
	for edge := min(edgeOverThreshold*p.Threshold, mostEdge); ; edge /= 2 {
		if edge <= p.Threshold {
			edge = everyPair
		}
		s.partition = newPartition(p, guess, paths, edge, first.Estimate)
		r, err := s.partition.solve(p, space, &sparseSolve{guess, first})
		if !errors.Is(err, kernels.ErrNotConverged) || edge == everyPair {
			return r, err
		}
		s.partition.free(p)
	}
}

// paths returns P(H − μ), in a unit that makes it about as large as P. It shows
// the orbitals that a core depends on although P is zero there by symmetry, as
// on a bipartite lattice.
func paths(p Problem, guess *tiled.Matrix, gap spectrum.Gap) *sparse.Matrix {
	product, least := guess.Space().New(), max(p.Threshold, sp2.LeastTolerance)
	defer product.Release()
	p.H.Load(product, quadratic.Start{Zero: gap.Middle(), Width: 2 * p.H.Coupling()}, least, tiled.Double)
	product.Multiply(tiled.Product{
		Left: guess, Right: product, Step: quadratic.Step{Square: 1}, Screening: quadratic.Screen(least),
	})
	return product.Export(least)
}
