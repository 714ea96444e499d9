package level

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// MostDistance keeps the cost of a cut on a machine within an int64.
const MostDistance = 1 << 29

// Machine gives the distances between processors, one for each block. On a nil
// Machine any two are 1 apart.
type Machine struct {
	// In a hierarchy, a block's address has a field of bits for each level, so the
	// highest bit in which two differ tells their distance.
	addresses []uint64
	distances [65]int64
	// groups holds the processors in a group of each level, from the lowest.
	groups []int

	// Any other machine has a matrix, row after row.
	matrix []int32
	parts  int
}

// NewHierarchy describes levels from the lowest up: how many units of the level
// below make one, and the distance between two of those.
func NewHierarchy(team *parallel.Team, units, distances []int) *Machine {
	m := &Machine{groups: []int{1}}
	for _, count := range units {
		m.groups = append(m.groups, count*m.groups[len(m.groups)-1])
	}
	m.addresses = Make[uint64](team, m.groups[len(units)])
	shift := 0
	for level, count := range units {
		for b := range m.addresses {
			m.addresses[b] |= uint64(b/m.groups[level]%count) << shift
		}
		for range bits.Len(uint(count - 1)) {
			shift++
			m.distances[shift] = int64(distances[level])
		}
	}
	return m
}

// NewMachine describes a machine by a symmetric matrix, which it scales to whole
// numbers. Only the search sees those; a result is scored with the caller's.
func NewMachine(team *parallel.Team, parts int, matrix []float64) *Machine {
	m, largest := &Machine{matrix: Make[int32](team, len(matrix)), parts: parts}, slices.Max(matrix)
	for i, distance := range matrix {
		if distance > 0 {
			m.matrix[i] = int32(math.Round(distance / largest * (MostDistance >> 2)))
		}
	}
	return m
}

// IsHierarchy reports whether recursive bisection alone places the blocks well.
func (m *Machine) IsHierarchy() bool { return m == nil || m.matrix == nil }

// Distance returns the distance between the processors of two blocks.
func (m *Machine) Distance(a, b int32) int64 {
	switch {
	case m == nil:
		return int64(Bit(a != b))
	case m.matrix != nil:
		return int64(m.matrix[int(a)*m.parts+int(b)])
	}
	return m.distances[bits.Len64(m.addresses[a]^m.addresses[b])]
}
