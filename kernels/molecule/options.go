package molecule

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// Source says where bonds come from.
type Source string

// The sources.
const (
	// Auto takes the listed bonds if the list is complete, and else goes by distance.
	Auto Source = "auto"
	// Listed takes System.Bonds.
	Listed Source = "listed"
	// Distance goes by the distance between nearest images.
	Distance Source = "distance"
)

// BondRule says which atoms are bonded. Start from [DefaultBondRule].
// Its maps are by a pair of elements, written as "C-H" in either order.
type BondRule struct {
	Bonds Source
	// Scale times the sum of two covalent radii is the longest bond.
	Scale float64
	// Cutoffs replaces that length for some pairs; 0 means no bond.
	Cutoffs map[string]float64
	// MinOrder is the least order of a listed bond that counts.
	MinOrder float64
	// MinOrders replaces it for some pairs.
	MinOrders map[string]float64
	// Ions leaves the atoms of the alkali and alkaline-earth metals unbonded.
	Ions bool
}

// DefaultBondRule returns the defaults of every language.
func DefaultBondRule() BondRule { return BondRule{Bonds: Auto, Scale: 1.25, MinOrder: 0.3} }

const mostValue = 1000

// byPair holds the values for some pairs, under both of their orders.
type byPair map[[2]Element]float64

// parse checks the rule, and returns its maps.
func (r *BondRule) parse() (cutoffs, minOrders byPair, err error) {
	if _, err := fault.OneOf("bonds", r.Bonds, Auto, Listed, Distance); err != nil {
		return nil, nil, err
	}
	if !(r.Scale > 0 && r.Scale <= mostValue) {
		return nil, nil, fault.Invalid("scale is %v; it must be over 0 and at most %d", r.Scale, mostValue)
	}
	if !(r.MinOrder >= 0 && r.MinOrder <= mostValue) {
		return nil, nil, fault.Invalid("min_order is %v; it must be from 0 to %d", r.MinOrder, mostValue)
	}
	if cutoffs, err = parsePairs("cutoffs", r.Cutoffs); err == nil {
		minOrders, err = parsePairs("min_orders", r.MinOrders)
	}
	return cutoffs, minOrders, err
}

// Thresholds returns the longest bond and the least listed order for each pair of some elements, row by row.
// A pair that is never bonded has the length 0, and an infinite order if its listed bonds are left out too.
func (r *BondRule) Thresholds(kinds []Element) (longest, leastOrder []float64, err error) {
	cutoffs, minOrders, err := r.parse()
	if err != nil {
		return nil, nil, err
	}
	n := len(kinds)
	both := make([]float64, 2*n*n)
	longest, leastOrder = both[:n*n:n*n], both[n*n:]
	for i, a := range kinds {
		for j, b := range kinds {
			longest[i*n+j], leastOrder[i*n+j] = r.Scale*(a.Radius()+b.Radius()), r.MinOrder
		}
	}
	cutoffs.replace(kinds, longest)
	minOrders.replace(kinds, leastOrder)
	for k := 0; r.Ions && k < len(longest); k++ {
		if kinds[k/len(kinds)].isSBlockMetal() || kinds[k%len(kinds)].isSBlockMetal() {
			longest[k], leastOrder[k] = 0, math.Inf(1)
		}
	}
	return longest, leastOrder, nil
}

func parsePairs(option string, given map[string]float64) (byPair, error) {
	if len(given) == 0 {
		return nil, nil
	}
	values := byPair{}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		first, second, _ := strings.Cut(name, "-")
		a, knownA := ParseElement(strings.TrimSpace(first))
		b, knownB := ParseElement(strings.TrimSpace(second))
		value := given[name]
		switch earlier, repeated := values[[2]Element{a, b}]; {
		case !knownA || !knownB:
			return nil, fault.Invalid("%s has %q, which is not a pair of elements such as C-H", option, name)
		case !(value >= 0 && value <= mostValue):
			return nil, fault.Invalid("%s has %v for %s; it must be from 0 to %d", option, value, name, mostValue)
		case repeated && earlier != value:
			return nil, fault.Invalid("%s has both %v and %v for %s", option, earlier, value, name)
		}
		values[[2]Element{a, b}], values[[2]Element{b, a}] = value, value
	}
	return values, nil
}

// replace puts the given values in a table that has one for each pair of kinds, row by row.
func (given byPair) replace(kinds []Element, values []float64) {
	for k := 0; len(given) > 0 && k < len(values); k++ {
		if value, found := given[[2]Element{kinds[k/len(kinds)], kinds[k%len(kinds)]}]; found {
			values[k] = value
		}
	}
}
