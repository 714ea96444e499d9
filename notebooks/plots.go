package notebooks

import (
	"github.com/tobgu/qframe"

	"github.com/qmdgraph/qmdgraph/formats/plot"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Plot draws some columns of a dataframe against another, as plot.Columns does.
func Plot(f qframe.QFrame, x string, y ...string) *plot.Picture {
	return drawn(f, func(t *table.Table) *plot.Picture { return plot.Columns(t, x, y...) })
}

// PlotConvergence draws a dataframe of a density matrix's table "iterations".
func PlotConvergence(iterations qframe.QFrame) *plot.Picture {
	return drawn(iterations, plot.Convergence)
}

// PlotLoads draws one column of a dataframe that has a row for each rank, block or vertex.
func PlotLoads(f qframe.QFrame, name string) *plot.Picture {
	return drawn(f, func(t *table.Table) *plot.Picture { return plot.Loads(t, name) })
}

// PlotSpecies draws dataframes of the table "species", each of one frame or of many.
func PlotSpecies(frames ...qframe.QFrame) *plot.Picture {
	tables := make([]*table.Table, len(frames))
	for k, f := range frames {
		var err error
		if tables[k], err = Table(f); err != nil {
			return &plot.Picture{Err: err}
		}
	}
	return plot.Species(tables...)
}

func drawn(f qframe.QFrame, draw func(*table.Table) *plot.Picture) *plot.Picture {
	t, err := Table(f)
	if err != nil {
		return &plot.Picture{Err: err}
	}
	return draw(t)
}
