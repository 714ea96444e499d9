package parallel

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/qmdgraph/qmdgraph/kernels"
)

func newTeam(t *testing.T) *Team {
	team, err := NewTeam(t.Context(), kernels.Resources{Threads: 4})
	if err != nil {
		t.Fatal(err)
	}
	return team
}

func TestRangesCoverEachIndexOnce(t *testing.T) {
	visits := make([]atomic.Int32, 1001)
	err := newTeam(t).Ranges(len(visits), 7, func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			visits[i].Add(1)
		}
		return nil
	})
	for i := range visits {
		if visits[i].Load() != 1 || err != nil {
			t.Fatalf("index %d was visited %d times, %v", i, visits[i].Load(), err)
		}
	}
}

func TestTheLowestErrorWins(t *testing.T) {
	for range 100 {
		err := newTeam(t).For(100, func(_, task int) error {
			if task < 40 {
				return nil
			}
			return fmt.Errorf("task %d", task)
		})
		if err == nil || err.Error() != "task 40" {
			t.Fatalf("got %v", err)
		}
	}
}

func TestAPanicInAnyWorkerIsAnError(t *testing.T) {
	panicked := make(chan struct{})
	err := newTeam(t).For(2, func(worker, _ int) error {
		if worker == 0 {
			<-panicked
			return nil
		}
		close(panicked)
		panic("in a helper")
	})
	if err == nil || !strings.Contains(err.Error(), "in a helper") {
		t.Errorf("got %v", err)
	}
}

// Each loop needs both of its tasks to run at once, so it hangs if a worker that is about to sleep misses it.
func TestAWorkerComesToEveryLoop(t *testing.T) {
	team, err := NewTeam(t.Context(), kernels.Resources{Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	team.crew.linger = 20 * time.Microsecond
	for round := range 300 {
		var written [2]int
		meeting := make(chan struct{})
		team.Each(2, 1, func(worker, task, _ int) {
			if task == 0 {
				<-meeting
			} else {
				close(meeting)
			}
			written[worker]++
		})
		if written != [2]int{1, 1} {
			t.Fatalf("in loop %d, the workers ran %v tasks", round, written)
		}
		for began := time.Now(); time.Since(began) < time.Duration(round)*100*time.Nanosecond; {
			continue
		}
	}
}

func TestWorkersEndAfterTheLastLoop(t *testing.T) {
	team := newTeam(t)
	team.Each(100, 1, func(_, _, _ int) {})
	deadline := time.Now().Add(time.Minute)
	for worker := range team.crew.awake {
		for team.crew.awake[worker].Load() {
			if time.Now().After(deadline) {
				t.Fatalf("worker %d is still awake", worker)
			}
			time.Sleep(time.Millisecond)
		}
	}
}
