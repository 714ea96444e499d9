package assign

import "github.com/qmdgraph/qmdgraph/internal/parallel"

// swapper is for many ranks with few tasks each. Two such ranks seldom have a trade that suits them, but among
// the tasks of all ranks there is nearly always one that is lighter by just what a late rank has too much.
// The tasks are sorted, so it is soon found. They are named by their places in that order.
//
// The ranks that have room tend to hold tasks of other sizes than the late ones do. A late rank that finds no
// room therefore passes its excess on to a full one, whose other tasks may fare better.
type swapper struct {
	*schedule
	holder []int32
	// held lists the tasks of rank r from starts[r] on, and slot says where each is listed.
	held, slot, starts []int32
	// room is the load that each rank can take within the goal; a late rank's is negative.
	room []float64
	// makespan is that of the start.
	makespan float64
	random   uint64
}

const (
	// looks is the number of neighbours in the list that are tried at a time.
	looks = 6
	// It gives up after mostRounds, or after mostTurns for each rank.
	mostRounds, mostTurns = 1000, 3
)

// hasFewTasksARank reports whether a swapper pays.
func (s *schedule) hasFewTasksARank() bool {
	return len(s.tasks) >= 500 && len(s.tasks) < 12*len(s.ranks)
}

func newSwapper(team *parallel.Team, s *schedule, goal float64) *swapper {
	list := func(n int) []int32 { return parallel.Make[int32](team, n, purpose) }
	w := &swapper{
		schedule: s, holder: list(len(s.tasks)), held: list(len(s.tasks)), slot: list(len(s.tasks)),
		starts: list(len(s.ranks) + 2), room: parallel.Make[float64](team, len(s.ranks), purpose),
	}
	for i, r := range s.ranks {
		w.room[i], w.starts[i+2] = float64(goal*r.speed)-r.load, w.starts[i+1]+r.count
		w.makespan = max(w.makespan, r.time())
	}
	for place, t := range s.tasks {
		r := s.owners[t.first]
		w.holder[place], w.slot[place], w.held[w.starts[r+1]] = r, w.starts[r+1], int32(place)
		w.starts[r+1]++
	}
	return w
}

// swapTowards relieves the ranks that end after a goal, and reports whether none is left. The makespan never rises.
func (s *schedule) swapTowards(goal float64) bool {
	team := s.team.Phase()
	defer team.Close()
	w := newSwapper(team, s, goal)
	late := parallel.Make[int32](team, len(s.ranks), purpose)[:0]
	for r, room := range w.room {
		if room < 0 {
			late = append(late, int32(r))
		}
	}
	for round, turns := 0, 0; round < mostRounds && len(late) > 0 && turns < mostTurns*len(s.ranks); round++ {
		left := late[:0]
		turns += len(late)
		for i, h := range late {
			if i%1024 == 0 {
				parallel.Must(team.Poll())
			}
			if !w.relieve(h) {
				left = append(left, w.passOn(h))
			}
		}
		late = left
	}
	for place, t := range s.tasks {
		s.owners[t.first] = w.holder[place]
	}
	return len(late) == 0
}

func (w *swapper) tasksOf(r int32) []int32 { return w.held[w.starts[r]:w.starts[r+1]] }

// relieve swaps a rank's tasks for lighter ones of ranks with room, and reports whether it then meets the goal.
func (w *swapper) relieve(h int32) bool {
	for _, out := range w.tasksOf(h) {
		if in := w.partner(int(out), -w.room[h]); in != noTask {
			w.swap(out, int32(in))
		}
		if w.room[h] >= 0 {
			return true
		}
	}
	return false
}

// partner returns a lighter task whose rank has room for the difference, or noTask. It looks at a few that
// differ by the excess, then at a few half as far along the list, and so on while they would help much.
func (w *swapper) partner(out int, excess float64) int {
	load := w.tasks[out].load
	for far := w.reach(out, excess); far > 0; far /= 2 {
		for in := out + far; in < min(out+far+looks, len(w.tasks)); in++ {
			if moved := load - w.tasks[in].load; moved <= w.room[w.holder[in]] && moved > 0 {
				return in
			}
		}
		if load-w.tasks[out+far].load < excess/8 {
			break
		}
	}
	return noTask
}

// passOn gives the excess of a rank to one that is not late, if it can, and returns the rank that has it.
func (w *swapper) passOn(h int32) int32 {
	w.random = w.random*6364136223846793005 + 1442695040888963407
	held := w.tasksOf(h)
	out := held[w.random>>32*uint64(len(held))>>32]
	first := int(out) + w.reach(int(out), -w.room[h])
	for in := first; in < min(first+looks, len(w.tasks)); in++ {
		r, moved := w.holder[in], w.tasks[out].load-w.tasks[in].load
		// Just one of the two is late afterwards, by at most twice as much.
		passes := w.room[r] >= 0 && moved >= -w.room[h] && moved > w.room[r] && moved-w.room[r] <= -2*w.room[h]
		if passes && (w.ranks[r].load+moved)/w.ranks[r].speed <= w.makespan {
			w.swap(out, int32(in))
			return r
		}
	}
	return h
}

// reach returns how far along the list the first task is that is lighter than one by some load, or else the last.
func (w *swapper) reach(out int, by float64) int {
	load, tasks, far := w.tasks[out].load, w.tasks, 1
	for out+far < len(tasks) && load-tasks[out+far].load < by {
		far *= 2
	}
	for step := far / 4; step > 0; step /= 2 {
		if at := out + far - step; at >= len(tasks) || load-tasks[at].load >= by {
			far -= step
		}
	}
	return min(far, len(tasks)-1-out)
}

func (w *swapper) swap(out, in int32) {
	h, r, moved := w.holder[out], w.holder[in], w.tasks[out].load-w.tasks[in].load
	w.room[h], w.room[r] = w.room[h]+moved, w.room[r]-moved
	w.ranks[h].load, w.ranks[r].load = w.ranks[h].load-moved, w.ranks[r].load+moved
	w.holder[out], w.holder[in], w.slot[out], w.slot[in] = r, h, w.slot[in], w.slot[out]
	w.held[w.slot[out]], w.held[w.slot[in]] = out, in
}
