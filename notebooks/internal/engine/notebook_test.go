package engine

import (
	"context"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

type notebook struct {
	*Engine
	count int
	// printed, if not nil, is called on any standard output.
	printed func()
}

// opening has the tests take turns, so that on an empty cache only the first compiles the libraries.
var opening sync.Mutex

func newNotebook(t testing.TB) *notebook {
	opening.Lock()
	defer opening.Unlock()
	n := &notebook{Engine: Start(toolchain.Setup{Go: "go", Source: source})}
	t.Cleanup(n.Close)
	if <-n.opened; n.err != nil {
		t.Fatal(n.err)
	}
	return n
}

var source, _ = toolchain.EnclosingModule(".")

// run returns the text of a cell's outputs by kind, and as "all" in order.
func (n *notebook) run(ctx context.Context, code string) map[string]string {
	var lock sync.Mutex
	shown := map[string]string{}
	add := func(kind, text string) {
		lock.Lock()
		defer lock.Unlock()
		if shown != nil {
			shown[kind] += text
			shown["all"] += text
		}
	}
	n.count++
	printed := n.printed
	err := n.Run(ctx, code, n.count, func(e live.Event) {
		if add(e.Kind, e.Text+e.Data["text/plain"]); e.Kind == "stdout" && printed != nil {
			printed()
		}
	})
	if err != nil {
		add("error", "error: "+err.Error())
	}
	lock.Lock()
	defer lock.Unlock()
	defer func() { shown = nil }()
	return shown
}

// expect runs cells, each of which is followed by all that it must show. There, … stands for any text.
func (n *notebook) expect(t *testing.T, cellsAndOutputs ...string) {
	t.Helper()
	for k := 0; k < len(cellsAndOutputs); k += 2 {
		code, want := cellsAndOutputs[k], cellsAndOutputs[k+1]
		if got := n.run(t.Context(), code)["all"]; !fits(got, want) {
			t.Errorf("%s\nshows %q,\n  not %q", code, got, want)
		}
	}
}

func fits(got, want string) bool {
	return regexp.MustCompile(`(?s)^` + strings.ReplaceAll(regexp.QuoteMeta(want), "…", ".*") + `\n?$`).MatchString(got)
}

func long(t *testing.T) {
	if testing.Short() {
		t.Skip("each cell takes most of a second")
	}
	t.Parallel()
}
