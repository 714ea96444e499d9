package engine

import (
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
)

// A browser slows to a halt under more than this from one cell.
const (
	mostText, mostLines     = 1 << 20, 10000
	mostDisplays, mostShown = 500, 32 << 20
)

// outlet passes the worker's output to the latest cell, up to a limit, and keeps a crash's report back.
type outlet struct {
	lock                         sync.Mutex
	publish                      func(live.Event)
	text, lines, displays, shown int
	// report is what the runtime has written since it began to end the worker.
	report string
}

// open sends what follows to a new cell.
func (o *outlet) open(publish func(live.Event)) {
	o.lock.Lock()
	defer o.lock.Unlock()
	o.publish, o.text, o.lines, o.displays, o.shown = publish, 0, 0, 0, 0
}

var fatal = regexp.MustCompile(`(?m)^(runtime: goroutine stack exceeds|fatal error: |panic: )`)

func (o *outlet) write(e live.Event) {
	o.lock.Lock()
	defer o.lock.Unlock()
	if e.Kind == "stderr" && (o.report != "" || fatal.MatchString(e.Text)) {
		if len(o.report) < mostText {
			o.report += e.Text
		}
		return
	}
	if e.Data != nil {
		o.display(e)
	} else {
		o.print(e)
	}
}

func (o *outlet) print(e live.Event) {
	if o.text > mostText || o.lines > mostLines {
		return
	}
	kept := 0
	for line := range strings.Lines(e.Text) {
		if o.lines+strings.Count(line, "\n") > mostLines {
			o.lines++
			break
		}
		o.lines += strings.Count(line, "\n")
		kept += len(line)
	}
	kept, o.text = min(kept, mostText-o.text), o.text+kept
	o.publish(live.Event{Kind: e.Kind, Text: e.Text[:kept]})
	if kept < len(e.Text) {
		o.note(fmt.Sprintf("\nthe cell has printed %d lines or 1 MB; the rest is not shown, but it runs on", mostLines))
	}
}

func (o *outlet) display(e live.Event) {
	full := func() bool { return o.displays >= mostDisplays || o.shown >= mostShown }
	if full() && e.Kind == "display_data" {
		return
	}
	o.publish(e)
	o.displays++
	for _, form := range e.Data {
		o.shown += len(form)
	}
	if full() && e.Kind == "display_data" {
		o.note(fmt.Sprintf("the cell has displayed %d values or 32 MB; any more are not shown", mostDisplays))
	}
}

func (o *outlet) note(text string) { o.publish(live.Event{Kind: "stderr", Text: text + "\n"}) }

// notify shows the kernel's own words, whatever the cell has printed.
func (o *outlet) notify(notices ...string) {
	o.lock.Lock()
	defer o.lock.Unlock()
	for _, notice := range notices {
		o.note(notice)
	}
}

// takeReport returns what has been kept back.
func (o *outlet) takeReport() (report string) {
	o.lock.Lock()
	defer o.lock.Unlock()
	report, o.report = o.report, ""
	return report
}
