package engine

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"
	"time"
	"unicode/utf8"

	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
)

// process is the engine's hold on the worker.
type process struct {
	command *exec.Cmd
	orders  *os.File
	// done has two events for each order, one from each stream. It is closed when the worker has ended.
	done chan live.Event
	// ending then says how.
	ending *os.ProcessState
}

// start starts a worker, whose output goes to a function for as long as it lives.
func start(workspace *toolchain.Workspace, output func(live.Event)) (*process, error) {
	theirs, orders, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	p := &process{command: exec.Command(workspace.Worker()), orders: orders, done: make(chan live.Event, 2)}
	p.command.Env = append(os.Environ(), "QMDGRAPH_WORKSPACE="+workspace.Folder)
	p.command.ExtraFiles, p.command.SysProcAttr = []*os.File{theirs}, &syscall.SysProcAttr{Setpgid: true}
	stdout, outErr := p.command.StdoutPipe()
	stderr, errErr := p.command.StderrPipe()
	if err := errors.Join(outErr, errErr, p.command.Start()); err != nil {
		return nil, errors.Join(err, orders.Close())
	}
	go func() {
		var streams sync.WaitGroup
		streams.Go(func() { p.relay("stdout", stdout, output) })
		streams.Go(func() { p.relay("stderr", stderr, output) })
		// A program that a cell has started may keep the streams open after the worker has ended.
		p.ending, _ = p.command.Process.Wait()
		for _, stream := range []io.Reader{stdout, stderr} {
			_ = stream.(*os.File).SetReadDeadline(time.Now().Add(2 * time.Second))
		}
		streams.Wait()
		_, _, _ = stdout.Close(), stderr.Close(), orders.Close()
		close(p.done)
	}()
	return p, nil
}

// send gives an order. If the worker has ended, done says so.
func (p *process) send(order live.Order) { _ = json.NewEncoder(p.orders).Encode(order) }

// split gives an event with its marker, or else as much text as is sure to be whole.
func split(data []byte, atEnd bool) (advance int, token []byte, err error) {
	switch at := bytes.Index(data, []byte(live.Marker)); {
	case at > 0:
		advance = at
	case at == 0:
		advance = bytes.IndexByte(data, '\n') + 1
	default:
		for advance = len(data); !atEnd && advance > 0; advance-- {
			tail := data[max(advance-len(live.Marker), 0):advance]
			last, _ := utf8.DecodeLastRune(tail)
			if len(data)-advance >= len(live.Marker) || last != utf8.RuneError && bytes.IndexByte(tail, 0) < 0 {
				break
			}
		}
	}
	if advance == 0 {
		return 0, nil, nil
	}
	return advance, data[:advance], nil
}

func (p *process) relay(name string, stream io.Reader, output func(live.Event)) {
	const size = 1 << 16
	scanner := bufio.NewScanner(stream)
	scanner.Buffer(make([]byte, size), 1<<30)
	for scanner.Split(split); scanner.Scan(); {
		var e live.Event
		text, isEvent := bytes.CutPrefix(scanner.Bytes(), []byte(live.Marker))
		switch {
		case !isEvent || json.Unmarshal(text, &e) != nil:
			output(live.Event{Kind: name, Text: scanner.Text()})
			if len(text) < size/4 {
				time.Sleep(2 * time.Millisecond) // gathers a flood into fewer messages
			}
		case e.Kind == "done":
			p.done <- e
		default:
			output(e)
		}
	}
}
