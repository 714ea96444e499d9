// Package spectra diagonalises the channels of a call, and fills all their levels to one chemical potential.
//
// Each channel is gathered on one of the ranks that have rows of it, so that several are diagonalised side by
// side. A channel's levels are known before its vectors; so all wait at that point, the levels of all are filled
// together, and each then makes only the vectors that carry electrons. The cost is that of package eigen for each.
package spectra

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/channels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/eigen"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Problem is one call's input.
type Problem struct {
	*channels.Set
	fermi.Filling
	Kernels                  tile.Kernels
	Threshold, OverlapCutoff float64
	// WantsLevels asks for Result.Levels, and Keep says that another step will follow.
	EnergyWeighted, WantsLevels, Keep bool
}

// Result has this rank's rows of each channel's matrices; the rest is the same on all ranks.
type Result struct {
	P, W []*sparse.Matrix
	Figures
	// Warm says that the last step was a diagonalisation too, whose work could be used.
	Warm bool
	// Levels has those of all channels in ascending order, if they were needed, with their Weights and Occupations.
	Levels, Weights, Occupations []float64
}

// Figures are those of eigen.Result, for all channels by their weights.
type Figures struct {
	Gap                                                        spectrum.Gap
	ChemicalPotential, Entropy, IdempotencyError, LeastOverlap float64
	Dropped                                                    int
}

// State is what each channel keeps from the last step. The zero value is ready to use.
type State struct {
	channels []eigen.State
	used     bool
}

// isPlain reports whether package eigen can fill the levels by itself, which lets it reuse the last step's vectors.
func (p Problem) isPlain() bool {
	return len(p.List) == 1 && p.List[0].Weight == 1 && !p.WantsLevels &&
		!p.IsFixed() && p.Smearing == fermi.FermiDirac
}

// root returns the rank that diagonalises channel k. The channels of one group of ranks take turns.
func (p Problem) root(k int) int {
	var holders []int
	starts := p.List[k].RowStarts()
	for rank := range starts[1:] {
		if starts[rank+1] > starts[rank] {
			holders = append(holders, rank)
		}
	}
	return holders[k%len(holders)]
}

func (p Problem) isOwn(k int) bool { return p.root(k) == p.List[k].Group.Rank() }

// isComplex reports whether any channel is. All results then have an imaginary part.
func (p Problem) isComplex() bool { return p.Copies > 1 }

// matrices returns this rank's rows of channel k. Only a real H may have been rescaled.
func (p Problem) matrices(k int) (h, s *sparse.Matrix) {
	c := p.List[k]
	if p.isComplex() {
		return c.H, c.S
	}
	return c.RealH.Rows, c.S
}

// simplest returns m as a real matrix if its imaginary part is zero, as it is at Γ.
func simplest(m *sparse.Matrix) *sparse.Matrix {
	if m == nil || m.Imaginary == nil || slices.ContainsFunc(m.Imaginary, func(x float64) bool { return x != 0 }) {
		return m
	}
	part := *m
	part.Imaginary = nil
	return &part
}

// outline returns the problem of channel k. Across ranks, its matrices stand only for their size.
func (p Problem) outline(k int) eigen.Problem {
	c := p.List[k]
	capacity, _ := p.Capacity()
	one := eigen.Problem{
		Occupied: p.Count, KT: p.KT, Threshold: p.Threshold,
		OverlapCutoff: p.OverlapCutoff, EnergyWeighted: p.EnergyWeighted, Keep: p.Keep,
	}
	n := c.H.Cols
	h, s := p.matrices(k)
	one.H, one.S = simplest(h), simplest(s)
	if c.Group != nil {
		one.H = &sparse.Matrix{Rows: n, Cols: n}
		if !c.IsReal {
			one.H.Imaginary = []float64{}
		}
	}
	if p.IsFixed() {
		one.Occupied = float64(n) / 2
	} else if !p.isPlain() {
		one.Occupied = float64(n) * p.Count / capacity
	}
	return one
}

// Bytes returns the most memory that Solve holds on this rank.
func Bytes(p Problem) (bytes float64) {
	for k := range p.List {
		if p.isOwn(k) {
			bytes += eigen.Bytes(p.outline(k))
		}
	}
	return bytes
}

// Cost returns the work of Solve on the rank that has most, as eigen.State.Cost counts it.
func (s *State) Cost(p Problem) (work float64) {
	s.fit(p)
	for k := range p.List {
		if p.isOwn(k) {
			work += s.channels[k].Cost(p.outline(k))
		}
	}
	p.List[0].Group.Max(&work)
	return work
}

func (s *State) fit(p Problem) {
	if len(s.channels) != len(p.List) {
		s.channels = make([]eigen.State, len(p.List))
	}
}

// Solve returns the density matrices. It may also end the call through parallel.Must.
func (s *State) Solve(p Problem) (*Result, error) {
	s.fit(p)
	team, g := p.List[0].Team, p.List[0].Group
	gathered := team.Phase()
	defer gathered.Close()
	j := &joint{Problem: p, state: s, team: team, parts: make([]part, len(p.List)), result: new(Result)}
	for k, c := range p.List {
		j.parts[k].Problem = p.outline(k)
		h, overlap := p.matrices(k)
		j.parts[k].H = simplest(c.Gather(gathered, h, p.root(k)))
		if overlap != nil {
			j.parts[k].S = simplest(c.Gather(gathered, overlap, p.root(k)))
		}
	}
	if err := j.solveFrom(0); err != nil {
		return nil, err
	}
	r := j.result
	r.LeastOverlap = 1
	for k, c := range p.List {
		solved := j.parts[k].solved
		if solved == nil {
			solved = new(eigen.Result)
		}
		own := Figures{
			spectrum.Gap{HOMO: solved.HOMO, LUMO: solved.LUMO}, solved.ChemicalPotential, solved.Entropy,
			solved.IdempotencyError, solved.LeastOverlap, solved.Dropped,
		}
		r.add(group.Gather(g, gathered, []Figures{own})[p.root(k)][0], p.isPlain())
		r.P = append(r.P, p.scatter(k, solved.Matrix))
		if p.EnergyWeighted {
			w := p.scatter(k, solved.EnergyWeighted)
			operator.Scale(team, w, c.RealH.InCallersUnit(1))
			r.W = append(r.W, w)
		}
	}
	r.Warm, s.used = s.used, true
	return r, nil
}

// scatter returns this rank's rows of a result of channel k.
func (p Problem) scatter(k int, whole *sparse.Matrix) *sparse.Matrix {
	c := p.List[k]
	own := c.Scatter(c.Team, whole, p.root(k))
	if p.isComplex() && own.Imaginary == nil {
		own.Imaginary = parallel.Make[float64](c.Team, own.NNZ(), "the density matrix")
	}
	return own
}

// add takes in the figures of a channel. If it has filled its own levels, they are all the figures.
func (r *Result) add(channel Figures, isPlain bool) {
	if isPlain {
		r.Figures = channel
		return
	}
	r.LeastOverlap = min(r.LeastOverlap, channel.LeastOverlap)
	r.Dropped += channel.Dropped
}
