// Worker is the process in which a notebook's cells run. The kernel builds it, and gives it each cell as a plugin.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"syscall"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

const ordersFile = 3

// These stay as they are if a cell replaces os.Stdout.
var stdout, stderr = os.Stdout, os.Stderr

func tell(w io.Writer, e live.Event) {
	text, _ := json.Marshal(e)
	_, _ = fmt.Fprintf(w, "%s%s\n", live.Marker, text)
}

func main() {
	debug.SetTraceback("single")
	syscall.CloseOnExec(ordersFile)
	live.Resume()
	live.Result, live.Display, live.Exit, live.Panicked = result, display, exit, panicked
	for orders := json.NewDecoder(os.NewFile(ordersFile, "orders")); ; {
		var order live.Order
		if orders.Decode(&order) != nil {
			break
		}
		if order.Plugin == "" {
			running.Load().interrupt()
			continue
		}
		r := newRun()
		go func() {
			outcome := r.supervise(order)
			tell(stderr, live.Event{Kind: "done"})
			tell(stdout, live.Event{Kind: "done", Outcome: &outcome})
		}()
	}
	// The kernel has ended. If it was killed, it has left its workspace, which this program lies in.
	if folder := filepath.Dir(os.Args[0]); folder == os.Getenv("QMDGRAPH_WORKSPACE") {
		_ = os.RemoveAll(folder)
	}
}
