package trajectory_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

func TestThreadsChangeNeitherTheResultsNorWhereTheyEnd(t *testing.T) {
	var frames strings.Builder
	for frame := range 45 {
		if frame == 0 {
			frames.WriteString("20000\n\n")
			for i := range 20000 {
				fmt.Fprintln(&frames, "He", 3*i, 0, 0)
			}
		}
		fmt.Fprintf(&frames, "2\n\nH 0 0 0\nH 0 0 %v\n", 0.7+float64(frame%3))
	}
	const unreadable, unsolvable, cutShort = "1\n\nQq 0 0 0\n", "1\n\nH 1e30 0 0\n", "2\n\nH 0 0 0\n"
	for _, end := range []string{"", cutShort, unreadable + frames.String(), unsolvable + frames.String()} {
		for _, reactions := range []bool{false, true} {
			run := func(threads int) (seen []string) {
				f := trajectory.NewFragments()
				f.Threads, f.Reactions = threads, reactions
				started, err := f.Start(t.Context(), func(r *fragment.Result) error {
					seen = append(seen, fmt.Sprint(r.Frame, r.Species, r.Reactions))
					return nil
				})
				if err != nil {
					t.Fatal(err)
				}
				cut, err := started.Read(strings.NewReader(frames.String() + end))
				return append(seen, fmt.Sprint(cut, err))
			}
			if want := run(1); len(want) != 47 || !slices.Equal(run(2), want) || !slices.Equal(run(4), want) {
				t.Errorf("with %.20q, one thread gives %v, and four %v", end, want, run(4))
			}
		}
	}
}
