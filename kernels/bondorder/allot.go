package bondorder

import (
	"math"
	"slices"
)

// choice is a charge that a part can have, and how it gets there: by so many bonds more or fewer, and then fewer electrons.
type choice struct {
	charge, steps, removed int
	cost                   float32
}

// part is a conjugated system or a single atom. Its choices are sorted by charge.
type part struct {
	atoms   []int32
	choices []choice
	chosen  choice
}

// cheapest returns the best choice when each unit of charge has a price.
func cheapest(choices []choice, price float32) (best choice) {
	least := math.Inf(1)
	for _, c := range choices {
		if cost := float64(c.cost) + float64(price)*float64(c.charge); cost < least {
			best, least = c, cost
		}
	}
	return best
}

// balance finds the price at which n charges, which fall as it rises, add up to a
// total or come nearest to it, and returns them. Among equals, the first move first.
func balance(n, total int, charge func(k int, price float32) int) []int {
	low, high := float32(-256), float32(256)
	sum := func(price float32) (all int) {
		for k := range n {
			all += charge(k, price)
		}
		return all
	}
	for range 16 {
		if middle := (low + high) / 2; sum(middle) > total {
			low = middle
		} else {
			high = middle
		}
	}
	charges, lacking := make([]int, n), total-sum(high)
	for k := range charges {
		least := charge(k, high)
		more := max(min(charge(k, low)-least, lacking), 0)
		charges[k], lacking = least+more, lacking-more
	}
	return charges
}

// allot chooses for each part so that the charges add up to a total, and reports whether they do.
// A price gets near; dynamic programming within a window about that does the rest.
func allot(parts []part, total int) bool {
	const window = 6
	aims := balance(len(parts), total, func(k int, price float32) int { return cheapest(parts[k].choices, price).charge })
	// costs is by how far the sum so far is from that of the aims.
	var costs, none [2*window + 1]float64
	for k := range none {
		none[k] = math.Inf(1)
	}
	costs, taken := none, make([][len(costs)]int32, len(parts))
	costs[window] = 0
	for k, p := range parts {
		next := none
		for number, c := range p.choices {
			shift := c.charge - aims[k]
			for from := max(0, -shift); from < min(len(costs), len(costs)-shift); from++ {
				if cost := costs[from] + float64(c.cost); cost < next[from+shift] {
					next[from+shift], taken[k][from+shift] = cost, int32(number)
				}
			}
		}
		costs, total = next, total-aims[k]
	}
	at := window + total
	if at < 0 || at >= len(costs) || math.IsInf(costs[at], 1) {
		return false
	}
	for k := range slices.Backward(parts) {
		parts[k].chosen = parts[k].choices[taken[k][at]]
		at -= parts[k].chosen.charge - aims[k]
	}
	return true
}
