package trajectory

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// History is the figures, species and reactions of every frame, the atoms and fragments of the last, and the summary.
type History struct {
	Summary *fragment.Summary

	frames, species, reactions table.Table
	last                       tabled
	totals                     []*table.Table
	cut                        string
	warnings                   []string
}

type tabled interface {
	Figures() *table.Table
	Tables() []*table.Table
}

// History runs a request on some files, and keeps what it finds. Of several, a warning names its own.
func (f *Fragments) History(ctx context.Context, paths ...string) (*History, error) {
	if len(paths) == 0 {
		return nil, fault.Invalid("there are no files")
	}
	h, request := newHistory(), *f
	request.Reactions, request.Warn = true, h.warn
	run, err := request.Start(ctx, h.keeper(f.MemoryLimit))
	if err != nil {
		return nil, err
	}
	if err := h.read(ctx, run, paths); err != nil {
		return nil, err
	}
	return h, nil
}

func newHistory() *History { return &History{frames: table.Table{Name: "frames"}} }

func (h *History) warn(message string) { h.warnings = append(h.warnings, message) }

// keeper returns the function that adds a frame, within a memory limit.
func (h *History) keeper(limit int64) func(*fragment.Result) error {
	budget := memory.NewBudget(limit)
	return func(result *fragment.Result) error {
		h.last = result
		appendRows(&h.frames, result.Figures())
		appendRows(&h.species, result.SpeciesTable())
		appendRows(&h.reactions, result.ReactionTable())
		return budget.Reserve(128*float64(1+len(result.Species)+len(result.Reactions)), "the species of all frames")
	}
}

// read takes a run through its files, and sums it up.
func (h *History) read(ctx context.Context, run *Run, paths []string) (err error) {
	source := ""
	run.reader.Warn = func(message string) { h.warn(source + message) }
	for _, path := range paths {
		if len(paths) > 1 {
			source = path + ": "
		}
		_, err := files.Read(ctx, path, func(_ context.Context, r io.Reader, _ kernels.Resources) (any, error) {
			cut, err := run.Read(r)
			if cut != nil {
				h.cut = cut.Error()
				run.reader.Warn(h.cut + "; the frames before it are kept")
			}
			return nil, err
		}, run.request.Resources)
		if err != nil {
			return err
		}
	}
	if h.Summary, err = run.Finish(); err != nil {
		return fmt.Errorf("%s: %w", paths[len(paths)-1], err)
	}
	h.totals = h.Summary.Tables()
	return nil
}

// appendRows adds to a table, which takes its name and its columns from the first rows if it has none.
func appendRows(all, more *table.Table) {
	if all.Name == "" {
		all.Name = more.Name
	}
	if all.Columns == nil {
		all.Columns = more.Columns
		return
	}
	for k := range all.Columns {
		switch column := &all.Columns[k]; values := more.Columns[k].Values.(type) {
		case []int32:
			column.Values = append(column.Values.([]int32), values...)
		case []int64:
			column.Values = append(column.Values.([]int64), values...)
		case []float64:
			column.Values = append(column.Values.([]float64), values...)
		case []string:
			column.Values = append(column.Values.([]string), values...)
		}
	}
}

// Figures are those of the last frame, with what is said of one cut short, and those of the summary.
func (h *History) Figures() *table.Table {
	figures, totals := h.last.Figures(), h.Summary.Figures()
	figures.Columns = insertAfter(figures.Columns, "seconds",
		totals.Columns[0], table.Column{Name: "truncated", Values: []string{h.cut}})
	for _, column := range totals.Columns {
		if _, has := figures.Column(column.Name); !has {
			figures.Columns = append(figures.Columns, column)
		}
	}
	return figures
}

// Tables has "frames" and those of the summary, besides those of one frame.
func (h *History) Tables() []*table.Table {
	warnings := slices.Concat(h.warnings, h.totals[2].Columns[0].Values.([]string))
	return slices.Concat([]*table.Table{&h.species, &h.reactions}, slices.DeleteFunc(h.last.Tables()[2:], isWarnings),
		[]*table.Table{&h.frames, h.totals[0], h.totals[1], warningsTable(warnings)})
}
