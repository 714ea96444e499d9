package bondorder

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/blossom"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// choices returns the charges that an ion or a hypervalent centre can have. A centre counts as
// charged, as in S²⁺(O⁻)₂, until the end, when closeYlides turns such charges into double bonds.
func (l *lewis) choices(i int32) (choices []choice) {
	e, degree := l.Elements[i], l.degree(i)
	if isIon(e) {
		return l.metalChoices(i)
	}
	const charged, beyondOctet, radical = 11, 22, 20
	partners := l.count(i, func(j int32) bool { return l.isOxo(j) || l.Elements[j] == nitrogen && l.degree(j) <= 2 })
	organic := l.count(i, func(j int32) bool { return l.Elements[j] == carbon })
	for lonePairs := 3; lonePairs >= max(4-degree, 0); lonePairs-- {
		charge := int(covalent[e].electrons) - degree - 2*lonePairs
		if charge < -2 || degree+lonePairs > 7 {
			continue
		}
		left := max(charge-partners, -charge, 0)
		c := choice{charge: charge, cost: float32(charged * left * left)}
		if degree+lonePairs > 4 {
			c.cost += float32(organic*2-1) + beyondOctet*float32(min(max(partners-max(charge, 0), 0), 2))/2
		}
		if choices = append(choices, c); degree+lonePairs > 4 && lonePairs > 0 {
			choices = append(choices, choice{charge: charge + 1, removed: 1, cost: c.cost + radical})
		}
	}
	return choices
}

// seeksYlide is true of a centre with more charge than its oxygens will cancel.
func (l *lewis) seeksYlide(i int32) bool {
	return expands(l.Elements[i]) && int(l.atoms[i].charge) > l.count(i, l.isOxo)
}

// closeYlides turns X⁺–Y⁻ into X=Y where X can hold more than an octet: oxygen first, as chemists write it.
func (l *lewis) closeYlides(r *Result) {
	var bonds []int32
	for k, pair := range l.pairs {
		if r.Charges[pair[0]]*r.Charges[pair[1]] < 0 && l.isYlide(r, pair) {
			bonds = append(bonds, int32(k))
		}
	}
	rank := func(bond int32) int {
		e := l.Elements[l.pairs[bond][0]]
		if r.Charges[l.pairs[bond][0]] > 0 {
			e = l.Elements[l.pairs[bond][1]]
		}
		// by group, then period, then length
		return int(1000*l.stretch[bond]) + 2000*int(e) - 200000*int(covalent[e].electrons)
	}
	slices.SortStableFunc(bonds, func(a, b int32) int { return rank(a) - rank(b) })
	ends := func(bond int32) (centre, partner int32) {
		if pair := l.pairs[bond]; r.Charges[pair[0]] >= 0 {
			return pair[0], pair[1]
		}
		return l.pairs[bond][1], l.pairs[bond][0]
	}
	if slices.ContainsFunc(bonds, func(bond int32) bool {
		_, partner := ends(bond)
		return r.Charges[partner] < -1 || len(l.around(partner)) > 1 || r.Orders[bond] == 3
	}) {
		l.matchCharges(r, bonds)
		return
	}
	// No two centres compete for a partner, as in a sulfone or a phosphate, so each takes its first.
	for _, bond := range bonds {
		if centre, partner := ends(bond); r.Charges[centre] > 0 {
			r.Orders[bond], r.Charges[centre], r.Charges[partner] = r.Orders[bond]+1, r.Charges[centre]-1, 0
		}
	}
}

func (l *lewis) isYlide(r *Result, pair [2]int32) bool {
	centre, partner := pair[0], pair[1]
	if r.Charges[centre] < 0 {
		centre, partner = partner, centre
	}
	if isIon(l.Elements[centre]) {
		return l.isOxo(partner) && r.UnpairedAt[partner] == 0 && !l.mayBindCarbon(centre)
	}
	sulfonium := covalent[l.Elements[centre]].electrons >= 6 && l.Elements[partner] == carbon && l.degree(centre) <= 3
	return expands(l.Elements[centre]) && !l.atoms[partner].variable && l.atoms[partner].lonePairs > 0 && !sulfonium &&
		r.UnpairedAt[partner] == 0
}

// matchCharges cancels as many charges as it can along some bonds, preferring the first:
// a ring such as a phosphazene needs a matching.
func (l *lewis) matchCharges(r *Result, bonds []int32) {
	firsts := map[int32]int32{}
	var lists [][]int32
	var owners, mates []int32
	units := func(i int32) (first, end int32) {
		count := max(r.Charges[i], -r.Charges[i])
		if _, known := firsts[i]; !known {
			firsts[i] = int32(len(lists))
			for range count {
				lists, owners, mates = append(lists, nil), append(owners, i), append(mates, blossom.Exposed)
			}
		}
		return firsts[i], firsts[i] + count
	}
	parallel.Must(l.team.Budget.Check(400*float64(len(bonds)), purpose))
	for _, bond := range bonds {
		a, aEnd := units(l.pairs[bond][0])
		first, bEnd := units(l.pairs[bond][1])
		for ; a < aEnd; a++ {
			for b := first; b < bEnd; b++ {
				if lists[a], lists[b] = append(lists[a], b), append(lists[b], a); mates[a] < 0 && mates[b] < 0 {
					mates[a], mates[b] = b, a
				}
			}
		}
	}
	g := &sparse.Graph{Offsets: []int64{0}, Indices: slices.Concat(lists...)}
	for k, list := range lists {
		g.Offsets = append(g.Offsets, g.Offsets[k]+int64(len(list)))
	}
	blossom.Maximum(l.team, g, mates)
	for unit, mate := range mates {
		if i := owners[unit]; mate >= 0 && r.Charges[i] > 0 {
			if bond := l.bondBetween(i, owners[mate]); r.Orders[bond] < 3 {
				r.Orders[bond]++
				r.Charges[i]--
				r.Charges[owners[mate]]++
			}
		}
	}
}
