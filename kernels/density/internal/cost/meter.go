package cost

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// ErrDearer is how a Meter ends a sparse solve.
var ErrDearer = errors.New("the sparse solve would cost more than a diagonalisation")

// Meter ends a sparse solve, through parallel.Must, as soon as what is left of it would cost more than a rival.
// What has been spent is gone either way. All ranks count the same work, and so stop together.
type Meter struct {
	// Rival is the cost of the other method, or 0 if there is none.
	Rival float64
	// ahead is how many more products like the last are to be expected.
	ahead float64
	spent float64
}

// How many products of full size are still to come, at least, in each part of a solve.
const (
	Factoring = 6
	Purifying = 10
	Expanding = 25
	Finishing = 0
)

// Begin enters a part of the solve.
func (m *Meter) Begin(ahead float64) { m.ahead = ahead }

// Spent returns the work of the products so far.
func (m *Meter) Spent() float64 { return m.spent }

// Product notes one, by what it has added to tiled.Space.Work.
func (m *Meter) Product(work float64) {
	cost := tileCost * work
	m.spent += cost
	if m.ahead > 0 {
		// A long solve is likely to go on as long again. Then no call costs much over twice the better method.
		m.Expect(max(m.ahead*cost, m.spent))
	}
}

// Expect says how much work is left.
func (m *Meter) Expect(work float64) {
	if m.Rival > 0 && work > m.Rival {
		parallel.Must(ErrDearer)
	}
}
