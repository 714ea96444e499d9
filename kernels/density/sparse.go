package density

import (
	"errors"
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

// The sparse method works to a tolerance, normally the threshold. Truncating
// at it acts like noise of tolerance × the band width on H, and so moves the
// elements of P by less than that noise over the gap.
const (
	// leastSingleTolerance is ten times the rounding error of a float32.
	leastSingleTolerance = 6e-7
	// leastTolerance is where truncation meets the rounding of a float64.
	leastTolerance = 1e-15
	// mostTolerance keeps the noise well under any gap that a material has.
	mostTolerance = 3e-4
	// decisiveTolerance is fine enough to say that there is no gap.
	decisiveTolerance = 1e-5
	// gapOverNoise is the least ratio at which a gap cannot be an artefact.
	gapOverNoise = 100
	// errorOverThreshold is the most that worstError may be, in thresholds.
	errorOverThreshold = 300
)

// What may be left out, in tolerances.
const (
	// skipProduct makes the errors of skipping and of dropping about equal.
	skipProduct     = 1.5
	lightTile       = 100
	skipWhenClosing = 0.5
)

// solveSparse leaves P in the solver's tiles. It repeats the expansion at a finer
// tolerance in the rare case that the gap turns out too small for the first.
func (p *problem) solveSparse(hint gapBounds) (*Result, error) {
	threshold := max(p.options.Threshold, leastTolerance)
	s, first := sparseExpansion{x: p.solver.tiles}, min(threshold, mostTolerance)
	// Orbitals that are parted from their neighbours make many light tiles, whose errors add up.
	first = max(first/(1+3*p.scattered), leastTolerance)
	tolerance := first
	if hint.known() && p.solver.refinement > 0 {
		tolerance = max(first*p.solver.refinement, leastTolerance)
	}
	var rounds []round
	for refined := false; ; {
		err := s.run(p, tolerance, hint)
		if errors.Is(err, kernels.ErrLimit) || err != nil && hint.known() {
			return nil, limitAdvice(err)
		}
		rounds = append(rounds, s.rounds...)
		switch {
		case errors.Is(err, kernels.ErrNotConverged) && tolerance > decisiveTolerance:
			tolerance = decisiveTolerance
			continue
		case errors.Is(err, errNoisy) && !refined:
			tolerance, refined = tolerance/10, true
			continue
		case err != nil:
			return nil, err
		}
		over := s.worstError() / (errorOverThreshold * threshold)
		if over > 1 && !refined && tolerance > leastTolerance {
			tolerance, refined = max(tolerance/(2*over), leastTolerance), true
			continue
		}
		if p.solver.refinement = tolerance / first; over < 0.25 {
			p.solver.refinement = min(2*p.solver.refinement, 1)
		}
		return &Result{Method: Sparse, rounds: rounds, gap: s.boundGap(s.defect, 10*s.noise())}, nil
	}
}

// defect returns the norm of X − X² after round i, which the next one measured.
func (s *sparseExpansion) defect(i int) float64 {
	if i+1 >= s.measured {
		return math.Inf(1)
	}
	return math.Sqrt(s.rounds[i+1].DefectSquared) + s.floor()
}

func limitAdvice(err error) error {
	if errors.Is(err, kernels.ErrLimit) {
		return fmt.Errorf("%w; raise the threshold or the memory limit (fill-in grows as the gap shrinks)", err)
	}
	return err
}

// errNoisy says that the errors of many orbitals added up to a whole one, and
// so misled the choice of branch.
var errNoisy = fault.NotConverged("SP2 did not converge: truncation errors are too large for this system; lower the threshold, or use method dense")

type sparseExpansion struct {
	*expansion
	x         *tiled.Matrix
	tolerance float64
	measured  int // the rounds before the closing ones
}

func (s *sparseExpansion) run(p *problem, tolerance float64, hint gapBounds) (err error) {
	s.expansion, s.tolerance = p.expand(quadratic.Moments{}, hint), tolerance
	first := s.toleranceAfter(len(s.rounds))
	if s.Moments, err = p.loadInto(s.x, p.start(), first, first >= leastSingleTolerance); err != nil {
		return err
	}
	for !s.nearlyConverged() {
		if err := s.check(); err != nil {
			return err
		}
		tolerance := s.toleranceAfter(len(s.rounds))
		if err := s.apply(s.next(), func(step quadratic.Step) (quadratic.Moments, error) {
			return s.x.Step(step, skipProduct*tolerance, tolerance)
		}); err != nil {
			return err
		}
	}
	s.measured = len(s.rounds)
	return s.close()
}

// noise is what truncation adds to H, in its unit.
func (s *sparseExpansion) noise() float64 {
	return s.tolerance * min(s.bandWidth, s.highest-s.lowest)
}

// toleranceAfter some rounds is finer than the tolerance while far-off levels
// keep the bands that matter squeezed into a small part of [0, 1].
func (s *sparseExpansion) toleranceAfter(rounds int) float64 {
	return max(min(s.tolerance, s.noise()/s.window(rounds)), leastTolerance)
}

// worstError estimates, after the rounds, how far truncation can have moved an
// element of P: in each it mixed the levels by its size over the gap's image.
func (s *sparseExpansion) worstError() float64 {
	width := s.highest - s.lowest
	middle, half := (s.highest-s.fermiLevel())/width, s.gap()/width/2
	below, above := max(middle-half, 0), min(middle+half, 1)
	worst := s.toleranceAfter(0) / (above - below)
	for i, r := range s.rounds {
		// The estimate of the gap may reach past where the polynomial turns.
		below, above = r.at(max(below, r.inverse(0))), r.at(min(above, r.inverse(1)))
		worst = max(worst, s.toleranceAfter(i)/(above-below))
	}
	return worst
}

// floor estimates the Frobenius norm of X − X² that truncation alone causes.
func (s *sparseExpansion) floor() float64 {
	return s.tolerance * math.Sqrt(float64(s.Stored)/(tile.Size*tile.Size))
}

// nearlyConverged reports whether two closing rounds are likely to finish. It
// may be wrong, since they check. A round measures the defect of the matrix
// before it, so that of the current one is extrapolated.
func (s *sparseExpansion) nearlyConverged() bool {
	k := len(s.rounds)
	if k < 4 {
		return false
	}
	defect := func(roundsAgo int) float64 { return math.Sqrt(s.rounds[k-roundsAgo].DefectSquared) }
	if math.Abs(s.Trace-float64(s.occupied)) > 0.25+float64(s.n)*s.tolerance {
		return false
	}
	if stagnated(s.rounds[k-3].polynomial, s.rounds[k-2].polynomial, defect(3), defect(1)) {
		return true
	}
	expected := 2 * defect(1)
	if r := s.rounds[k-3:]; r[0].branch != r[1].branch && r[1].branch != r[2].branch {
		// The last such pair of rounds shows how far under the worst case the
		// defect falls, though less so each time, as fewer levels are left.
		shape := 3 * defect(2) / (defect(4) * defect(4))
		expected = min(expected, min(shape, 4.41)*defect(2)*defect(2))
	} else if r[1].branch != r[2].branch && r[1].fold+r[2].fold == 0 {
		expected = min(expected, 4.41*defect(2)*defect(2))
	}
	return expected <= 6*s.floor() || defect(1) <= 6*s.floor()
}

// close removes the bias of the skipped products, in double precision. One
// pair of rounds on the large tiles nearly always brings the trace and the
// excess to their floor; if not, full rounds go on until it is reached.
func (s *sparseExpansion) close() error {
	tolerance := s.toleranceAfter(len(s.rounds))
	skip := min(lightTile*tolerance, 1e-3) * skipWhenClosing * tolerance // in the largest tiles
	for range 2 {
		if err := s.apply(polynomial{branch: !s.rounds[len(s.rounds)-1].branch}, func(step quadratic.Step) (quadratic.Moments, error) {
			return s.x.Polish(step, lightTile*tolerance, skipWhenClosing*tolerance)
		}); err != nil {
			return err
		}
	}
	// Small tiles were left as they were, which is wrong if X was not as near
	// as it seemed.
	early := math.Sqrt(s.rounds[len(s.rounds)-2].DefectSquared) > 30*s.floor()
	floor := min(100*s.floor()*s.floor()+float64(s.n)*(skip+roundingPerOrbital), 0.1)
	for full := 0; early && full < 2 || !s.settled(floor); full++ {
		if full >= 2 && s.excessStagnated() {
			if s.settled(0.1) {
				return nil
			}
			return errNoisy
		}
		if err := s.check(); err != nil && (!s.settled(0.01) || len(s.rounds) >= mostRounds) {
			return err
		}
		if err := s.apply(s.nextPlain(), func(step quadratic.Step) (quadratic.Moments, error) {
			return s.x.Step(step, skip, tolerance)
		}); err != nil {
			return err
		}
	}
	return nil
}

// check returns an error if going on is hopeless.
func (s *sparseExpansion) check() error {
	k, gap := len(s.rounds), s.gap()
	if k >= mostRounds || !(math.Abs(s.NormSquared) <= 2*float64(s.n)) {
		return errNoisy
	}
	if !(gap >= leastGap*(s.highest-s.lowest)) {
		return s.degenerate(s.fermiLevel(), gap)
	}
	least := gapOverNoise * s.noise()
	if gap >= least && (gap >= 10*least || !s.looksMetallic()) {
		return nil
	}
	return fault.NotConverged("no gap at the Fermi level: near %.6g there is none as wide as %.1g, the least that this threshold resolves, as in a metal or a half-filled degenerate level; "+
		"check occupied, set kt or, if the gap is real but small, lower the threshold or use method dense", s.inCallersUnit(s.fermiLevel()), s.inCallersUnit(least))
}

// looksMetallic reports whether many levels remain in the window, and have
// thinned out no faster than it has narrowed. Stopping on that spares a metal
// the rounds in which it fills in most.
func (s *sparseExpansion) looksMetallic() bool {
	const span = 4
	k := len(s.rounds)
	if k <= span || excess(s.Moments) < 2 {
		return false
	}
	return excess(s.Moments)/s.window(k) >= 0.9*excess(s.rounds[k-1-span].Moments)/s.window(k-span)
}
