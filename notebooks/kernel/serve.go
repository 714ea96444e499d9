package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/version"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/cell"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/engine"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/live"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/toolchain"
	"github.com/qmdgraph/qmdgraph/notebooks/internal/wire"
)

type server struct {
	*wire.Sockets
	engine     *engine.Engine
	interrupts chan os.Signal
	stop       context.CancelFunc
	count      int
	// abortUntil is when the cells that were queued behind a failed one have all been turned away.
	abortUntil time.Time
}

// question has the fields of all the requests.
type question struct {
	Code         string
	Cursor       int `json:"cursor_pos"`
	Silent       bool
	StoreHistory bool              `json:"store_history"`
	StopOnError  bool              `json:"stop_on_error"`
	Expressions  map[string]string `json:"user_expressions"`
	Restart      bool
	Comm         string `json:"comm_id"`
}

func serve(ctx context.Context, path string, setup toolchain.Setup) error {
	var connection wire.Connection
	text, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(text, &connection)
	}
	if err != nil {
		return fmt.Errorf("the connection file %s: %w", path, err)
	}
	s := &server{interrupts: make(chan os.Signal, 1)}
	if s.Sockets, err = wire.Listen(ctx, &connection); err != nil {
		return err
	}
	s.engine = engine.Start(setup)
	defer s.engine.Close()
	ctx, s.stop = signal.NotifyContext(ctx, syscall.SIGTERM)
	signal.Notify(s.interrupts, os.Interrupt)
	for _, requests := range [...]<-chan *wire.Request{s.Shell, s.Control} {
		go func() {
			for r := range requests {
				s.answer(r, requests == s.Shell)
			}
		}()
	}
	<-ctx.Done()
	time.Sleep(100 * time.Millisecond) // for the last messages to leave; the worker ends with its input
	return nil
}

func (s *server) answer(r *wire.Request, onShell bool) {
	q := question{StoreHistory: true, StopOnError: true}
	malformed := json.Unmarshal(r.Content, &q)
	s.Publish(r, "status", wire.Content{"execution_state": "busy"})
	defer s.Publish(r, "status", wire.Content{"execution_state": "idle"})
	reply := wire.Content{}
	switch kind, isRequest := strings.CutSuffix(r.Type, "_request"); {
	case r.Type == "comm_open": // this kernel has no targets
		s.Publish(r, "comm_close", wire.Content{"comm_id": q.Comm, "data": wire.Content{}})
		return
	case !isRequest:
		return
	case malformed != nil:
		reply = failure(malformed)
	case kind == "kernel_info":
		reply = wire.Content{
			"protocol_version": wire.Version, "implementation": "qmdgraph", "implementation_version": version.Number,
			"banner": "Go, with qmdgraph", "help_links": []any{},
			"language_info": wire.Content{
				"name": "go", "version": runtime.Version(), "mimetype": "text/x-go", "file_extension": ".go",
			},
		}
	case kind == "interrupt":
		select {
		case s.interrupts <- os.Interrupt:
		default:
		}
	case kind == "shutdown":
		reply["restart"] = q.Restart
		defer s.stop()
	case kind == "history":
		reply["history"] = []any{}
	case kind == "comm_info":
		reply["comms"] = wire.Content{}
	case kind == "is_complete":
		if reply["status"] = cell.Completeness(q.Code); reply["status"] == "incomplete" {
			reply["indent"] = "\t"
		}
	case onShell && kind == "execute":
		reply = s.execute(r, &q)
	case onShell && kind == "complete":
		matches, start := s.engine.Complete(context.Background(), q.Code, q.Cursor)
		reply = wire.Content{
			"matches": matches, "cursor_start": start, "cursor_end": q.Cursor, "metadata": wire.Content{},
		}
	case onShell && kind == "inspect":
		text := s.engine.Inspect(context.Background(), q.Code, q.Cursor)
		reply = wire.Content{"found": text != "", "data": wire.Content{"text/plain": text}, "metadata": wire.Content{}}
	default:
		return
	}
	if reply["status"] == nil {
		reply["status"] = "ok"
	}
	s.Reply(r, strings.TrimSuffix(r.Type, "_request")+"_reply", reply)
}

func (s *server) execute(r *wire.Request, q *question) wire.Content {
	const queueDelay = 20 * time.Millisecond
	if r.Received.Before(s.abortUntil) {
		return wire.Content{"status": "aborted", "execution_count": s.count}
	}
	if q.StoreHistory && !q.Silent {
		s.count++
	}
	count := s.count
	publish := func(kind string, content wire.Content) {
		if kind == "execute_input" || kind == "execute_result" {
			content["execution_count"] = count
		}
		if !q.Silent {
			s.Publish(r, kind, content)
		}
	}
	select {
	case <-s.interrupts: // one that came between cells
	default:
	}
	publish("execute_input", wire.Content{"code": q.Code})
	reply := s.run(q.Code, publish)
	values := wire.Content{}
	if reply["status"] != "error" {
		for name, code := range q.Expressions {
			values[name] = s.evaluate(code)
		}
	} else {
		publish("error", wire.Content{
			"ename": reply["ename"], "evalue": reply["evalue"], "traceback": reply["traceback"],
		})
		if q.StopOnError && !q.Silent {
			time.Sleep(queueDelay)
			s.abortUntil = time.Now()
		}
	}
	reply["execution_count"], reply["user_expressions"], reply["payload"] = count, values, []any{}
	return reply
}

// evaluate gives what an expression would show, or its error.
func (s *server) evaluate(code string) wire.Content {
	value := wire.Content{"status": "ok", "data": wire.Content{}, "metadata": wire.Content{}}
	reply := s.run(code, func(kind string, content wire.Content) {
		if kind == "execute_result" {
			value["data"] = content["data"]
		}
	})
	if reply["status"] == "error" {
		return reply
	}
	return value
}

// run runs some code, until it ends or is interrupted.
func (s *server) run(code string, publish func(string, wire.Content)) wire.Content {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		select {
		case <-s.interrupts:
			cancel()
		case <-ctx.Done():
		}
	}()
	err := s.engine.Run(ctx, code, s.count, func(e live.Event) {
		if e.Data != nil {
			publish(e.Kind, wire.Content{"data": e.Data, "metadata": wire.Content{}})
		} else if e.Text != "" {
			publish("stream", wire.Content{"name": e.Kind, "text": e.Text})
		}
	})
	if err != nil {
		return failure(err)
	}
	return wire.Content{}
}

func failure(err error) wire.Content {
	lines := strings.Split(err.Error(), "\n")
	return wire.Content{"status": "error", "ename": "Error", "evalue": err.Error(), "traceback": lines}
}
