package main

import (
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/report"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

func isOfSummary(name string) bool { return name == "reaction_totals" || name == "lifetimes" }

// frameTables is a frame's result, which makes the long tables only if they are asked for.
type frameTables struct {
	*fragment.Result
	long bool
	// warnings has those of the files since the frame before.
	warnings []string
}

func (f frameTables) Tables() []*table.Table {
	warnings := &table.Table{Name: "warnings", Columns: []table.Column{{Name: "message", Values: f.warnings}}}
	if f.long {
		return append(f.Result.Tables()[:4], warnings)
	}
	return []*table.Table{f.SpeciesTable(), f.ReactionTable(), warnings}
}

// allTables has the names that --table may ask for.
type allTables struct{ *fragment.Result }

func (a allTables) Tables() []*table.Table {
	return append(a.Result.Tables(), new(fragment.Summary).Tables()[:2]...)
}

// runTotals is a summary with the warnings of the files, too.
type runTotals struct {
	*fragment.Summary
	warnings []string
}

func (r runTotals) Tables() []*table.Table {
	tables := r.Summary.Tables()
	tables[2].Columns[0].Values = slices.Concat(r.warnings, report.Warnings(r.Summary))
	return tables
}

// saveSummary drafts the files that are of the whole run.
func (o *fragmentsRequest) saveSummary(ctx context.Context, s *session, out *streams, totals runTotals) error {
	if err := out.add(totals, "", 0); err != nil {
		return err
	}
	if o.productsPath != "" {
		err := s.drafts.Write(o.productsPath, func(w io.Writer) error {
			return trajectory.WriteProducts(ctx, w, totals.Summary)
		})
		if err != nil {
			return err
		}
	}
	return s.drawIn(o.networkPath, func() *plot.Picture { return plot.Network(totals.Tables()[0]) })
}

// showSummary prints the tables of the run that were asked for. As JSON, they are one more object after the frames'.
func showSummary(s *session, source string, totals runTotals) error {
	s.showWarnings(source, totals.Summary)
	shown, figures := s.shownTables(totals), totals.Figures()
	figure := func(k int) any { return figures.Columns[k].At(0) }
	switch s.bar.erase(); {
	case s.json && slices.ContainsFunc(s.tables, isOfSummary):
		return report.JSON(s.stdout, figures, report.Warnings(totals), shown)
	case s.json || s.quiet || figure(0) == int64(1) && shown == nil:
		return nil
	}
	return s.showLine(fmt.Sprintf("run: frames %d, duration %.6g (%s), reaction events %d, undone at once %d",
		figure(0), figure(1), figure(2), figure(3), figure(4)), totals)
}

// speciesSample keeps the species of evenly spaced frames and of the last, for a picture of a run of any length.
type speciesSample struct {
	tables []*table.Table
	last   *table.Table
	// seen counts the frames, and halvings how often the sample has been thinned.
	seen, halvings int
}

func (s *speciesSample) add(r *fragment.Result) {
	const mostFrames = 2048
	s.last = r.SpeciesTable()
	s.last.Columns = append(s.last.Columns,
		table.Column{Name: "time", Values: slices.Repeat([]float64{r.Time}, len(r.Species))},
		table.Column{Name: "time_unit", Values: slices.Repeat([]string{r.TimeUnit}, len(r.Species))})
	if s.seen%(1<<s.halvings) == 0 {
		s.tables, s.last = append(s.tables, s.last), nil
	}
	if s.seen++; len(s.tables) > mostFrames {
		for k := 0; k < len(s.tables); k += 2 {
			s.tables[k/2] = s.tables[k]
		}
		s.tables, s.halvings = slices.Delete(s.tables, (len(s.tables)+1)/2, len(s.tables)), s.halvings+1
	}
}

func (s *speciesSample) picture(names []string) *plot.Picture {
	if s.last != nil {
		return plot.SomeSpecies(names, append(s.tables, s.last)...)
	}
	return plot.SomeSpecies(names, s.tables...)
}
