package bmatch

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Submodular is a monotone submodular function of a set of edges, given by its marginal gain.
// It holds the set, which is empty when Solve begins and is the matching when Solve ends.
// An edge is always given with u < v.
type Submodular interface {
	// Gain returns what the function would gain by an edge that is not in the set. It is never negative,
	// and never rises as the set grows. It may be called from several goroutines at once, but never during Add.
	Gain(u, v int32, weight float64) float64
	// Add puts an edge in the set.
	Add(u, v int32, weight float64)
	// IsLocal reports whether an edge's gain depends only on the edges of the set that share an end with it.
	// If not, the algorithm Local gives way to Lazy.
	IsLocal() bool
}

func (m *matching) customGain(from, to int32, weight float64) float64 {
	u, v := min(from, to), max(from, to)
	gain := m.custom.Gain(u, v, weight)
	if !(gain >= 0 && gain <= mostWeight) {
		const text = "the gain of the edge (%d, %d), counting from 0, is %v; it must be from 0 to %g"
		parallel.Must(fault.Invalid(text, u, v, gain, mostWeight))
	}
	return gain
}

// checkFallen refuses a gain that has risen since an earlier one by more than rounding, which
// goes with the function's value. Lazy evaluation, and the upper bound, would be wrong.
func (m *matching) checkFallen(from, to int32, gain, earlier float64) {
	if m.custom != nil && gain > earlier+1e-9*(earlier+m.gained) {
		const text = "the gain of the edge (%d, %d), counting from 0, rose from %v to %v; " +
			"the objective is not submodular"
		parallel.Must(fault.Invalid(text, min(from, to), max(from, to), earlier, gain))
	}
}

func (m *matching) bestForCustom(v int32, rival edge) (best edge, found bool) {
	best = rival
	for at := m.Offsets[v]; at < m.Offsets[v+1]; at++ {
		if e, available := m.fresh(v, at); available && best.losesTo(e.gain, e.to) {
			best, found = e, true
		}
	}
	return best, found
}

// checkUnchanged refuses a gain that is no longer the one for which an edge was chosen, though its ends are the same.
func (m *matching) checkUnchanged(l link, earlier float64) {
	gain := m.customGain(l.from, l.to, l.weight)
	if math.Abs(gain-earlier) > 1e-9*(earlier+m.gained) {
		const text = "the gain of the edge (%d, %d), counting from 0, went from %v to %v " +
			"with no new edge at either end; the objective is not local"
		parallel.Must(fault.Invalid(text, min(l.from, l.to), max(l.from, l.to), earlier, gain))
	}
}
