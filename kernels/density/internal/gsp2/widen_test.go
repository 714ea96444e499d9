package gsp2

import (
	"errors"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
)

func TestOnlyASmallSystemBecomesOneHalo(t *testing.T) {
	for n, want := range map[int]error{300: errHalos, 3000: errTooWide} {
		p, state, largest := chain(t, n), new(State), 0
		p.Threshold = 1e-3
		g := &guess{rows: operator.Clone(p.H.Team, p.H.Rows, purpose), paths: operator.Clone(p.H.Team, p.H.Rows, purpose)}
		err := state.widenUntil(p, g, func(_ Problem, b *partition) error {
			largest = len(b.blocks[0].members)
			return errHalos
		})
		if !errors.Is(err, want) || (largest == n) != (n == 300) {
			t.Errorf("%d orbitals end with a block of %d, and: %v", n, largest, err)
		}
	}
}

func TestBlocksAsDearAsALargeSystemBringAWarning(t *testing.T) {
	p := chain(t, 3000)
	for cost, warns := range map[float64]bool{1e9: false, 2.7e10: true} {
		if state := (State{&partition{cost: cost}}); (state.Warning(p) != "") != warns {
			t.Errorf("a cost of %g gives the warning %q", cost, state.Warning(p))
		}
	}
}
