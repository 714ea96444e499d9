// Package rows says which rank owns each row of a square matrix, and moves
// rows, entries and the ghost elements of vectors between ranks.
//
// Each rank owns consecutive rows, which follow those of the rank before, with all their columns.
// A process by itself owns them all. The operations end the call through parallel.Must.
package rows

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "sharing rows among ranks"

// Layout is the threads and ranks of one call, and who owns which rows.
type Layout struct {
	Team *parallel.Team
	// Group is nil for a process by itself.
	Group *group.Group
	// First is the first global row of this rank.
	First int
	// rowStart[r] is the first global row of rank r; the last entry counts all rows.
	rowStart []int
}

// NewLayout gives this rank the next count rows.
func NewLayout(team *parallel.Team, g *group.Group, count int) *Layout {
	rowStart := g.Starts(count)
	return &Layout{Team: team, Group: g, First: rowStart[g.Rank()], rowStart: rowStart}
}

// String is equal for two layouts in which the same rows belong to the same ranks.
func (l *Layout) String() string { return fmt.Sprint(l.Group == nil, l.Group.Rank(), l.rowStart) }

// RowStarts returns the first global row of each rank, and then the number of all rows.
func (l *Layout) RowStarts() []int { return l.rowStart }

func (l *Layout) own() int { return l.rowStart[l.Group.Rank()+1] - l.First }

func (l *Layout) total() int { return l.rowStart[l.Group.Size()] }

// OwnRows checks the shape of a rank's rows. A caller that cannot know n gives csr.MaxRows for the columns.
func (l *Layout) OwnRows(name string, m *sparse.Matrix) *sparse.Matrix {
	if l.Group == nil {
		return m
	}
	if m.Rows != l.own() || m.Cols != l.total() && m.Cols != csr.MaxRows && l.own() > 0 {
		parallel.Must(fault.Invalid("%s is %d x %d here, but this rank has %d of the %d rows of all ranks",
			name, m.Rows, m.Cols, l.own(), l.total()))
	}
	own := *m
	own.Cols = l.total()
	return &own
}

// OwnBlock returns the square part of a rank's rows that lies in its own columns. The values may be nil.
func (l *Layout) OwnBlock(m *sparse.Matrix) *sparse.Matrix {
	if l.Group == nil {
		return m
	}
	block := &sparse.Matrix{
		Rows: m.Rows, Cols: m.Rows,
		Offsets: parallel.Make[int64](l.Team, m.Rows+1, purpose),
		Indices: parallel.Make[int32](l.Team, len(m.Indices), purpose)[:0],
		Values:  parallel.Make[float64](l.Team, len(m.Values), purpose)[:0],
	}
	for i := range m.Rows {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			j := m.Indices[k] - int32(l.First)
			if uint(j) >= uint(m.Rows) {
				continue
			}
			block.Indices = append(block.Indices, j)
			if m.Values != nil {
				block.Values = append(block.Values, m.Values[k])
			}
		}
		block.Offsets[i+1] = int64(len(block.Indices))
	}
	return block
}

// ShareOutside returns the share of a matrix, by the sizes of its elements, that is not in the ranks' own blocks.
func (l *Layout) ShareOutside(block, rows *sparse.Matrix) float64 {
	if l.Group == nil {
		return 0
	}
	within, all := floats.Norm(block.Values, 1), floats.Norm(rows.Values, 1)
	l.Group.Sum(&within, &all)
	return (all - within) / max(all, math.SmallestNonzeroFloat64)
}

// Median returns that of a number that rows may have, from a few hundred of them; or false if none has one.
func (l *Layout) Median(of func(ownRow int) (value float64, has bool)) (float64, bool) {
	// The rows fall into equal stretches, and the owner of some row in each looks from there.
	stretches := min(l.total(), 255)
	samples := make([]float64, 2*stretches)
	values, found := samples[:stretches], samples[stretches:]
	for k := range stretches {
		begin, end := k*l.total()/stretches-l.First, (k+1)*l.total()/stretches-l.First
		// An uneven offset does not fall in step with a crystal.
		start := begin + k*7919%(end-begin)
		if start < 0 || start >= l.own() {
			continue
		}
		begin, end = max(begin, 0), min(end, l.own())
		for step := 0; step < end-begin && found[k] == 0; step++ {
			if value, has := of(begin + (start-begin+step)%(end-begin)); has {
				values[k], found[k] = value, 1
			}
		}
	}
	l.Group.SumEach(samples)
	kept := values[:0]
	for k, value := range values {
		if found[k] > 0 {
			kept = append(kept, value)
		}
	}
	if len(kept) == 0 {
		return 0, false
	}
	slices.Sort(kept)
	return kept[len(kept)/2], true
}
