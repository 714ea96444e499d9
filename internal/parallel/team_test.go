package parallel

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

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
