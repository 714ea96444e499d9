package gsp2

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// At a temperature, each block is diagonalised, and its rows of P are Σ f(ε)·v[core]·vᵀ. A level counts
// by its weight on the core, |v[core]|², and one μ makes those weights hold the electrons of the whole
// system (Negre, Wall and Niklasson, "Graph-based quantum response theory and shadow Born–Oppenheimer
// molecular dynamics", J. Chem. Phys. 158, 074108, 2023).

// thermalSlack is how much further the band energy may be from the first guess's than at zero temperature,
// where the errors of P enter it only squared.
const thermalSlack = 30

var errAllHalo = fault.NotConverged("at this temperature P reaches so far that the halos are most of the system; " +
	"raise kt or the threshold, or use fewer parts or method eigen")

// FollowThermal returns P at a temperature from the halos of the last step, if that had one too and they still do.
func (s *State) FollowThermal(p Problem, filling fermi.Filling, space *tiled.Space) (*fermi.Result, bool) {
	last := s.partition
	if last == nil || last.kT == 0 {
		return nil, false
	}
	if last.follow(p) && last.kT == filling.KT {
		p.least = last.least
		if r, err := last.solveThermal(p, filling, space, nil); err == nil {
			r.Warm = true
			return r, true
		}
	}
	s.forget(p)
	return nil, false
}

// Thermal returns P at a temperature, on halos that it takes from a sparse P. It releases that.
func (s *State) Thermal(p Problem, filling fermi.Filling, first *fermi.Result, space *tiled.Space,
) (r *fermi.Result, err error) {
	guess := newGuess(p, first.P.Tiles(space, tiled.Double), first.ChemicalPotential, thermalSlack)
	err = s.widenUntil(p, guess, func(p Problem, b *partition) (err error) {
		// A small partition is run anyway, since the caller has asked for blocks.
		if b.cost > max(3*p.wholeCost(), smallCost) {
			return errAllHalo
		}
		b.kT = filling.KT
		r, err = b.solveThermal(p, filling, space, guess)
		return err
	})
	return r, err
}

// solveThermal checks its result beside the guess, if there is one.
func (b *partition) solveThermal(p Problem, filling fermi.Filling, space *tiled.Space, guess *guess,
) (*fermi.Result, error) {
	h, held := p.H, p.H.Team.Phase()
	defer held.Close()
	defer b.forgetRows()
	b.assignToRanks(p, held)

	h.Team.SetStage("diagonalising blocks", 0.5)
	bytes := 0.0
	for _, block := range b.blocks {
		bytes += 8 * math.Pow(float64(len(block.members)), 2)
	}
	parallel.Must(held.Budget.Check(bytes, "the eigenvectors of "+purpose))
	spectra := make([]blockSpectrum, len(b.blocks))
	b.each(h.Team, func(team *parallel.Team, i int) { spectra[i] = b.blocks[i].diagonalise(team, held, p) })
	var levels, weights []float64
	var work quadratic.Moments
	for i, s := range spectra {
		levels, weights = append(levels, s.levels...), append(weights, s.weights...)
		work.Stored += int64(len(s.levels) * len(s.levels))
		work.Flops += int64(4 * b.blocks[i].cost())
	}
	filled, count := filling.FillShared(h.Group, levels, weights, h.Range, p.traceTolerance()/10)
	// With no level partly filled, the blocks only bound μ by their own gap. They push widely spread states away,
	// so that may be far wider than the true one, and only the guess knows μ.
	potential := filled.ChemicalPotential
	if !filling.IsFixed() && math.Abs(filled.Entropy) < fermi.NoEntropy {
		if guess == nil {
			return nil, errHalos
		}
		potential = guess.potential
	}
	b.each(h.Team, func(team *parallel.Team, i int) {
		occupation := func(level float64) float64 { return filling.At(level, filled.ChemicalPotential) }
		b.blocks[i].occupy(team, held, p, spectra[i], occupation)
	})

	p.Occupied = count // a fixed μ gives none
	stiffness := filling.Stiffness()
	leak, small := b.leak(p, stiffness)
	if !small || guess == nil && leak > b.mostLeak*stiffness {
		return nil, errHalos
	}
	density := b.assemble(p)
	var err error
	if guess == nil {
		tiles := loadTiles(p, space, density)
		err = errHalos
		if tiles.commutator() <= b.mostCommutator {
			err = tiles.verifyThermal(filling, filled.ChemicalPotential)
		}
		tiles.release()
	} else {
		err = b.compare(p, density, guess, leak/stiffness)
	}
	if err != nil {
		csr.Free(h.Team.Budget, density)
		return nil, err
	}
	if guess != nil && p.Keep {
		tiles := loadTiles(p, space, density)
		b.mostCommutator = max(2.5*tiles.commutator(), mostDifference*p.Threshold)
		tiles.release()
	}
	b.accept(p, density)
	return &fermi.Result{
		P: operator.InRows{P: density}, Rounds: []sp2.Round{{Name: "eigen", Moments: work.Over(h.Group)}},
		ChemicalPotential: potential, Entropy: filled.Entropy, Occupied: filling.Count,
		Gap: spectrum.UnknownGap(), Stiffness: stiffness,
	}, nil
}

// blockSpectrum is the levels of a block, each with its weight on the core, and their vectors as rows.
type blockSpectrum struct {
	levels, weights []float64
	vectors         dense.Matrix
}

// diagonalise keeps the vectors in held's memory.
func (b *block) diagonalise(team, held *parallel.Team, p Problem) blockSpectrum {
	n, unit := len(b.members), p.H.Unit()
	work, engine := dense.NewWorkspace(team, n, false), dense.Open(team, p.Kernels, n)
	defer engine.Close()
	h, inward := work.Matrix.Shaped(n, n).Re, b.split(team)
	b.outward = nil
	for i := range n {
		columns, values := inward.Row(i)
		for k, j := range columns {
			h.Row(i)[j] = values[k] / unit
		}
	}
	found := engine.Diagonalise(work, n)
	vectors := found.Vectors(engine, 0, n).Re
	s := blockSpectrum{levels: slices.Clone(found.Values), weights: make([]float64, n), vectors: dense.New(held, n, n)}
	for k := range n {
		s.levels[k] *= unit
		copy(s.vectors.Row(k), vectors.Row(k))
		for _, x := range vectors.Row(k)[:b.core] {
			s.weights[k] += x * x
		}
	}
	return s
}

// occupy makes the rows of the core, and keeps them as finish does.
func (b *block) occupy(team, held *parallel.Team, p Problem, s blockSpectrum, occupation func(level float64) float64) {
	n, used := len(b.members), len(b.members)
	for used > 1 && math.Abs(occupation(s.levels[used-1])) < 1e-30 {
		used--
	}
	weighted, rows := dense.New(team, b.core, used), dense.New(team, b.core, n)
	for k, level := range s.levels[:used] {
		f := occupation(level)
		for i, x := range s.vectors.Row(k)[:b.core] {
			weighted.Row(i)[k] = f * x
		}
	}
	engine := dense.Open(team, p.Kernels, n)
	defer engine.Close()
	engine.Multiply(dense.Product{C: rows, A: weighted.As(dense.Full), B: s.vectors.Block(0, 0, used, n).As(dense.Full)})
	b.split(team)
	b.finish(team, held, p.least, rows.Row)
}
