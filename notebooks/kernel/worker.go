package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"time"
	"unicode/utf8"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/cell"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/wire"
)

// The worker takes orders on a pipe. Its events travel within its standard output, so that they keep
// their places among what cells print: each is a line of JSON after a marker.
const marker = "\x00qmdgraph\x00"

type order struct {
	Kind, Code string
	Cursor     int
}

// event is a message to publish or, as "done", the reply; both streams end an order with one.
type event struct {
	Kind    string
	Content wire.Content
}

// interpret is the worker's main function.
func interpret() error {
	debug.SetMaxStack(256 << 20)
	stdout, stderr := os.Stdout, os.Stderr
	tell := func(w io.Writer, kind string, content wire.Content) {
		text, _ := json.Marshal(event{kind, content})
		_, _ = fmt.Fprintf(w, "%s%s\n", marker, text)
	}
	session, err := cell.NewSession(func(kind string, data map[string]string) {
		tell(stdout, kind, wire.Content{"data": data, "metadata": wire.Content{}})
	})
	if err != nil {
		return err
	}
	obey := func(o order) wire.Content {
		switch o.Kind {
		case "complete":
			matches, start := session.Complete(o.Code, o.Cursor)
			return wire.Content{"matches": matches, "cursor_start": start, "cursor_end": o.Cursor, "metadata": wire.Content{}}
		case "inspect":
			text := session.Inspect(o.Code, o.Cursor)
			return wire.Content{"found": text != "", "data": wire.Content{"text/plain": text}, "metadata": wire.Content{}}
		}
		if err := session.Run(o.Code); err != nil {
			return failure(err)
		}
		return wire.Content{}
	}
	for orders := json.NewDecoder(os.NewFile(3, "orders")); ; {
		var o order
		if err := orders.Decode(&o); err != nil {
			return nil //nolint:nilerr // the kernel has ended
		}
		if o.Kind == "interrupt" {
			session.Interrupt()
			continue
		}
		session.Resume()
		go func() {
			reply := obey(o)
			tell(stderr, "done", nil)
			tell(stdout, "done", reply)
		}()
	}
}

// worker is the kernel's hold on that process.
type worker struct {
	process *exec.Cmd
	orders  *os.File
	events  chan event
}

func startWorker() (*worker, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	w := &worker{process: exec.Command(program, "interpret"), events: make(chan event)}
	theirs, orders, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	w.orders, w.process.ExtraFiles, w.process.SysProcAttr = orders, []*os.File{theirs}, &syscall.SysProcAttr{Setpgid: true}
	stdout, outErr := w.process.StdoutPipe()
	stderr, errErr := w.process.StderrPipe()
	if err := errors.Join(outErr, errErr, w.process.Start()); err != nil {
		return nil, err
	}
	go func() {
		var streams sync.WaitGroup
		streams.Go(func() { w.relay("stdout", stdout) })
		streams.Go(func() { w.relay("stderr", stderr) })
		streams.Wait()
		_, _ = w.process.Wait(), orders.Close()
		close(w.events)
	}()
	return w, nil
}

// split gives an event with its marker, or else as much text as is sure to be whole.
func split(data []byte, atEnd bool) (advance int, token []byte, err error) {
	switch at := bytes.Index(data, []byte(marker)); {
	case at > 0:
		advance = at
	case at == 0:
		advance = bytes.IndexByte(data, '\n') + 1
	default:
		for advance = len(data); !atEnd && advance > 0; advance-- {
			tail := data[max(advance-len(marker), 0):advance]
			last, _ := utf8.DecodeLastRune(tail)
			if len(data)-advance >= len(marker) || last != utf8.RuneError && bytes.IndexByte(tail, 0) < 0 {
				break
			}
		}
	}
	if advance == 0 {
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}

func (w *worker) relay(name string, stream io.Reader) {
	scanner := bufio.NewScanner(stream)
	scanner.Buffer(make([]byte, 1<<16), 1<<30)
	for scanner.Split(split); scanner.Scan(); {
		var e event
		if text, isEvent := bytes.CutPrefix(scanner.Bytes(), []byte(marker)); !isEvent || json.Unmarshal(text, &e) != nil {
			e = event{"stream", wire.Content{"name": name, "text": scanner.Text()}}
			time.Sleep(2 * time.Millisecond) // gathers a flood into fewer messages
		}
		w.events <- e
	}
}

var fatal = regexp.MustCompile(`(?m)^(runtime: goroutine stack exceeds|fatal error: |panic: ).*`)

// obey returns the reply to an order, or an error if the worker has ended.
func (w *worker) obey(o order, interrupts <-chan os.Signal, publish func(string, wire.Content)) (reply wire.Content, err error) {
	const patience = 5 * time.Second
	orders, cause, dying := json.NewEncoder(w.orders), "the interpreter ended", false
	_ = orders.Encode(o) // if it has ended, its events say so
	var overdue <-chan time.Time
	for done := 0; done < 2; {
		select {
		case <-interrupts:
			_, overdue = orders.Encode(order{Kind: "interrupt"}), time.After(patience)
		case <-overdue:
			_, cause = w.process.Process.Kill(), "the cell did not stop when it was interrupted"
		case e, alive := <-w.events:
			text, _ := e.Content["text"].(string)
			switch {
			case !alive:
				return nil, fmt.Errorf("%s; the kernel goes on, but its variables and imports are lost", cause)
			case e.Kind == "done":
				if done++; e.Content != nil {
					reply = e.Content
				}
			case dying:
			case e.Content["name"] == "stderr" && fatal.MatchString(text) && strings.Contains(text, "goroutine "):
				cause, dying = fatal.FindString(text), true
			default:
				publish(e.Kind, e.Content)
			}
		}
	}
	return reply, nil
}
