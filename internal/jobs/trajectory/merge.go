package trajectory

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// warning is one from the reading of a file. Its fields are exported to be sent.
type warning struct {
	File    int
	Message string
	// AtEnd says that it is about the end of the file.
	AtEnd bool
}

// noFile stands for the topology, whose warnings name it.
const noFile = -1

func (r *sharedRun) warn(file int, message string) {
	r.warnings = append(r.warnings, warning{File: file, Message: message})
}

// report is what a rank tells the others of its frames.
type report struct {
	Frames, Species, Reactions table.Table
	// Last has the columns of the tables of its last frame, with no rows.
	Last     []table.Table
	Cut      string
	Warnings []warning
	// Worded has the warnings of a rank that has read all files alone.
	Worded []string
}

// lastFrame is a rank's rows of the last frame of a run, with the figures of the whole.
type lastFrame struct {
	figures *table.Table
	tables  []*table.Table
}

func (l lastFrame) Figures() *table.Table  { return rowsOf(l.figures, 0, 1) }
func (l lastFrame) Tables() []*table.Table { return slices.Clone(l.tables) }

// merge makes the history of the run from those of the ranks. If they read parts of frames, each has it all already.
func (r *sharedRun) merge(own *History, solver *fragment.Solver, byParts bool) (*History, error) {
	h := newHistory()
	err := r.together(func(g *group.Group) error {
		team, err := parallel.NewTeam(r.ctx, r.request.Resources)
		parallel.Must(err)
		mine := report{Cut: cmp.Or(own.cut, r.cut), Warnings: r.warnings, Worded: own.warnings}
		var tables []*table.Table
		if own.last != nil {
			tables = withNumbers(own.last.Tables())
		}
		if tables != nil && (!byParts || g.Rank() == 0) {
			mine.Frames, mine.Species, mine.Reactions = own.frames, own.species, own.reactions
			for _, t := range tables {
				mine.Last = append(mine.Last, *rowsOf(t, 0, 0))
			}
		}
		reports, lastRank := group.GatherValue(g, team, mine), 0
		for rank := range reports {
			if theirs := &reports[rank]; theirs.Last != nil {
				appendRows(&h.frames, &theirs.Frames)
				appendRows(&h.species, &theirs.Species)
				appendRows(&h.reactions, &theirs.Reactions)
				h.cut, lastRank = theirs.Cut, rank
			}
		}
		// A rank with no atoms cannot tell whether a frame has ids, so it takes the columns from one that has some.
		if g.Rank() != lastRank && (!byParts || tables[atomsAt].Rows() == 0) {
			tables = nil
			for k := range reports[lastRank].Last {
				tables = append(tables, &reports[lastRank].Last[k])
			}
			if byParts {
				tables[fragmentsAt] = own.last.Tables()[fragmentsAt]
			}
		}
		figures := rowsOf(&h.frames, h.frames.Rows()-1, h.frames.Rows())
		figures.Name, h.last = "figures", lastFrame{figures, tables}
		h.warnings, h.Summary = r.worded(reports), solver.Summary(r.request.Products)
		h.totals = h.Summary.Tables()
		return nil
	})
	if err != nil {
		return nil, err
	}
	return h, nil
}

// The places of two tables among those of a frame.
const fragmentsAt, atomsAt = 2, 3

// withNumbers gives a whole table of fragments the column of their numbers, which a part of one has.
func withNumbers(tables []*table.Table) []*table.Table {
	t := tables[fragmentsAt]
	if _, has := t.Column("fragment"); !has {
		numbers := make([]int32, t.Rows())
		for f := range numbers {
			numbers[f] = int32(f)
		}
		column := table.Column{Name: "fragment", Values: numbers}
		tables[fragmentsAt] = &table.Table{Name: t.Name, Columns: append(slices.Clip(t.Columns), column)}
	}
	return tables
}

func rowsOf(t *table.Table, begin, end int) *table.Table {
	part := &table.Table{Name: t.Name, Columns: slices.Clone(t.Columns)}
	for k, column := range t.Columns {
		part.Columns[k].Values = reflect.ValueOf(column.Values).Slice3(begin, end, end).Interface()
	}
	return part
}

// worded returns the warnings of all ranks in the order of the files. Of those that differ only in the atom that
// they name, it keeps the first.
func (r *sharedRun) worded(reports []report) (messages []string) {
	var all []warning
	for _, theirs := range reports {
		all = append(all, theirs.Warnings...)
	}
	order := func(w warning) int {
		if w.AtEnd {
			return 2*w.File + 1
		}
		return 2 * w.File
	}
	slices.SortStableFunc(all, func(a, b warning) int { return order(a) - order(b) })
	seen := map[warning]bool{}
	for _, w := range all {
		gist := w
		if strings.HasPrefix(w.Message, "atom ") {
			_, gist.Message, _ = strings.Cut(w.Message, ": ")
		}
		if len(r.paths) > 1 && w.File != noFile {
			w.Message = r.paths[w.File] + ": " + w.Message
		}
		if !seen[gist] {
			seen[gist], messages = true, append(messages, w.Message)
		}
	}
	return append(messages, reports[0].Worded...)
}
