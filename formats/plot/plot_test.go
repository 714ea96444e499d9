package plot

import (
	"bytes"
	"errors"
	"image/png"
	"math"
	"regexp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func tableOf(namesAndValues ...any) *table.Table {
	t := new(table.Table)
	for pair := range slices.Chunk(namesAndValues, 2) {
		t.Columns = append(t.Columns, table.Column{Name: pair[0].(string), Values: pair[1]})
	}
	return t
}

func textsOf(p *Picture) (texts []string) {
	for _, match := range regexp.MustCompile(`>([^<>]+)</text>`).FindAllStringSubmatch(p.SVG(), -1) {
		texts = append(texts, match[1])
	}
	return texts
}

func TestPicturesExplainThemselvesAndFit(t *testing.T) {
	m := &sparse.Matrix{Rows: 2, Cols: 2, Offsets: []int64{0, 2, 3}, Indices: []int32{0, 1, 1}}
	m.Values = []float64{2, 0.1, 1}
	water := &molecule.System{Elements: []molecule.Element{8, 1, 1}, Positions: [][3]float64{{}, {0.96}, {0, 0.96}}}
	structure, err := bondorder.Solve(t.Context(), water, bondorder.DefaultOptions())
	if err != nil {
		t.Fatal(err)
	}
	rounds := tableOf("iteration", []int64{17, 18, 19}, "idempotency_error", []float64{0.1, 1e-4, 1e-9})
	species := tableOf("frame", []int64{1, 0}, "timestep", []int64{50, 0},
		"formula", []string{"HO", "H2O"}, "count", []int64{2, 1})
	for _, c := range []struct {
		picture *Picture
		texts   []string
	}{
		{Convergence(rounds), []string{"iteration", "17", "19", "idempotency_error (orbitals)", "|Tr(X − X²)|"}},
		{Loads(tableOf("rank", []int32{7, 9}, "time", []float64{1, 2}), "time"), []string{"rank", "7", "9", "mean"}},
		{Species(species), []string{"timestep (MD steps)", "molecules", "H2O", "HO", "50"}},
		{Columns(species, "formula", "count"), []string{"formula", "H2O", "count (molecules)"}},
		{Molecule(water, structure), []string{"long axis (Å)", "short axis (Å)", "single"}},
		{Spin(t.Context(), spin.DefaultChain(spin.Full, 4)), []string{"row (state)", "column (state)", "nonzero"}},
		{
			Row(Sparsity("H", m, nil), Sparsity("P", m, []int32{0, 1}), Convergence(rounds), Species(species)),
			[]string{"row", "column", "|element| (units of the matrix)", "1e-05", "halo"},
		},
	} {
		var out bytes.Buffer
		if err := c.picture.Write(&out, "png"); err != nil {
			t.Fatal(err)
		}
		if size, err := png.DecodeConfig(&out); err != nil || size.Width > 1000 {
			t.Errorf("the picture with %q is %d pixels wide (%v)", c.texts, size.Width, err)
		}
		texts := textsOf(c.picture)
		for _, text := range c.texts {
			if !slices.Contains(texts, text) {
				t.Errorf("%q is not among %q", text, texts)
			}
		}
	}
}

func TestAnEmptyTableIsDrawnAndAWrongOneRefused(t *testing.T) {
	none := tableOf("iteration", []int64{}, "idempotency_error", []float64{})
	for _, p := range []*Picture{
		Convergence(none), Loads(none, "iteration"), Columns(none, "iteration"), Species(none),
	} {
		if !regexp.MustCompile("the table has no rows</text>").MatchString(p.SVG()) {
			t.Errorf("an empty table gives %q", textsOf(p))
		}
	}
	words := tableOf("a", []string{"b"})
	for _, p := range []*Picture{
		Convergence(nil), Loads(words, "a"), Columns(none, "x"), Columns(words, "", "a"), Species(nil),
	} {
		if !errors.Is(p.Err, kernels.ErrInvalidInput) {
			t.Errorf("a wrong table gives %v", p.Err)
		}
	}
}

func TestAComplexElementIsDrawnByItsModulus(t *testing.T) {
	m := &sparse.Matrix{Rows: 1, Cols: 1, Offsets: []int64{0, 1}, Indices: []int32{0}}
	m.Values, m.Imaginary = []float64{3}, []float64{-4}
	if p := Sparsity("", m, nil); p.Err != nil || p.Records()[1][2] != "5" {
		t.Error(p.Err, p.Records())
	}
}

func TestAReactantIsAmongTheSpecies(t *testing.T) {
	products := []string{"a", "b", "c", "d", "e", "f", "g", "h", "i"}
	p := Species(
		tableOf("timestep", []int64{0}, "formula", []string{"RDX"}, "count", []int64{1}),
		tableOf("timestep", slices.Repeat([]int64{5}, 9), "formula", products, "count", slices.Repeat([]int64{3}, 9)))
	if records := p.Records(); records[0][1] != "RDX" || records[1][1] != "1" || records[2][1] != "0" {
		t.Errorf("the picture has %q", records)
	}
}

func TestAnyNumbersMakeASmallPicture(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		special := rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)})
		number := rapid.OneOf(rapid.Float64Range(-1e30, 1e30), special)
		some := rapid.SliceOfN(number, 1, 5).Draw(t, "values")
		y := slices.Repeat(some, rapid.SampledFrom([]int{1, 2000}).Draw(t, "repeats"))
		x := rapid.SampledFrom([]string{"", "y"}).Draw(t, "x")
		for _, p := range []*Picture{Columns(tableOf("y", y), x, "y"), Loads(tableOf("y", y), "y")} {
			var out bytes.Buffer
			if err := p.Write(&out, "svg"); err != nil || out.Len() > 200000 {
				t.Fatalf("%d bytes, and %v", out.Len(), err)
			}
		}
	})
}

func TestCountsHaveWholeTicks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.Float64Range(-1e9, 1e9).Draw(t, "low")
		ticks := wholeTicks{}.Ticks(low, low+rapid.Float64Range(1, 1e9).Draw(t, "span"))
		labels := map[string]bool{}
		for _, tick := range ticks {
			if labels[tick.Label] = true; tick.Value != math.Round(tick.Value) {
				t.Fatal(ticks)
			}
		}
		if len(ticks) == 0 || len(labels) != len(ticks) {
			t.Fatal(ticks)
		}
	})
}
