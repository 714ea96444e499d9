package multilevel

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// piece is a part of the coarsest graph that is still to be split among some blocks.
type piece struct {
	g            *graph
	vertices     []int32 // their numbers in the coarsest graph
	first, parts int
	finest       bool // the graph was too small to coarsen
}

// initialPartition splits g by recursive multilevel bisection.
func (p *partitioner) initialPartition(team *parallel.Team, g *graph, random *random) []int32 {
	blocks := ints(team, g.size())
	work := team.Phase()
	defer work.Close()
	pieces := []piece{{g, identity(work, g.size()), 0, p.Parts, g == p.g}}
	for len(pieces) > 0 {
		halves, seed := make([]piece, 2*len(pieces)), random.fork(int(random.next()))
		work.Tasks(len(pieces), func(alone *parallel.Team, i int) {
			own := seed.fork(i)
			halves[2*i], halves[2*i+1] = p.split(alone, work, pieces[i], &own)
		})
		pieces = pieces[:0]
		for _, half := range halves {
			for _, v := range half.vertices {
				blocks[v] = int32(half.first)
			}
			if half.g != nil {
				pieces = append(pieces, half)
			}
		}
	}
	return blocks
}

// split bisects a piece. The halves are in the budget of keep, and have a graph
// only if they need splitting too.
func (p *partitioner) split(team, keep *parallel.Team, whole piece, source *random) (piece, piece) {
	g, left := whole.g, p.Machine.firstHalf(whole.parts)
	halves := [2]piece{{first: whole.first, parts: left}, {first: whole.first + left, parts: whole.parts - left}}
	// Each of the bisections to come gets an equal share of the slack.
	mean := float64(g.total) / float64(whole.parts)
	most := float64(p.Limit)
	if !whole.finest {
		most = max(most, 1.01*mean) // finer levels will mend that
	}
	slack := math.Pow(max(most/max(mean, 1e-9), 1), 1/float64(bits.Len(uint(whole.parts-1))))
	var limit [2]int64
	for s, half := range halves {
		limit[s] = int64(min(math.Ceil(min(slack*mean, max(most, mean))*float64(half.parts)), float64(g.total)))
		halves[s].finest = whole.finest
	}
	target := int64(mean * float64(left))
	tries := max(1, p.plan.bisections*whole.parts/p.Parts)
	side := bestOf(team, tries, source, func(team *parallel.Team, _ int, random *random) ([]int32, quality) {
		return p.bisect(team, g, limit, target, random)
	})
	members, place := NewBuckets(keep, side, 2), ints(team, g.size())
	for s := range halves {
		for i, v := range members.Of(s) {
			place[v] = int32(i)
		}
	}
	for s := range halves {
		vertices := members.Of(s)
		if halves[s].parts > 1 && len(vertices) > 1 {
			halves[s].g = g.induced(keep, vertices, place, func(v int32) bool { return int(side[v]) == s })
		}
		for i, v := range vertices {
			vertices[i] = whole.vertices[v]
		}
		halves[s].vertices = vertices
	}
	return halves[0], halves[1]
}

// bestOf runs independent tries, at once if there are threads.
func bestOf(team *parallel.Team, tries int, source *random, try func(*parallel.Team, int, *random) ([]int32, quality)) []int32 {
	results, qualities, seed := make([][]int32, tries), make([]quality, tries), random(source.next())
	team.Tasks(tries, func(team *parallel.Team, i int) {
		own := seed.fork(i)
		results[i], qualities[i] = try(team, i, &own)
	})
	best := 0
	for i, q := range qualities {
		if q.beats(qualities[best]) {
			best = i
		}
	}
	return results[best]
}

// bisect coarsens g further, tries a portfolio of bisections there, and
// refines the best on the way back.
func (p *partitioner) bisect(team *parallel.Team, g *graph, limit [2]int64, target int64, random *random) ([]int32, quality) {
	const portfolio, coarsestVertices = 4, 40
	levels := coarsen(team, g, coarsestVertices, scheme{size: 3}, nil, random)
	t := newTwoWay(team, g.size(), random)
	// Heavy vertices cannot meet a tight limit; finer levels will.
	relax := func(l level) {
		t.limit = limit
		if l.graph != g {
			t.limit = [2]int64{max(limit[0], target+l.heaviest/2), max(limit[1], g.total-target+l.heaviest/2)}
		}
	}
	coarsest := levels[len(levels)-1]
	relax(coarsest)
	side, trial, best := ints(team, coarsest.size()), ints(team, coarsest.size()), quality{excess: math.MaxInt64}
	for try := range portfolio {
		if try == 0 {
			t.scatter(coarsest.graph, trial)
		} else {
			t.grow(coarsest.graph, trial, target)
		}
		t.refine(3, 10)
		if t.quality().beats(best) {
			best, side, trial = t.quality(), trial, side
		}
	}
	for i := len(levels) - 2; i >= 0; i-- {
		parallel.Must(team.Poll())
		side = project(team, side, levels[i].coarseOf)
		relax(levels[i])
		t.start(levels[i].graph, side)
		t.refine(4, min(15+len(side)/50, 200))
		best = t.quality()
	}
	return side, best
}

// refinePairs refines neighbouring blocks two at a time. It can exchange
// vertices, and so still works where no block has room for one more.
func (p *partitioner) refinePairs(team *parallel.Team, g *graph, blocks []int32, random *random) {
	const partners = 6
	members := make([][]int32, p.Parts)
	buckets, place := NewBuckets(team, blocks, p.Parts), ints(team, g.size())
	for b := range members {
		members[b] = buckets.Of(b)
	}
	shared := tally{sums: ints(team, p.Parts), keys: ints(team, p.Parts+1)}
	for a := range int32(p.Parts) {
		for _, b := range shared.heaviest(g, members[a], blocks, a, partners) {
			work := team.Phase()
			both := append(append(ints(work, len(members[a])+len(members[b]))[:0], members[a]...), members[b]...)
			side := ints(work, len(both))
			for i, v := range both {
				place[v], side[i] = int32(i), int32(bit(blocks[v] == b))
			}
			t := newTwoWay(work, len(both), random)
			t.limit = [2]int64{p.Limit, p.Limit}
			t.start(g.induced(work, both, place, func(v int32) bool { return blocks[v] == a || blocks[v] == b }), side)
			t.refine(4, 200)
			members[a], members[b] = nil, nil
			for i, v := range both {
				blocks[v] = [2]int32{a, b}[side[i]]
				members[blocks[v]] = append(members[blocks[v]], v)
			}
			work.Close()
			parallel.Must(team.Poll())
		}
	}
}

// heaviest returns the blocks above own that some vertices have most edges to.
func (t *tally) heaviest(g *graph, vertices, blocks []int32, own int32, most int) (found []int32) {
	count := 0
	for _, v := range vertices {
		ends, costs := g.edges(v)
		t.sums[own] = 1
		count = t.add(count, ends, costs, blocks)
	}
	for _, b := range t.keys[:count] {
		if b > own {
			found = append(found, b)
		}
	}
	slices.SortStableFunc(found, func(a, b int32) int { return int(t.sums[b]) - int(t.sums[a]) })
	for _, b := range t.keys[:count] {
		t.sums[b] = 0
	}
	t.sums[own] = 0
	return found[:min(most, len(found))]
}
