package spin

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// firstRow returns where a block begins if the blocks are ranges of rows.
func (r *Result) firstRow(block int) int64 {
	high, low := bits.Mul64(uint64(block), uint64(r.n))
	row, _ := bits.Div64(high, low, uint64(r.Parts))
	return int64(row)
}

func (r *Result) rangeOf(row int64) int32 {
	high, low := bits.Mul64(uint64(row+1), uint64(r.Parts))
	low, borrow := bits.Sub64(low, 1, 0)
	block, _ := bits.Div64(high-borrow, low, uint64(r.n))
	return int32(block)
}

// tally is one thread's share of a score.
type tally struct {
	ends, volume int64
	// The last row's block is a range from begin to end.
	begin, end int64
	// seen has the last row, plus 1, that had a neighbour in each block.
	seen []int64
	_    [64]byte
}

// score counts the cut and the volume of ranges of rows, or of a given partition, row by row.
func (r *Result) score(team *parallel.Team) {
	r.Sizes = parallel.Make[int64](team, r.Parts, "the blocks")
	starts, tallies := parallel.Make[int64](team, r.Parts+1, "the blocks"), make([]tally, team.Threads())
	for block := 0; block < r.Parts && r.given == nil; block++ {
		starts[block+1] = r.firstRow(block + 1)
		r.Sizes[block] = starts[block+1] - starts[block]
	}
	for _, block := range r.given {
		r.Sizes[block]++
	}
	scale := float64(r.Parts) / float64(r.n) * (1 - 1e-12)
	around := func(row int64) (begin, end int64) {
		block := int(float64(row) * scale)
		for starts[block+1] <= row {
			block++
		}
		return starts[block], starts[block+1]
	}
	parallel.Must(r.over(team.Context(), 0, r.n, kernels.Resources{}, func(team *parallel.Team) {
		r.visit(team, 0, r.n, func(worker int, row int64, columns []int64, _ []float64) {
			if t := &tallies[worker]; r.given != nil {
				t.addGiven(team, r, row, columns)
			} else {
				t.addRanges(around, row, columns)
			}
		})
	}))
	for k := range tallies {
		r.Cut, r.Volume = r.Cut+tallies[k].ends, r.Volume+tallies[k].volume
	}
	r.Cut /= 2
}

func (t *tally) addRanges(around func(int64) (int64, int64), row int64, columns []int64) {
	if row < t.begin || row >= t.end {
		t.begin, t.end = around(row)
	}
	var counted int64 // the end of the last block that was
	for _, column := range columns {
		if uint64(column-t.begin) >= uint64(t.end-t.begin) {
			if t.ends++; column >= counted {
				_, counted = around(column)
				t.volume++
			}
		}
	}
}

func (t *tally) addGiven(team *parallel.Team, r *Result, row int64, columns []int64) {
	if t.seen == nil {
		t.seen = parallel.Make[int64](team, r.Parts, "the blocks")
	}
	for _, column := range columns {
		if block := r.given[column]; block != r.given[row] {
			if t.ends++; t.seen[block] != row+1 {
				t.seen[block], t.volume = row+1, t.volume+1
			}
		}
	}
}

// arithmeticCut is the cut of ranges of rows in the order of their values, in closed form.
func (r *Result) arithmeticCut() int64 {
	cut := r.Edges()
	for block := range r.Parts {
		begin, end := r.firstRow(block), r.firstRow(block+1)
		// inside counts the states with a pattern of bits that stay in the block when they rise by a step.
		inside := func(mask, pattern, step int64) int64 {
			return max(matching(max(end-step, 0), mask, pattern)-matching(begin, mask, pattern), 0)
		}
		for _, bond := range r.bonds {
			low, high := int64(1)<<bond[0], int64(1)<<bond[1]
			cut -= inside(low|high, low, high-low)
		}
		for sites := int64(r.flippable); sites != 0; sites &= sites - 1 {
			cut -= inside(sites&-sites, 0, sites&-sites)
		}
	}
	return cut
}

// matching counts the integers below a limit that have a pattern in the bits of a mask.
func matching(limit, mask, pattern int64) (count int64) {
	for rest := uint64(limit); rest != 0; rest &= rest - 1 {
		// Those that first differ from the limit at its bit j.
		j := bits.TrailingZeros64(rest)
		if low := int64(1)<<j - 1; (int64(rest&(rest-1))^pattern)&mask&^low == 0 {
			count += 1 << (j - bits.OnesCount64(uint64(mask&low)))
		}
	}
	return count
}
