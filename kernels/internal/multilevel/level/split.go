package level

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Split is the tree by which the blocks are halved, again and again. Initial
// partitioning bisects the graph along it, so that the blocks of a subtree lie
// together; refinement then gives the subtrees to different threads.
type Split struct {
	Blocks []int32
	// Halves has two elements, or none for a single block.
	Halves []Split
}

// NewSplit halves the processors of a machine so that near ones stay together.
func NewSplit(team *parallel.Team, parts int, m *Machine) *Split {
	nodes := Make[Split](team, 2*parts)[:1]
	nodes[0].Blocks = Identity(team, parts)
	for i := 0; i < len(nodes); i++ {
		if blocks := nodes[i].Blocks; len(blocks) > 1 {
			first := m.halve(team, blocks)
			nodes = append(nodes, Split{Blocks: blocks[:first]}, Split{Blocks: blocks[first:]})
			nodes[i].Halves = nodes[len(nodes)-2:]
		}
	}
	return &nodes[0]
}

// halve reorders some blocks, and returns how many form the first half.
func (m *Machine) halve(team *parallel.Team, blocks []int32) int {
	if !m.IsHierarchy() {
		first := m.growHalf(team, blocks)
		m.separate(team, blocks, first)
		return first
	}
	unit := 1
	if m != nil {
		for _, group := range m.groups {
			if group < len(blocks) {
				unit = group
			}
		}
	}
	return len(blocks) / unit / 2 * unit
}

// growHalf starts from the most remote processor, and adds the nearest each time.
// It stops near the middle, where the two sides are furthest apart in the mean.
func (m *Machine) growHalf(team *parallel.Team, blocks []int32) (first int) {
	n := len(blocks)
	toAll, toGrown := make([]float64, n), make([]float64, n)
	for i, a := range blocks {
		Poll(team, i<<6)
		for _, b := range blocks {
			toAll[i] += float64(m.Distance(a, b))
		}
	}
	next, across, best := slices.Index(toAll, slices.Max(toAll)), 0.0, -1.0
	for grown := 0; grown < n-max(n/3, 1); {
		blocks[grown], blocks[next] = blocks[next], blocks[grown]
		toAll[grown], toAll[next] = toAll[next], toAll[grown]
		toGrown[grown], toGrown[next] = toGrown[next], toGrown[grown]
		across += toAll[grown] - 2*toGrown[grown]
		for i, b := range blocks {
			toGrown[i] += float64(m.Distance(blocks[grown], b))
		}
		grown++
		// The power under 1 favours equal halves.
		if score := across / math.Pow(float64(grown*(n-grown)), 0.7); grown >= n/3 && score > best {
			first, best = grown, score
		}
		next = grown + slices.Index(toGrown[grown:], slices.Min(toGrown[grown:]))
	}
	return first
}

// separate exchanges processors between the halves while that sets them further apart.
func (m *Machine) separate(team *parallel.Team, blocks []int32, first int) {
	// lean is a processor's distance to the first half less that to the second.
	lean := make([]int64, len(blocks))
	for i, a := range blocks {
		for j, b := range blocks {
			lean[i] += m.Distance(a, b) * int64(2*Bit(j < first)-1)
		}
	}
	for pass, exchanged := 0, true; exchanged && pass < 8; pass++ {
		exchanged = false
		for i := range first {
			Poll(team, i<<6)
			for j := first; j < len(blocks); j++ {
				a, b := blocks[i], blocks[j]
				if lean[i]-lean[j]+2*m.Distance(a, b) <= 0 {
					continue
				}
				for k, c := range blocks {
					lean[k] += 2 * (m.Distance(c, b) - m.Distance(c, a))
				}
				blocks[i], blocks[j], lean[i], lean[j], exchanged = b, a, lean[j], lean[i], true
			}
		}
	}
}
