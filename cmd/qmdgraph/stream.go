package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// streams are the output files of a command with a result for each frame.
type streams struct {
	output io.Writer // for -o, or nil
	tables []tableStream
	begun  bool
}

type tableStream struct {
	name string
	io.Writer
}

// stream runs body on an input with all output files open. They are kept only if it succeeds.
func (s *session) stream(ctx context.Context, path string, body func(io.Reader, *streams) error) error {
	return s.withStreams(ctx, func(out *streams) error {
		_, err := readInput(ctx, s, path, func(_ context.Context, r io.Reader, _ kernels.Resources) (any, error) {
			return nil, body(r, out)
		})
		return err
	})
}

// withStreams is stream for a body that opens its own inputs.
func (s *session) withStreams(ctx context.Context, body func(*streams) error) error {
	out := new(streams)
	run := func() error { return body(out) }
	for _, request := range append(slices.Clone(s.tables), "="+s.output) {
		name, path, _ := strings.Cut(request, "=")
		if inner := run; path != "" {
			run = func() error {
				return s.drafts.WriteWhile(path, func(w io.Writer) error {
					if name == "" {
						out.output = w
					} else {
						out.tables = append(out.tables, tableStream{name, w})
					}
					return inner()
				})
			}
		}
	}
	if err := run(); err != nil {
		return err
	}
	return s.commit(ctx)
}

// split moves the files of some tables to streams of their own.
func (out *streams) split(moves func(name string) bool) *streams {
	stays := func(t tableStream) bool { return !moves(t.name) }
	moved := &streams{tables: slices.DeleteFunc(slices.Clone(out.tables), stays)}
	out.tables = slices.DeleteFunc(out.tables, func(t tableStream) bool { return moves(t.name) })
	return moved
}

// asksFor reports whether --table names any of some tables.
func (s *session) asksFor(names ...string) bool {
	return slices.ContainsFunc(s.tables, func(request string) bool {
		name, _, _ := strings.Cut(request, "=")
		return slices.Contains(names, name)
	})
}

// add appends a result's tables to their files, each row under the result's number.
func (out *streams) add(r report.Result, counter string, number int) error {
	for _, stream := range out.tables {
		t, err := report.FindTable(r, stream.name)
		if err != nil {
			return err
		}
		if err := report.MoreCSV(stream, trajectory.Numbered(t, counter, number), !out.begun); err != nil {
			return err
		}
	}
	out.begun = true
	return nil
}

// showLine prints one result of many in a line, and the tables that were asked for.
func (s *session) showLine(line string, r report.Result) error {
	if _, err := fmt.Fprintln(s.stdout, line); err != nil {
		return err
	}
	return report.Text(s.stdout, &table.Table{}, slices.DeleteFunc(s.shownTables(r), func(t *table.Table) bool {
		return t.Rows() == 0
	}))
}

// warn tells of something that does not stop the work.
func (s *session) warn(format string, args ...any) {
	s.bar.erase()
	_, _ = fmt.Fprintf(s.stderr, "qmdgraph: "+format+"\n", args...)
}
