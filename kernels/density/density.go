// Package density computes the density matrix P of a real symmetric
// Hamiltonian H: the projector on its lowest eigenvectors.
//
// It uses second-order spectral projection (SP2; Niklasson, Phys. Rev. B 66,
// 155115, 2002), which needs no eigenvectors. The spectrum of H is mapped,
// reversed, into [0, 1], and X is replaced by X² or by 2X − X², whichever
// brings its trace nearer to the number of occupied orbitals, until every
// eigenvalue is 0 or 1. The rounds grow as the logarithm of the spectrum's
// width over its gap. A round costs n³ operations with [Dense] and, for a
// system with a gap, O(n) with [Sparse].
//
// P counts doubly occupied orbitals once: Tr P = Occupied, and the band energy
// is Tr PH. Callers apply the factor 2 for spin.
package density

import (
	"context"
	"errors"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// System is what to solve.
type System struct {
	// Hamiltonian is real and symmetric, with both triangles, in an orthogonal
	// basis and in any unit. It is neither changed nor kept.
	Hamiltonian *sparse.Matrix
	// Occupied is the number of doubly occupied orbitals, from 0 to n. It must
	// be whole, up to rounding.
	Occupied float64
}

// Solve returns the density matrix of a system. A system with no gap at the
// Fermi level has none, and gives kernels.ErrNotConverged.
func Solve(ctx context.Context, system System, options Options) (result *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	if err := options.check(); err != nil {
		return nil, err
	}
	path, err := tile.Select()
	if err != nil {
		return nil, err
	}
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("preparing", 0)
	p, err := newProblem(team, system)
	if err != nil {
		return nil, err
	}
	p.kernels, p.options = path.Kernels(), options
	if result, err = p.solve(); err != nil {
		return nil, err
	}
	if err := p.measure(result); err != nil {
		return nil, err
	}
	result.SIMD, result.Seconds = string(path), time.Since(began).Seconds()
	return result, nil
}

func (p *problem) solve() (*Result, error) {
	method := p.options.Method
	if method == Auto {
		method = p.fasterMethod()
	}
	if p.isTrivial() {
		return p.solveTrivially(method)
	}
	if err := p.analyse(method == Sparse); err != nil {
		return nil, err
	}
	if method == Dense {
		return p.solveDense()
	}
	result, err := p.solveSparse()
	if p.options.Method == Auto && errors.Is(err, kernels.ErrNotConverged) &&
		p.n <= mostForFallback && p.team.Budget.Check(panel.Bytes(p.n), "") == nil {
		return p.solveDense()
	}
	return result, err
}

const (
	// Up to mostForDense orbitals, the exact answer costs about the same.
	mostForDense = 128
	// Up to mostForFallback, Auto can afford to look for a small gap with Dense.
	mostForFallback = 1024
)

// fasterMethod is nearly always Sparse, which skips small products and works
// in single precision even when P has no zeros. A fine threshold rules out both.
func (p *problem) fasterMethod() Method {
	filled := float64(p.h.NNZ()) / (float64(p.n) * float64(p.n))
	switch threshold := p.options.Threshold; {
	case p.n <= mostForDense:
		return Dense
	case p.team.Budget.Check(panel.Bytes(p.n), "") != nil:
		return Sparse
	case threshold == 0, threshold < leastSingleTolerance && filled > 0.5:
		return Dense
	}
	return Sparse
}
