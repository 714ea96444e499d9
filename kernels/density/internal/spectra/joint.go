package spectra

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/eigen"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/observe"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// joint is one Solve.
type joint struct {
	Problem
	state  *State
	team   *parallel.Team
	parts  []part
	result *Result
}

// part is a channel, on the rank that diagonalises it.
type part struct {
	eigen.Problem
	levels, occupations []float64
	solved              *eigen.Result
}

// solveFrom solves this rank's channels from k on. Each, once it has its levels, waits
// for the next; the last has all ranks fill their levels together.
func (j *joint) solveFrom(k int) (err error) {
	for k < len(j.parts) && !j.isOwn(k) {
		k++
	}
	if k == len(j.parts) {
		if j.isPlain() {
			return nil
		}
		return j.fill()
	}
	part := &j.parts[k]
	if j.isPlain() {
		part.solved, err = j.state.channels[k].Solve(j.team, j.Kernels, part.Problem)
		return err
	}
	fill := func(levels []float64) ([]float64, error) {
		part.levels = levels
		err := j.solveFrom(k + 1)
		return part.occupations, err
	}
	part.solved, err = j.state.channels[k].SolveFilled(j.team, j.Kernels, part.Problem, fill)
	return err
}

// level is one of a channel, with its place among those.
type level struct {
	energy         float64
	channel, index int
}

func (j *joint) fill() error {
	var own []level
	for k, part := range j.parts {
		for i, energy := range part.levels {
			own = append(own, level{energy, k, i})
		}
		j.parts[k].occupations = make([]float64, len(part.levels))
	}
	all := slices.Concat(group.Gather(j.List[0].Group, j.team, own)...)
	slices.SortStableFunc(all, func(a, b level) int { return cmp.Compare(a.energy, b.energy) })
	r, capacity := j.result, 0.0
	for _, l := range all {
		r.Levels = append(r.Levels, l.energy)
		r.Weights = append(r.Weights, j.List[l.channel].Weight)
		capacity += j.List[l.channel].Weight
	}
	if j.Count > capacity*(1+1e-12) {
		return fault.Invalid("occupied is %v, but overlap_cutoff leaves only %v orbitals; lower it", j.Count, capacity)
	}
	filled := j.Fill(r.Levels, r.Weights)
	r.Occupations, r.ChemicalPotential, r.Entropy = filled.Of, filled.ChemicalPotential, filled.Entropy
	for i, l := range all {
		r.IdempotencyError += r.Weights[i] * filled.Of[i] * (1 - filled.Of[i])
		if j.isOwn(l.channel) {
			j.parts[l.channel].occupations[l.index] = filled.Of[i]
		}
	}
	r.IdempotencyError = math.Abs(r.IdempotencyError)
	return j.findGap()
}

// findGap sets the gap, and refuses a degenerate level that is partly full at a kT of 0.
func (j *joint) findGap() error {
	r, n := j.result, len(j.result.Levels)
	rounding := 1e-13 * max(math.Abs(r.Levels[0]), math.Abs(r.Levels[n-1]))
	lumo := r.firstEmpty()
	r.Gap = spectrum.Gap{HOMO: math.Inf(-1), LUMO: math.Inf(1)}
	if lumo > 0 {
		r.Gap.HOMO = r.Levels[lumo-1] + rounding
	}
	if lumo < n {
		r.Gap.LUMO = r.Levels[lumo] - rounding
	}
	if r.Gap.HOMO > r.Gap.LUMO {
		r.Gap = spectrum.Gap{HOMO: r.Gap.Middle(), LUMO: r.Gap.Middle()}
	}
	if j.KT > 0 {
		return nil
	}
	r.Entropy = 0
	least := max(sp2.LeastGap*min(r.Levels[n-1]-r.Levels[0], 64*j.List[0].RealH.Unit()), rounding)
	for i, f := range r.Occupations {
		if distance := math.Abs(r.Levels[i] - j.Potential); j.IsFixed() && distance <= least/2 {
			return fault.NotConverged("no gap at the Fermi level: a level lies within %.1g of the chemical potential; "+
				"move that, or set kt", j.List[0].RealH.InCallersUnit(distance))
		}
		if i == 0 || f == r.Occupations[i-1] && (f == 0 || f == 1) {
			continue
		}
		if gap := r.Levels[i] - r.Levels[i-1]; gap <= least {
			return &eigen.DegenerateError{Level: r.Levels[i] - gap/2, Gap: gap}
		}
	}
	return nil
}

// firstEmpty returns the number of levels at or under μ.
func (r *Result) firstEmpty() int {
	count, _ := slices.BinarySearch(r.Levels, math.Nextafter(r.ChemicalPotential, math.Inf(1)))
	return count
}

// Frontier returns up to count levels on each side of μ.
func (r *Result) Frontier(count int) observe.Frontier {
	lumo := r.firstEmpty()
	first, end := max(lumo-count, 0), lumo+min(count, len(r.Levels)-lumo)
	return observe.Frontier{Energies: r.Levels[first:end], Occupations: r.Occupations[first:end], Below: lumo - first}
}
