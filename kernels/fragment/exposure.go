package fragment

import (
	"cmp"
	"math"
	"slices"
)

// A rate constant is the number of events over the reactants' exposure: the integral over time of the ways to choose
// them, over a volume for each but the first (Döntgen and others, J. Chem. Theory Comput. 2015, 11, 2517). It runs
// from the first frame, when the reaction is not yet known. So each species keeps the changes of its count.

// level is the count of a species from a moment on.
type level struct {
	moment
	count float64
}

// reactant is a species, and how many of its molecules take part.
type reactant struct {
	*population
	taken int
}

// exposure is that of one side of a reaction, up to a moment.
type exposure struct {
	species   []reactant
	molecules int
	until     moment
	// plain leaves out the volume, for a run that has none.
	plain, perVolume float64
}

// extended returns the exposure up to a later moment.
func (e exposure) extended(end moment) exposure {
	// next has, for each species, its first level after the moment that has been reached.
	next := make([]int, len(e.species))
	for k, p := range e.species {
		next[k], _ = slices.BinarySearchFunc(p.levels, e.until.now, func(l level, now float64) int {
			return cmp.Compare(l.now, now)
		})
	}
	for e.until.now < end.now {
		stop, ways := end, 1.0
		for k, p := range e.species {
			for next[k] < len(p.levels) && p.levels[next[k]].now <= e.until.now {
				next[k]++
			}
			if next[k] < len(p.levels) && p.levels[next[k]].now < stop.now {
				stop = p.levels[next[k]].moment
			}
			if next[k] == 0 {
				ways = 0
			}
			for taken := 0; taken < p.taken && ways > 0; taken++ {
				ways *= max(p.levels[next[k]-1].count-float64(taken), 0)
			}
		}
		if passed := stop.now - e.until.now; ways > 0 {
			e.plain += ways * passed
			e.perVolume += ways * passed * math.Pow((stop.crowding-e.until.crowding)/passed, float64(e.molecules-1))
		}
		e.until = stop
	}
	return e
}

// coarsen halves a long history: each two levels become their mean. The present one stays.
func (p *population) coarsen() {
	const short = 16
	if len(p.levels) <= short {
		return
	}
	kept, rest := make([]level, 0, len(p.levels)/2+2), p.levels
	for ; len(rest) > 2; rest = rest[2:] {
		first, second := rest[1].now-rest[0].now, rest[2].now-rest[1].now
		kept = append(kept, level{rest[0].moment, (first*rest[0].count + second*rest[1].count) / (first + second)})
	}
	p.levels = slices.Concat(kept, rest)
}
