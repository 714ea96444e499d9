package trajectory

import (
	"context"
	"fmt"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

const (
	// smallFrame is the number of atoms under which a frame gains little from threads of its own.
	smallFrame = 1 << 14
	// atomsInFlight bounds the larger frames that are solved side by side, which is faster but takes their memory.
	atomsInFlight = 1 << 19
	// A job is full at so many frames or atoms, which make up for the time that waking a thread takes.
	framesInJob, atomsInJob = 8, 1 << 14
)

// queue solves frames on the other threads while the caller reads the next, and uses the results in order.
// With a solver, frames are prepared side by side, and take turns for the part that needs the frame before.
type queue struct {
	ctx     context.Context
	team    *parallel.Team
	options fragment.Options
	solver  *fragment.Solver
	use     func(*fragment.Result) error

	begun   bool
	filling *job
	running []*job
	// busy has a token for each job that is computing. The caller has a place of its own, but for when it waits.
	busy chan struct{}
}

// job is some frames in a row.
type job struct {
	numbers []int
	systems []*molecule.System
	atoms   int
	results []*fragment.Result
	wait    func() error
	done    chan struct{}
}

func (q *queue) add(system *molecule.System, number int) error {
	atoms, threads := len(system.Elements), q.team.Threads()
	// A first frame may be the only one.
	isLarge := atoms >= smallFrame && (!q.begun || atoms*threads > atomsInFlight || q.options.MemoryLimit != 0)
	if q.begun = true; threads == 1 || isLarge || q.options.Comm != nil {
		if err := q.drain(); err != nil {
			return err
		}
		j := &job{numbers: []int{number}, systems: []*molecule.System{system}}
		return q.finish(j, q.work(j, q.options, func() {}))
	}
	if q.filling == nil {
		q.filling = &job{done: make(chan struct{})}
	}
	j := q.filling
	j.numbers, j.systems, j.atoms = append(j.numbers, number), append(j.systems, system), j.atoms+atoms
	if len(j.systems) < framesInJob && j.atoms < atomsInJob {
		return nil
	}
	return q.launch()
}

// work solves the frames of a job, up to any that fails. It calls awaitTurn before it uses the solver's last frame.
func (q *queue) work(j *job, options fragment.Options, awaitTurn func()) error {
	var steps []func() (*fragment.Result, error)
	for k, system := range j.systems {
		step := func() (*fragment.Result, error) { return fragment.Solve(q.ctx, system, options) }
		if q.solver != nil {
			step = q.solver.Prepare(q.ctx, system, options)
		}
		steps, j.systems[k] = append(steps, step), nil
	}
	if q.solver != nil {
		awaitTurn()
	}
	for k, step := range steps {
		r, err := step()
		if err != nil {
			return fmt.Errorf("frame %d: %w", j.numbers[k], err)
		}
		r.Frame, j.results = j.numbers[k], append(j.results, r)
	}
	return nil
}

// finish uses the results of a job, up to any frame that failed.
func (q *queue) finish(j *job, failure error) error {
	for _, r := range j.results {
		if err := q.use(r); err != nil {
			return err
		}
	}
	return failure
}

// launch starts the job that was filling. If too many are under way, it then uses the results of the oldest.
func (q *queue) launch() error {
	if q.busy == nil {
		q.busy = make(chan struct{}, q.team.Threads())
		q.busy <- struct{}{}
	}
	j, options, previous := q.filling, q.options, chan struct{}(nil)
	options.Threads, options.Progress = 1, nil
	if len(q.running) > 0 {
		previous = q.running[len(q.running)-1].done
	}
	j.wait = q.team.Go(func() error {
		defer close(j.done)
		q.busy <- struct{}{}
		defer func() { <-q.busy }()
		return q.work(j, options, func() { q.await(previous) })
	})
	if q.filling, q.running = nil, append(q.running, j); len(q.running) <= q.team.Threads() {
		return nil
	}
	return q.collect()
}

// await lets another compute until a job is done.
func (q *queue) await(done chan struct{}) {
	if done == nil {
		return
	}
	select {
	case <-done:
	default:
		<-q.busy
		<-done
		q.busy <- struct{}{}
	}
}

// collect uses the results of the oldest job.
func (q *queue) collect() error {
	oldest := q.running[0]
	q.running[0], q.running = nil, q.running[1:]
	q.await(oldest.done)
	return q.finish(oldest, oldest.wait())
}

// drain uses the results of all frames so far.
func (q *queue) drain() (err error) {
	if q.filling != nil {
		err = q.launch()
	}
	for err == nil && len(q.running) > 0 {
		err = q.collect()
	}
	return err
}

// abandon waits for the jobs whose results are not wanted.
func (q *queue) abandon() {
	for _, j := range q.running {
		q.await(j.done)
		_ = j.wait()
	}
	q.running, q.filling = nil, nil
}
