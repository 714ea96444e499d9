// Package response makes P a smooth function of H in the last rounds of an SCF.
//
// A sparse solve F(H) has errors of about the threshold, which jump as H changes: tiles come and go. Once the
// change δ of H from one round to the next moves P by less than that, an SCF sees only noise, and stalls. So
// the change of P is computed, and not P. A solve at a magnified change gives it as a finite difference,
//
//	P(H + δ) = P(H) + (F(H + tδ) − P(H)) ÷ t,
//
// where t makes tδ about 2% of the gap: small enough for P to be linear in it, and large enough to stand out
// from the noise. The change of P is then good to about 1%, however small it is, for the cost of one solve.
// The new P is a weighted mean of the last one and a fresh solve, so errors do not pile up.
package response

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	purpose = "the last round of the SCF"
	// probeAtDefault is the size of tδ over the stiffness, at a threshold of 1e-5. It goes as the
	// square root of the threshold, which keeps the noise and the curvature in balance.
	probeAtDefault = 0.02
	// mostDrift is how many probes H may move by in all, before a fresh solve renews the energy.
	mostDrift = 5
)

// Problem is a round of an SCF.
type Problem struct {
	// S is nil in an orthogonal basis.
	H, S *operator.Matrix
	// KT is in the unit of H.
	Occupied, KT, Threshold float64
	// Options is anything else that must be as in the last round. It is comparable.
	Options any
}

// Point is the answer for one H.
type Point struct {
	// W, the energy-weighted matrix, may be nil.
	P, W *sparse.Matrix
	// HOMO, LUMO and ChemicalPotential are in the caller's unit.
	HOMO, LUMO, ChemicalPotential, Entropy float64
	// Stiffness is the size of a change of H that would change P wholly, such as the gap.
	Stiffness float64
}

// State is what is known of the rounds so far. The zero value knows nothing.
type State struct {
	round
	pace  pace
	stall stall
}

// round is the last one, if it can be followed.
type round struct {
	key  key
	h    *sparse.Matrix
	last Point
	// drift is the way that H has come since a fresh solve, in probes.
	drift float64
	// caution shortens the probe, after one has moved P too far.
	caution float64

	progress progress
}

type key struct {
	overlap                 operator.Fingerprint
	exponent                int
	occupied, kT, threshold float64
	options                 any
}

func (p Problem) key() key {
	k := key{exponent: p.H.Exponent, occupied: p.Occupied, kT: p.KT, threshold: p.Threshold, options: p.Options}
	if p.S != nil {
		k.overlap = p.S.Fingerprint()
	}
	return k
}

func (s *State) bytes() float64 { return bytesOf(s.h, s.last.P, s.last.W) }

func bytesOf(matrices ...*sparse.Matrix) (bytes float64) {
	for _, m := range matrices {
		if m != nil {
			bytes += float64(8*len(m.Offsets) + 12*m.NNZ())
		}
	}
	return bytes
}

// probe returns the size of tδ over the stiffness.
func (p Problem) probe() float64 { return probeAtDefault * math.Sqrt(min(p.Threshold, 1e-4)/1e-5) }

// Remember keeps a copy of a fresh solve, if it may be of use and there is ample room for it.
func (s *State) Remember(p Problem, answer Point) {
	s.round, s.pace.longestProbe = round{}, p.probe()*answer.Stiffness
	if s.pace.isRunning() || !(answer.Stiffness > 0) {
		return
	}
	s.round = round{key: p.key(), h: p.H.Rows, last: answer, caution: 1}
	if p.H.Group.Any(p.H.Team.Budget.Check(3*s.bytes(), purpose) != nil) {
		s.round = round{}
		return
	}
	s.keep(p.H, answer)
}

func (s *State) keep(h *operator.Matrix, answer Point) {
	s.h, s.last = operator.Clone(h.Team, h.Rows, purpose), answer
	s.last.P, s.last.W = operator.Clone(h.Team, answer.P, purpose), operator.Clone(h.Team, answer.W, purpose)
}

// Follow returns the answer for an H that is close to the last one. It calls solve for F, which may fail.
// If it has no answer, it forgets the last round, and Tightening may have changed.
func (s *State) Follow(p Problem, solve func(h *operator.Matrix) (Point, bool)) (answer Point, ok bool) {
	h := p.H
	wasTight := s.hasStalled()
	s.stall.follow(p, s.pace.note(h))
	if s.h == nil || s.pace.leaps > 0 || wasTight != s.hasStalled() {
		s.round = round{}
		return Point{}, false
	}
	parallel.Must(h.Team.Budget.Reserve(s.bytes(), purpose))
	defer h.Team.Budget.Release(s.bytes())
	work := h.Team.Phase()
	defer work.Close()
	if !h.Group.Any(s.key != p.key()) {
		change := operator.Sum(work, 1, h.Rows, -1, s.h)
		size := largestRowNorm(h, change)
		if !wasTight && s.progress.isStalled(size/(p.Threshold*s.last.Stiffness)) && s.hasRoomToTighten(h) {
			s.round, s.stall = round{}, stall{overlap: s.key.overlap, leeway: s.pace.longestProbe}
			return Point{}, false
		}
		answer, ok = s.extrapolate(p, work, change, size, solve)
	}
	if ok {
		s.keep(h, answer)
	} else {
		s.round = round{}
	}
	return answer, ok
}

func (s *State) extrapolate(p Problem, work *parallel.Team, change *sparse.Matrix, size float64,
	solve func(*operator.Matrix) (Point, bool),
) (Point, bool) {
	h, relative := p.H, p.probe()
	for range 3 {
		probe := relative * s.caution * s.last.Stiffness
		if !(size < probe/1.5) || s.drift > mostDrift {
			break
		}
		t := min(probe/size, 1e12)
		far, ok := solve(h.Like(operator.Sum(work, 1, s.h, t, change)))
		if !ok {
			break
		}
		difference := operator.Sum(work, 1, far.P, -1, s.last.P)
		csr.Free(h.Team.Budget, far.P)
		// Levels near μ can make P far more sensitive than the gap suggests.
		moved := operator.LargestElement(h.Group, difference)
		if moved > 2*relative {
			s.caution *= relative / 2 / moved
			continue
		}
		s.drift += size / (relative * s.last.Stiffness)
		halfway := &operator.Matrix{Layout: h.Layout, N: h.N, Rows: operator.Sum(work, 1, s.h, 0.5, change)}
		cost := observe.Measure(difference, halfway, nil).Energy / t
		answer := s.interpolate(h.Team, far, difference, 1/t)
		// The levels on the two sides of the gap repel each other, which bends their paths.
		bend := h.InCallersUnit(2 * size * (probe - size) / s.last.Stiffness)
		answer.HOMO, answer.LUMO = answer.HOMO+bend, answer.LUMO-bend
		// Exactly, a change of P costs no free energy in the mean of the two Hamiltonians.
		correct(p, answer.P, cost-p.KT*(answer.Entropy-s.last.Entropy))
		return answer, true
	}
	return Point{}, false
}

// interpolate goes a share of the way from the last round to far, whose P differs from the last by difference.
// That becomes the new P, which spares a second merge of the patterns.
func (s *State) interpolate(team *parallel.Team, far Point, difference *sparse.Matrix, share float64) Point {
	between := func(last, far float64) float64 { return last + share*(far-last) }
	parallel.Must(team.Budget.Reserve(bytesOf(difference), purpose))
	operator.SumInPlace(team, share, difference, s.last.P)
	answer := Point{
		P:    difference,
		HOMO: between(s.last.HOMO, far.HOMO), LUMO: between(s.last.LUMO, far.LUMO),
		ChemicalPotential: between(s.last.ChemicalPotential, far.ChemicalPotential),
		Entropy:           between(s.last.Entropy, far.Entropy),
		Stiffness:         between(s.last.Stiffness, far.Stiffness),
	}
	if far.W != nil {
		answer.W = operator.Sum(team, share, far.W, 1-share, s.last.W)
	}
	return answer
}
