// Package balance has the one meaning of imbalance: heaviest block ÷ ⌈total ÷ parts⌉ − 1.
package balance

import "math"

// Ideal returns the weight of a block if all were as equal as can be.
func Ideal(total int64, parts int) int64 { return (total + int64(parts) - 1) / int64(parts) }

// Of returns the imbalance of a partition.
func Of(heaviest, ideal int64) float64 { return float64(heaviest-ideal) / float64(max(ideal, 1)) }

// Limit returns the most that a block may weigh, as Of would judge it.
func Limit(total int64, parts int, imbalance float64) int64 {
	return LimitOver(Ideal(total, parts), total, imbalance)
}

// LimitOver is Limit for a block of any ideal weight.
func LimitOver(ideal, total int64, imbalance float64) int64 {
	limit := ideal + int64(min(math.Round(imbalance*float64(ideal)), float64(total-ideal)))
	for limit > ideal && Of(limit, ideal) > imbalance {
		limit -= 1 + (limit-ideal)>>50
	}
	return limit
}
