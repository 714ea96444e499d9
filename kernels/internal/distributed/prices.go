package distributed

import (
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
)

// prices keeps the loads of the blocks near their bounds while all ranks move vertices at once.
//
// It is an augmented Lagrangian. A unit of weight in a block has a price, which rises with the load beyond the upper
// bound, and falls under the lower. Multipliers remember what price has been needed, so that the load settles at the
// bound and not past it. A vertex can thus enter a full block, which then passes on the weight that it misses least.
//
// Between two sums of the loads, a rank knows only its own moves. It takes the others to do likewise, in
// proportion to their parts of the block's boundary.
type prices struct {
	accounts []account
	// changes is what this rank has added to each load since the last sum.
	changes []int64
	// least is the lowest price at the last sum, or 0.
	least float64
}

type account struct {
	load, lower, upper int64
	target             float64
	// leverage is 1 ÷ this rank's part of the moves.
	leverage float64
	// slope is the rise of the price for each unit of weight beyond a bound.
	slope float64
	// over and under are the multipliers of the two bounds. They carry over from level to level.
	over, under float64
	// expected is the load, as this rank guesses it, and price is that at this load.
	expected, price float64
}

func newPrices(team *parallel.Team, parts int) *prices {
	return &prices{accounts: level.Make[account](team, parts), changes: level.Make[int64](team, parts)}
}

func (a *account) priceAt(load float64) float64 {
	if price := a.over + a.slope*(load-float64(a.upper)); price > 0 {
		return price
	}
	if rebate := a.under + a.slope*(float64(a.lower)-load); rebate > 0 {
		return -rebate
	}
	return 0
}

func (a *account) room() int64 { return a.upper - a.load }

// canGive and canTake report whether a block keeps its bounds, even if the other ranks make moves like this one.
func (a *account) canGive(weight float64) bool {
	return a.expected-weight*a.leverage >= float64(a.lower)
}

func (a *account) canTake(weight float64) bool {
	return a.expected+weight*a.leverage <= float64(a.upper)
}

// transfer notes that this rank has moved some weight from one block to another.
func (p *prices) transfer(from, to int32, weight int64) {
	p.add(from, -weight)
	p.add(to, weight)
}

// add notes that this rank has added some weight to a block, or taken it off.
func (p *prices) add(block int32, weight int64) {
	a := &p.accounts[block]
	p.changes[block] += weight
	a.expected += float64(weight) * a.leverage
	a.price = a.priceAt(a.expected)
}

// sum makes the loads exact, and moves the multipliers by some share of the way to the prices.
func (p *prices) sum(g *group.Group, rate float64) {
	AddUp(g, p.changes)
	p.least = 0
	for b := range p.accounts {
		a := &p.accounts[b]
		a.load += p.changes[b]
		a.expected = float64(a.load)
		price := a.priceAt(a.expected)
		a.over, a.under = a.over+rate*(max(price, 0)-a.over), a.under+rate*(max(-price, 0)-a.under)
		a.price = a.priceAt(a.expected)
		p.least = min(p.least, a.price)
	}
	clear(p.changes)
}

// setSlopes makes the price reach unit when a load is some share of its target beyond a bound.
func (p *prices) setSlopes(unit, share float64) {
	for b := range p.accounts {
		p.accounts[b].slope = unit / (share * max(p.accounts[b].target, 1))
	}
}

// excess and shortage return the weight by which the blocks are over their bounds, and under them.
func (p *prices) excess() (weight int64) {
	for _, a := range p.accounts {
		weight += max(a.load-a.upper, 0)
	}
	return weight
}

func (p *prices) shortage() (weight int64) {
	for _, a := range p.accounts {
		weight += max(a.lower-a.load, 0)
	}
	return weight
}
