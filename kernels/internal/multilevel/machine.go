package multilevel

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Machine is a hierarchy of processors, one for each block. On a nil Machine
// any two are 1 apart.
type Machine struct {
	// A block's address has a field of bits for each level, so the highest bit
	// in which two differ tells their distance.
	addresses []uint64
	distances [65]int64
	// groups holds the processors in a group of each level, from the lowest.
	groups []int
}

// NewMachine describes levels from the lowest up: how many units of the level
// below make one, and the distance between two of those.
func NewMachine(team *parallel.Team, units, distances []int) *Machine {
	m := &Machine{groups: []int{1}}
	for _, count := range units {
		m.groups = append(m.groups, count*m.groups[len(m.groups)-1])
	}
	m.addresses = parallel.Make[uint64](team, m.groups[len(units)], purpose)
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

// Distance returns the distance between the processors of two blocks.
func (m *Machine) Distance(a, b int32) int64 {
	if m == nil {
		return int64(bit(a != b))
	}
	return m.distances[bits.Len64(m.addresses[a]^m.addresses[b])]
}

// firstHalf returns where to bisect a run of blocks: between whole groups.
func (m *Machine) firstHalf(parts int) int {
	unit := 1
	if m != nil {
		for _, group := range m.groups {
			if group < parts {
				unit = group
			}
		}
	}
	return parts / unit / 2 * unit
}
