package trajectory

import (
	"context"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// History is the figures, species and reactions of every frame, and the atoms and fragments of the last.
type History struct {
	frames, species, reactions table.Table
	last                       *fragment.Result
	cut                        string
}

// History runs a request, and keeps what it finds.
func (f *Fragments) History(ctx context.Context, r io.Reader) (*History, error) {
	h, budget := &History{frames: table.Table{Name: "frames"}}, memory.NewBudget(f.MemoryLimit)
	cut, err := f.Run(ctx, r, func(result *fragment.Result) error {
		h.last = result
		appendRows(&h.frames, result.Figures())
		appendRows(&h.species, result.SpeciesTable())
		appendRows(&h.reactions, result.ReactionTable())
		return budget.Reserve(128*float64(1+len(result.Species)+len(result.Reactions)), "the species of all frames")
	})
	if cut != nil {
		h.cut = cut.Error()
	}
	return h, err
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

// Figures are those of the last frame, with the number of frames and what is said of one cut short.
func (h *History) Figures() *table.Table {
	figures := h.last.Figures()
	figures.Columns = append(figures.Columns,
		table.Column{Name: "frames", Values: []int64{int64(h.frames.Rows())}}, table.Column{Name: "truncated", Values: []string{h.cut}})
	return figures
}

// Tables has "frames" besides those of one frame. The warnings are the last frame's, and that of one cut short.
func (h *History) Tables() []*table.Table {
	last := h.last.Tables()[2:]
	warnings := warningsOf(last, "frame", h.last.Frame)
	if h.cut != "" {
		warnings = append(warnings, h.cut+"; the frames before it are kept")
	}
	return slices.Concat([]*table.Table{&h.species, &h.reactions}, slices.DeleteFunc(last, isWarnings),
		[]*table.Table{&h.frames, warningsTable(warnings)})
}
