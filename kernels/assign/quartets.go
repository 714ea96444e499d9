package assign

import (
	"cmp"
	"slices"
	"sort"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const screening = "the screening"

// pair is (k, l) in the list of shell k.
type pair struct {
	schwarz, density float64
	l                int32
}

type screen struct {
	threshold float64
	pairs     [][]pair  // for each k, those with l ≤ k, by falling Schwarz factor
	mostOwn   []float64 // the largest density factor among them
	density   *sparse.Matrix
}

func newScreen(team *parallel.Team, schwarz, density *sparse.Matrix, threshold float64) *screen {
	n := schwarz.Rows
	s := &screen{threshold, parallel.Make[[]pair](team, n, screening), parallel.Make[float64](team, n, screening), density}
	team.Each(n, 16, func(_, begin, end int) {
		for k := begin; k < end; k++ {
			shells, factors := schwarz.Row(k)
			lower, _ := slices.BinarySearch(shells, int32(k+1))
			s.pairs[k] = parallel.Make[pair](team, lower, screening)[:0]
			for at, l := range shells[:lower] {
				if factors[at] > 0 {
					p := pair{factors[at], s.densityAt(k, int(l)), l}
					s.pairs[k], s.mostOwn[k] = append(s.pairs[k], p), max(s.mostOwn[k], p.density)
				}
			}
			slices.SortFunc(s.pairs[k], func(p, q pair) int { return cmp.Compare(q.schwarz, p.schwarz) })
		}
	})
	return s
}

func (s *screen) densityAt(i, j int) float64 {
	shells, factors := s.density.Row(max(i, j))
	if at, found := slices.BinarySearch(shells, int32(min(i, j))); found {
		return factors[at]
	}
	return 0
}

// raise lifts each row[l] to D(i, l).
func (s *screen) raise(row []float64, i int) {
	shells, factors := s.density.Row(i)
	for at, l := range shells {
		if int(l) <= i {
			row[l] = max(row[l], factors[at])
		}
	}
	for l := i + 1; l < len(row); l++ {
		row[l] = max(row[l], s.densityAt(l, i))
	}
}

func (s *screen) countAll(team *parallel.Team, schwarz *sparse.Matrix) *ScreenResult {
	counts, rows := parallel.Make[int64](team, schwarz.NNZ(), screening), make([][]float64, team.Threads())
	team.Each(schwarz.Rows, 1, func(worker, i, _ int) {
		if rows[worker] == nil {
			rows[worker] = parallel.Make[float64](team, schwarz.Rows, screening)
		}
		if worker == 0 {
			team.SetStage("screening", float64(i)*float64(i)/float64(schwarz.Rows)/float64(schwarz.Rows))
		}
		shells, factors := schwarz.Row(i)
		for at, j := range shells {
			if int(j) <= i && factors[at] > 0 {
				parallel.Must(team.Poller(worker)())
				counts[schwarz.Offsets[i]+int64(at)] = s.count(i, int(j), factors[at], rows[worker][:i+1])
			}
		}
	})
	r := &ScreenResult{}
	for i := range schwarz.Rows {
		for at := schwarz.Offsets[i]; at < schwarz.Offsets[i+1]; at++ {
			if counts[at] > 0 {
				parallel.Grow(team, &r.I, 1, screening)
				parallel.Grow(team, &r.J, 1, screening)
				parallel.Grow(team, &r.Loads, 1, screening)
				r.I, r.J = append(r.I, int32(i)), append(r.J, schwarz.Indices[at])
				r.Loads = append(r.Loads, float64(counts[at]))
				r.Quartets += counts[at]
			}
		}
	}
	return r
}

// count returns the load of task (i, j). In the sorted list of each k, a first
// run survives whatever l is and a last one cannot, so only the rest are tested.
func (s *screen) count(i, j int, factor float64, row []float64) (quartets int64) {
	clear(row)
	s.raise(row, i)
	s.raise(row, j)
	own, mostSoFar := s.densityAt(i, j), 0.0
	for k, pairs := range s.pairs[:i+1] {
		least := max(own, row[k])
		mostSoFar = max(mostSoFar, least)
		most, sure, last := max(mostSoFar, s.mostOwn[k]), 0, j
		if k < i {
			sure = sort.Search(len(pairs), func(at int) bool { return factor*pairs[at].schwarz*least < s.threshold })
			last = k
		}
		quartets += int64(sure)
		for _, p := range pairs[sure:] {
			product := factor * p.schwarz
			if product*most < s.threshold {
				break
			}
			matters := product*p.density >= s.threshold || product*row[p.l] >= s.threshold || product*least >= s.threshold
			if matters && int(p.l) <= last {
				quartets++
			}
		}
	}
	return quartets
}
