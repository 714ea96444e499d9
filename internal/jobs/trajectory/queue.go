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
	// framesInJob makes up for the time that waking a thread takes.
	framesInJob = 8
)

// queue solves small frames on the other threads while the caller reads the next, and uses the results in order.
type queue struct {
	ctx     context.Context
	team    *parallel.Team
	options fragment.Options
	solve   func(context.Context, *molecule.System, fragment.Options) (*fragment.Result, error)
	use     func(*fragment.Result) error
	most    int
	filling *job
	running []*job
}

// job is some frames in a row.
type job struct {
	numbers []int
	systems []*molecule.System
	results []*fragment.Result
	wait    func() error
}

func (q *queue) add(system *molecule.System, number int) error {
	if q.most == 0 || len(system.Elements) >= smallFrame || q.options.Comm != nil {
		if err := q.drain(); err != nil {
			return err
		}
		j := &job{numbers: []int{number}, systems: []*molecule.System{system}}
		return q.finish(j, q.work(j, q.options))
	}
	if q.filling == nil {
		q.filling = new(job)
	}
	q.filling.numbers = append(q.filling.numbers, number)
	if q.filling.systems = append(q.filling.systems, system); len(q.filling.systems) < framesInJob {
		return nil
	}
	return q.launch()
}

func (q *queue) work(j *job, options fragment.Options) error {
	for k, system := range j.systems {
		r, err := q.solve(q.ctx, system, options)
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

// launch starts the job that was filling, before it uses the results of the one whose thread that takes.
func (q *queue) launch() error {
	oldest := new(job)
	if len(q.running) == q.most {
		oldest, q.running = q.running[0], q.running[1:]
		if err := oldest.wait(); err != nil {
			return q.finish(oldest, err)
		}
	}
	j, options := q.filling, q.options
	options.Threads, options.Progress = 1, nil
	j.wait = q.team.Go(func() error { return q.work(j, options) })
	q.filling, q.running = nil, append(q.running, j)
	return q.finish(oldest, nil)
}

// drain uses the results of all frames so far.
func (q *queue) drain() error {
	if q.filling != nil {
		if err := q.launch(); err != nil {
			return err
		}
	}
	for ; len(q.running) > 0; q.running = q.running[1:] {
		if err := q.finish(q.running[0], q.running[0].wait()); err != nil {
			return err
		}
	}
	return nil
}

// abandon waits for the jobs whose results are not wanted.
func (q *queue) abandon() {
	for _, j := range q.running {
		_ = j.wait()
	}
	q.running, q.filling = nil, nil
}
