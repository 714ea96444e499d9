// Package gsp2 is graph-partitioned SP2 (Niklasson and others, "Graph-based linear scaling
// electronic structure theory", J. Chem. Phys. 144, 234101, 2016).
//
// The orbitals are partitioned into cores. A core's halo is its neighbours in the graph of the
// large elements of P. The rows of a polynomial of H that belong to a core depend only on the
// orbitals within its reach, so each block, a core with its halo, runs dense SP2 by itself, and
//
//	P[core, :] = SP2(H[block, block])[core, :].
//
// A round costs the sum over the blocks of (core + halo)³ operations. At a temperature, the blocks
// are diagonalised instead (thermal.go).
package gsp2

import (
	"cmp"
	"errors"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

const purpose = "the blocks of the graph method"

// Problem adds how to partition.
type Problem struct {
	sp2.Problem
	Kernels tile.Kernels
	// Parts is the number of blocks, or 0 for the cheapest.
	Parts int
	// Cores, unless it is nil, has the block of each of this rank's orbitals.
	Cores []int32
	// Dilution is how much finer Threshold is than the elements need, for the sake of the energy.
	Dilution float64
	// Keep says that another step will follow.
	Keep bool

	// least is the size under which the blocks drop elements.
	least float64
}

// coupling returns the norm of a typical row of H or, if H is diagonal, the width of its spectrum.
func (p Problem) coupling() float64 { return cmp.Or(p.H.Coupling(), p.H.Width()) }

// State is the partition of the last step. The zero value has none.
type State struct{ partition *partition }

// Parts returns the number of blocks of the last result.
func (s *State) Parts() int { return s.partition.total }

// Warning is empty, unless the halos have made the last result as dear as diagonalising a large system.
func (s *State) Warning(p Problem) string {
	if cost := s.partition.cost; p.Parts == 1 || cost < smallCost || cost < p.wholeCost()/2 {
		return ""
	}
	return "the blocks of method graph cost about as much as the whole system, or more, " +
		"so its time grows as the cube of the size; method eigen would be faster"
}

// Blocks returns the block whose core had each of this rank's orbitals.
func (s *State) Blocks() []int32 {
	if s.partition.given != nil {
		return slices.Clone(s.partition.given)
	}
	return slices.Clone(s.partition.blockOf)
}

func (s *State) forget(p Problem) {
	if b := s.partition; b != nil {
		freeGraph(p.H.Team, b.paths)
		freeGraph(p.H.Team, b.last)
	}
	s.partition = nil
}

// Solve returns the projector. The space serves for a sparse first guess, if there is no last step.
func (s *State) Solve(p Problem, space *tiled.Space) (r *sp2.Result, err error) {
	if last := s.partition; last != nil && last.follow(p) && last.kT == 0 {
		p.least = last.least
		if r, err = last.solve(p, space, nil); err == nil {
			r.Warm = true
		}
		if !errors.Is(err, kernels.ErrNotConverged) {
			return r, err
		}
	}
	s.forget(p)
	first, err := new(sp2.State).Sparse(p.Problem, space)
	if err != nil {
		return nil, err
	}
	guess := newGuess(p, first.P.Tiles(space, tiled.Double), first.Estimate.Middle(), 1)
	err = s.widenUntil(p, guess, func(p Problem, b *partition) (err error) {
		b.gap = first.Estimate
		r, err = b.solve(p, space, guess)
		return err
	})
	if err == nil {
		r.Gap, r.Estimate, r.HOMO, r.LUMO = first.Gap, first.Estimate, first.HOMO, first.LUMO
	}
	return r, err
}
