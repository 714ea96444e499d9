package assign

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// ScreenOptions says how to screen. Start from [DefaultScreenOptions].
type ScreenOptions struct {
	// Threshold is the size under which a quartet's contribution is skipped.
	Threshold float64

	kernels.Resources
}

// DefaultScreenOptions returns the defaults of every language.
func DefaultScreenOptions() ScreenOptions { return ScreenOptions{Threshold: 1e-12} }

// ScreenResult has the tasks of a Fock build, sorted, without those of load 0.
type ScreenResult struct {
	// I and J are the shells of each task, from 0, with J ≤ I.
	I, J []int32
	// Loads counts the quartets of each task, and Quartets those of all.
	Loads    []float64
	Quartets int64
	// Seconds is the time that Screen took.
	Seconds float64
}

// Figures returns the figures as a table of one row.
func (r *ScreenResult) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "tasks", Values: []int64{int64(len(r.Loads))}},
		{Name: "quartets", Values: []int64{r.Quartets}},
		{Name: "seconds", Values: []float64{r.Seconds}},
	}}
}

// Tables returns "tasks", with a row for each task, and "warnings".
func (r *ScreenResult) Tables() []*table.Table {
	return []*table.Table{{Name: "tasks", Columns: []table.Column{
		columns.Count("task", 0, len(r.Loads)), {Name: "i", Values: r.I}, {Name: "j", Values: r.J},
		columns.Of("load", r.Loads, func(load float64) int64 { return int64(load) }),
	}}, columns.Warnings(nil)}
}

// Screen counts, for each pair of shells (i, j), the quartets (ij|kl) that come
// no later and have K(i,j) K(k,l) × the largest of their six D ≥ Threshold.
// schwarz holds K, the root of the largest integral in (ij|ij), or 0 for a pair
// to leave out. density holds D, the largest size of an element in each block of
// the density matrix. Only their lower triangles are read.
func Screen(ctx context.Context, schwarz, density *sparse.Matrix, options ScreenOptions) (result *ScreenResult, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	if !(options.Threshold >= 0) || math.IsInf(options.Threshold, 0) {
		return nil, fault.Invalid("threshold is %v; it must be 0 or more", options.Threshold)
	}
	schwarz, schwarzErr := checkedFactors(team, schwarz, "Schwarz factor")
	density, densityErr := checkedFactors(team, density, "density factor")
	if err := cmp.Or(schwarzErr, densityErr); err != nil {
		return nil, err
	}
	if schwarz.Rows != density.Rows {
		return nil, fault.Invalid("the Schwarz factors are of %d shells and the density factors of %d; "+
			"both are by shell, not by basis function", schwarz.Rows, density.Rows)
	}
	result = newScreen(team, schwarz, density, options.Threshold).countAll(team, schwarz)
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

func checkedFactors(team *parallel.Team, m *sparse.Matrix, what string) (*sparse.Matrix, error) {
	m, err := csr.Canonical(team, m)
	if err != nil {
		return nil, err
	}
	if m.Rows != m.Cols {
		return nil, fault.Invalid("the %ss are %d by %d; they must be shells by shells", what, m.Rows, m.Cols)
	}
	if _, err := csr.CheckRange(team, m, what, mostLoad); err != nil {
		return nil, err
	}
	for i := range m.Rows {
		shells, values := m.Row(i)
		for k, j := range slices.Backward(shells) {
			if int(j) <= i {
				break
			}
			mirrorShells, mirrors := m.Row(int(j))
			if at, found := slices.BinarySearch(mirrorShells, int32(i)); values[k] > 0 && (!found || mirrors[at] == 0) {
				return nil, fault.Invalid("the %s at (%d, %d), counting from 1, has none at (%d, %d); "+
					"give the lower triangle, or both", what, i+1, j+1, j+1, i+1)
			}
		}
	}
	return m, nil
}
