package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// session holds what every subcommand shares: the common flags, and the ways
// to read an input and to show and save a result.
type session struct {
	stdout, stderr io.Writer
	resources      kernels.Resources
	seed           uint64
	quiet, json    bool
	output, plot   string
	tables         []string // NAME or NAME=FILE

	bar   progressBar
	begun bool // the arguments were understood

	drafts     files.Batch // the output files, until commit
	committing sync.Mutex  // held while they are renamed, when the process must not end
}

func (s *session) addFlags(flags *pflag.FlagSet) {
	flags.IntVar(&s.resources.Threads, "threads", 0,
		"threads to use (default: QMDGRAPH_NUM_THREADS, OMP_NUM_THREADS, or all cores)")
	flags.Var((*byteSize)(&s.resources.MemoryLimit), "memory-limit",
		"refuse work that needs more, such as 500M or 8G (default: what is free)")
	flags.Uint64Var(&s.seed, "seed", 0, "seed of any random choices")
	flags.BoolVarP(&s.quiet, "quiet", "q", false, "show no progress and no summary")
	flags.BoolVar(&s.json, "json", false, "print the figures as JSON, one object a line")
	flags.StringVarP(&s.output, "output", "o", "", "write the result to `FILE`; a name that ends in .gz is compressed")
	flags.StringArrayVar(&s.tables, "table", nil, "show the table `NAME`, or write it as CSV with NAME=FILE")
}

// begin checks what can be checked before any work. The tables of an empty
// result give the names that --table may ask for.
func (s *session) begin(inputs []string, empty report.Result, outputs ...string) error {
	s.begun = true
	if err := checkPictureName(s.plot); err != nil {
		return err
	}
	outputs = append(outputs, s.output, s.plot)
	for _, request := range s.tables {
		name, path, _ := strings.Cut(request, "=")
		if _, err := report.FindTable(empty, name); err != nil {
			return err
		}
		outputs = append(outputs, path)
	}
	for i, path := range outputs {
		if path == "" {
			continue
		}
		isSame := func(other string) bool { return other != "" && files.SameOutput(path, other) }
		if slices.ContainsFunc(outputs[:i], isSame) {
			return fault.Invalid("%s: is named for two outputs", path)
		}
		if err := files.CheckWritable(path, inputs); err != nil {
			return err
		}
	}
	if !s.quiet && s.bar.attach(s.stderr) {
		s.resources.Progress = s.bar.show
	}
	return nil
}

// readInput reads a file, or standard input for "-". A file too large to read
// counts as bad input: its header is more often wrong than right.
func readInput[T any](ctx context.Context, s *session, path string, read files.Reader[T]) (T, error) {
	if path == "-" {
		path = "/dev/stdin"
	}
	input, err := files.Read(ctx, path, read, s.resources)
	if errors.Is(err, kernels.ErrLimit) && s.resources.MemoryLimit == 0 {
		err = fault.Invalid("%w", err)
	}
	return input, err
}

// shownTables returns the tables that were asked for with no file.
func (s *session) shownTables(r report.Result) (shown []*table.Table) {
	if !slices.ContainsFunc(s.tables, func(request string) bool { return !strings.Contains(request, "=") }) {
		return nil // and long tables are never made
	}
	for _, t := range r.Tables() {
		if slices.Contains(s.tables, t.Name) {
			shown = append(shown, t)
		}
	}
	return shown
}

// show prints a result's warnings, its figures, and the tables that were asked for. The source names the input.
func (s *session) show(source, title string, r report.Result) error {
	s.bar.erase()
	shown, warnings := s.shownTables(r), s.showWarnings(source, r)
	if s.json {
		return report.JSON(s.stdout, r.Figures(), warnings, shown)
	}
	if s.quiet {
		return nil
	}
	if title != "" {
		source += ": " + title
	}
	if _, err := fmt.Fprintln(s.stdout, source); err != nil {
		return err
	}
	return report.Text(s.stdout, r.Figures(), shown)
}

// showWarnings prints a result's warnings on standard error, even with --quiet, and returns them.
func (s *session) showWarnings(source string, r report.Result) []string {
	warnings := report.Warnings(r)
	for _, message := range warnings {
		s.warn("%s: warning: %s", source, message)
	}
	return warnings
}

// save drafts the files that were asked for; write makes the one for -o.
func (s *session) save(r report.Result, write func(io.Writer) error) error {
	if s.output != "" {
		if err := s.drafts.Write(s.output, write); err != nil {
			return err
		}
	}
	for _, request := range s.tables {
		name, path, _ := strings.Cut(request, "=")
		t, err := report.FindTable(r, name)
		if err == nil && path != "" {
			err = s.drafts.Write(path, func(w io.Writer) error { return report.CSV(w, t) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// commit replaces all the output files by their drafts; after a signal or a failure, none.
func (s *session) commit(ctx context.Context) error {
	s.committing.Lock()
	defer s.committing.Unlock()
	if err := ctx.Err(); err != nil {
		return fault.Cancelled(err)
	}
	return s.drafts.Commit()
}

// outcome is the last result of a command.
type outcome struct {
	source, title string
	result        report.Result
	write         func(io.Writer) error // the file for -o
	picture       func() *plot.Picture  // for --plot, if the command has it
}

// finish saves, draws and shows the last result of a command.
func (s *session) finish(ctx context.Context, o outcome) error {
	if err := s.save(o.result, o.write); err != nil {
		return err
	}
	if err := s.draw(o.picture); err != nil {
		return err
	}
	if err := s.commit(ctx); err != nil {
		return err
	}
	return s.show(o.source, o.title, o.result)
}
