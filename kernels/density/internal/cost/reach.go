package cost

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
)

// reachOf returns the mean number of elements in a row that matter at the usual threshold.
func reachOf(m *operator.Matrix) float64 {
	samples := min(64, 8+m.N/32) // a small system is solved too soon to look at many rows
	cutoff := 10 * usualThreshold * spectrum.TypicalCoupling(m)
	var rows, elements float64
	for i := 0; i < m.Rows.Rows; i += 1 + int(rows)*7919%(2*m.N/samples+1) {
		_, values := m.Rows.Row(i)
		for _, value := range values {
			if math.Abs(value) > cutoff {
				elements++
			}
		}
		rows++
	}
	m.Group.Sum(&rows, &elements)
	return elements / rows
}

// bondedReach returns the mean number of orbitals within five covalent bonds of one, as the overlap shows them.
// That is under 200 in liquids, chains and sheets, and near 600 in silicon. A rank follows only its own rows,
// so across ranks the count may be low.
func bondedReach(s *operator.Matrix) float64 {
	var starts, orbitals float64
	for k := range min(4, s.Rows.Rows) {
		orbitals += float64(withinBonds(s, ((2*k+1)*s.Rows.Rows/8+k)%s.Rows.Rows))
		starts++
	}
	s.Group.Sum(&starts, &orbitals)
	return orbitals / starts
}

// withinBonds is a breadth-first search from one of the rank's rows.
func withinBonds(s *operator.Matrix, start int) int {
	const (
		bonds = 5
		most  = 600 // which keeps the search brief
	)
	first := int32(s.First + start)
	seen, queue, next := map[int32]bool{first: true}, []int32{first}, 0
	for range bonds {
		for end := len(queue); next < end && len(queue) < most; next++ {
			i := int(queue[next]) - s.First
			if i < 0 || i >= s.Rows.Rows {
				continue
			}
			columns, values := s.Rows.Row(i)
			least := leastBond(s.Summaries[i])
			for k, j := range columns {
				if math.Abs(values[k]) > least && !seen[j] {
					seen[j], queue = true, append(queue, j)
				}
			}
		}
	}
	return min(len(queue), most)
}

// leastBond returns the overlap that counts as a bond in a row. A hydrogen bond has up to 0.12, but so have the
// strongest bonds in a basis of compressed orbitals.
func leastBond(row operator.Summary) float64 {
	return min(max(row.Largest/2, 0.06*row.Diagonal), 0.12*row.Diagonal)
}
