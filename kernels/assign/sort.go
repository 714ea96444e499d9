package assign

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// bundle is a task or, in a trade, none or two. An unused place is noTask.
type bundle struct {
	load          float64
	first, second int32
}

const noTask = -1

func (b bundle) size() int32 { return 2 + b.first>>31 + b.second>>31 }

// heaviestFirst sorts the tasks, equal ones by their number. Loads that are not
// negative sort as their bits do, and the low bits of whole ones are all 0, so
// a radix sort has few digits to look at.
func heaviestFirst(team *parallel.Team, loads []float64) []bundle {
	const digitBits = 11
	tasks, spare := parallel.Make[bundle](team, len(loads), purpose), parallel.Make[bundle](team, len(loads), purpose)
	var differing uint64
	for t, load := range loads {
		tasks[t] = bundle{math.Abs(load), int32(t), noTask} // for -0
		differing |= math.Float64bits(tasks[t].load) ^ math.Float64bits(tasks[0].load)
	}
	for shift := 0; shift < 64; shift++ {
		if differing>>shift&1 == 0 {
			continue
		}
		parallel.Must(team.Poll())
		var places [1 << digitBits]int32
		for _, t := range tasks {
			places[^math.Float64bits(t.load)>>(shift&63)%(1<<digitBits)]++
		}
		sum := int32(0)
		for digit, count := range places {
			places[digit], sum = sum, sum+count
		}
		for _, t := range tasks {
			place := &places[^math.Float64bits(t.load)>>(shift&63)%(1<<digitBits)]
			spare[*place] = t
			*place++
		}
		tasks, spare, shift = spare, tasks, shift+digitBits-1
	}
	return tasks
}
