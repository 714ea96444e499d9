package notebooks

import (
	"strings"
	"testing"

	"github.com/tobgu/qframe"

	"github.com/qmdgraph/qmdgraph/formats/plot"
)

func TestAFilteredFrameKeepsItsNumbers(t *testing.T) {
	numbers := []int{1, 71, 72}
	f := qframe.New(map[string]any{
		"iteration": numbers, "rank": numbers, "timestep": numbers, "count": []int{1, 1, 1},
		"idempotency_error": []float64{9, 0.1, 0.01}, "formula": []string{"a", "a", "a"},
	})
	f = f.Filter(qframe.Filter{Column: "idempotency_error", Comparator: "<", Arg: 1.0})
	f = f.Sort(qframe.Order{Column: "idempotency_error"})
	for name, p := range map[string]*plot.Picture{
		"Plot": Plot(f, "iteration", "count"), "PlotConvergence": PlotConvergence(f),
		"PlotLoads": PlotLoads(f, "count"), "PlotSpecies": PlotSpecies(f),
	} {
		if svg := p.SVG(); p.Err != nil || !strings.Contains(svg, ">71<") || !strings.Contains(svg, ">72<") {
			t.Errorf("%s is not drawn against 71 and 72 (%v)", name, p.Err)
		}
	}
	if broken := f.Select("absent"); Plot(broken, "").Err == nil || PlotSpecies(broken).Err == nil {
		t.Error("a dataframe's error is lost")
	}
}
