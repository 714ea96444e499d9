package parallel

import "github.com/qmdgraph/qmdgraph/internal/memory"

// In a deep algorithm, nearly every step can fail in the same two ways: it is
// cancelled, or it runs out of memory. The functions here unwind to the
// kernel's Recover instead, so that the steps need not pass errors on.

type abort struct{ err error }

// Must ends the call with err, unless it is nil.
func Must(err error) {
	if err != nil {
		panic(abort{err})
	}
}

// Make returns a zeroed slice within the team's budget, or ends the call.
func Make[T any](t *Team, n int, what string) []T {
	s, err := memory.Make[T](t.Budget, n, what)
	Must(err)
	return s
}

// Grow makes room to append n elements to *s within the team's budget, or ends the call.
func Grow[T any](t *Team, s *[]T, n int, what string) {
	if length := len(*s); length+n > cap(*s) {
		Must(memory.Resize(t.Budget, s, max(length+n, cap(*s)+cap(*s)/2, 16), what))
		*s = (*s)[:length]
	}
}

// Each is Ranges for a body that ends the call if it fails.
func (t *Team) Each(n, grain int, body func(worker, begin, end int)) {
	if 0 < n && n <= grain { // spares a small call the allocations of a loop
		body(0, 0, n)
		Must(t.Poll())
		return
	}
	Must(t.Ranges(n, grain, func(worker, begin, end int) error {
		body(worker, begin, end)
		return nil
	}))
}

// Tasks runs independent tasks, each with a team that is closed after it: one
// of a single thread, unless there is only one task.
func (t *Team) Tasks(tasks int, body func(team *Team, task int)) {
	t.Each(tasks, 1, func(worker, task, _ int) {
		team := t.Alone(worker)
		if tasks == 1 {
			team.threads = t.threads
		}
		defer team.Close()
		body(team, task)
	})
}
