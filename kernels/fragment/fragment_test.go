package fragment

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func must(t rapid.TB, s *molecule.System, o Options) *Result {
	r, err := Solve(context.Background(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// image is an atom, some cells away.
type image struct {
	atom  int
	cells [3]int
}

func shifted(s *molecule.System, at image) lattice.Vector {
	p := s.Positions[at.atom]
	for axis, steps := range at.cells {
		p = lattice.Add(p, float64(steps), s.Cell.Vectors[axis])
	}
	return p
}

// bondedImages tries every image of every atom, up to five cells away.
func bondedImages(s *molecule.System, i int) (found []image) {
	for code := range 11 * 11 * 11 {
		cells, allowed := [3]int{code%11 - 5, code/11%11 - 5, code/121 - 5}, true
		for axis, steps := range cells {
			allowed = allowed && (steps == 0 || s.Cell.Periodic[axis])
		}
		for j := 0; j < len(s.Elements) && allowed; j++ {
			d := lattice.Length(lattice.Add(shifted(s, image{j, cells}), -1, s.Positions[i]))
			if d > 0 && d <= 1.25*(s.Elements[i].Radius()+s.Elements[j].Radius()) {
				found = append(found, image{j, cells})
			}
		}
	}
	return found
}

type bruteForce struct {
	labels, spans []int32
	centres       []lattice.Vector
	pairs         map[[2]int]bool
}

func (b *bruteForce) walk(s *molecule.System, first int) {
	queue, cells, label := []image{{atom: first}}, map[int][3]int{first: {}}, int32(len(b.spans))
	b.labels[first], b.spans = label, append(b.spans, 0)
	moment, mass := lattice.Vector{}, 0.0
	for ; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		moment, mass = lattice.Add(moment, s.Elements[at.atom].Mass(), shifted(s, at)), mass+s.Elements[at.atom].Mass()
		for _, next := range bondedImages(s, at.atom) {
			if at.atom < next.atom {
				b.pairs[[2]int{at.atom, next.atom}] = true
			}
			for axis := range next.cells {
				next.cells[axis] += at.cells[axis]
			}
			if known, seen := cells[next.atom]; !seen {
				cells[next.atom], b.labels[next.atom], queue = next.cells, label, append(queue, next)
			} else if known != next.cells {
				b.spans[label] = 1
			}
		}
	}
	b.centres = append(b.centres, lattice.Add(lattice.Vector{}, 1/mass, moment))
}

// drawSystem gives atoms within a cell, and the same atoms each moved by whole cells.
func drawSystem(t *rapid.T) (wrapped, unwrapped *molecule.System) {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	s := &molecule.System{}
	for axis := range 3 {
		s.Cell.Periodic[axis] = random.IntN(4) > 0
		s.Cell.Vectors[axis][axis] = 1.2 * math.Pow(12, random.Float64())
		for c := range axis {
			s.Cell.Vectors[axis][c] = (random.Float64() - 0.5) * min(s.Cell.Vectors[c][c], s.Cell.Vectors[axis][axis])
		}
	}
	far := *s
	for range rapid.IntRange(1, 24).Draw(t, "atoms") {
		var p, shift lattice.Vector
		for axis, edge := range s.Cell.Vectors {
			if p = lattice.Add(p, random.Float64(), edge); s.Cell.Periodic[axis] {
				shift = lattice.Add(shift, float64(random.IntN(41)-20), edge)
			}
		}
		s.Elements = append(s.Elements, []molecule.Element{1, 1, 6, 8}[random.IntN(4)])
		s.Positions, far.Positions = append(s.Positions, p), append(far.Positions, lattice.Add(p, 1, shift))
	}
	far.Elements = s.Elements
	return s, &far
}

func TestAgainstBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, unwrapped := drawSystem(t)
		want := bruteForce{labels: slices.Repeat([]int32{-1}, len(s.Elements)), pairs: map[[2]int]bool{}}
		for i := range want.labels {
			if want.labels[i] < 0 {
				want.walk(s, i)
			}
		}
		got := must(t, unwrapped, DefaultOptions())
		if !slices.Equal(got.Labels, want.labels) || got.Bonds != len(want.pairs) || !slices.Equal(got.spans, want.spans) {
			t.Fatalf("got %v, %d bonds, spans %v; want %v", got.Labels, got.Bonds, got.spans, want)
		}
		cell, _ := lattice.New(s.Cell.Vectors, s.Cell.Origin, s.Cell.Periodic)
		for f, centre := range want.centres {
			found := lattice.Vector{got.centres[0][f], got.centres[1][f], got.centres[2][f]}
			if want.spans[f] == 0 && lattice.Length(cell.Between(&centre, &found)) > 1e-9 {
				t.Fatalf("fragment %d is at %v, not %v", f, found, centre)
			}
		}
	})
}

func TestOpenSpaceAgreesWithALargeCell(t *testing.T) {
	for _, n := range []int{100, 3000} {
		s := liquid(n, true)
		s.Cell.Vectors = [3][3]float64{{99}, {0, 99}, {0, 0, 99}}
		o := DefaultOptions()
		o.Scale = 2
		boxed := must(t, s, o)
		if s.Cell.Periodic = [3]bool{}; !slices.Equal(must(t, s, o).Labels, boxed.Labels) {
			t.Errorf("the labels of %d atoms differ", n)
		}
	}
}

func TestListedBondsAgainstRelabelling(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.Int32Range(1, 30).Draw(t, "atoms")
		s, o := &molecule.System{Elements: slices.Repeat([]molecule.Element{6}, int(n)), Bonds: [][2]int32{}}, DefaultOptions()
		o.Mask = rapid.SliceOfN(rapid.Bool(), int(n), int(n)).Draw(t, "mask")
		lowest, distinct := make([]int32, n), map[[2]int32]bool{}
		for i := range lowest {
			lowest[i] = int32(i)
		}
		for range rapid.IntRange(0, 60).Draw(t, "bonds") {
			i, j, order := rapid.Int32Range(0, n-1).Draw(t, "i"), rapid.Int32Range(0, n-1).Draw(t, "j"), rapid.Float64Range(0, 1).Draw(t, "order")
			s.Bonds, s.Orders = append(s.Bonds, [2]int32{i, j}), append(s.Orders, order)
			if a, b := lowest[i], lowest[j]; order >= o.MinOrder && o.Mask[i] && o.Mask[j] && i != j {
				distinct[[2]int32{min(i, j), max(i, j)}] = true
				for k, label := range lowest {
					if label == max(a, b) {
						lowest[k] = min(a, b)
					}
				}
			}
		}
		r := must(t, s, o)
		for i, label := range r.Labels {
			if o.Mask[i] != (label >= 0) || o.Mask[i] && slices.Index(r.Labels, label) != int(lowest[i]) || r.Bonds != len(distinct) {
				t.Fatalf("got %v and %d bonds; want %v and %d", r.Labels, r.Bonds, lowest, len(distinct))
			}
		}
	})
}

func TestThreadsAndTheCurveChangeNothing(t *testing.T) {
	s, o := liquid(curvePaysFrom*21/20, true), DefaultOptions()
	o.Scale, o.Threads = 1.9, 1 // joins many molecules
	one := must(t, s, o)
	o.Threads = 3
	three := must(t, s, o)
	if !reflect.DeepEqual(one.Tables(), three.Tables()) {
		t.Error("the threads change the tables")
	}
	bonds, err := molecule.FindBonds(t.Context(), s, o.BondRule, o.Resources)
	if err != nil {
		t.Fatal(err)
	}
	s.Bonds = bonds.Pairs
	if listed := must(t, s, o); !slices.Equal(listed.Labels, one.Labels) || !slices.Equal(listed.Species, one.Species) || len(one.Species) < 5 {
		t.Errorf("listed bonds give %v, and distances %v", listed.Species, one.Species)
	}
}

func TestReactions(t *testing.T) {
	whole, broken := [][2]int32{{0, 1}, {0, 2}, {3, 4}, {3, 5}}, [][2]int32{{0, 1}, {3, 4}}
	frames := [][][2]int32{whole, broken, whole, broken, broken, {{0, 1}, {3, 4}, {2, 5}}}
	for persist, want := range map[int][][]Reaction{
		1: {nil, {{"H2O → HO + H", 2}}, {{"HO + H → H2O", 2}}, {{"H2O → HO + H", 2}}, nil, {{"2 H → H2", 1}}},
		2: {nil, nil, nil, nil, {{"H2O → HO + H", 2}}, nil},
	} {
		var solver Solver
		o := DefaultOptions()
		o.Persist = persist
		for number, bonds := range frames {
			// Each frame lists its atoms in another order.
			s := &molecule.System{Elements: make([]molecule.Element, 6), IDs: make([]int64, 6)}
			for atom, e := range []molecule.Element{8, 1, 1, 8, 1, 1} {
				s.Elements[(atom+number)%6], s.IDs[(atom+number)%6] = e, int64(atom)<<40
			}
			for _, b := range bonds {
				s.Bonds = append(s.Bonds, [2]int32{(b[0] + int32(number)) % 6, (b[1] + int32(number)) % 6})
			}
			if r, err := solver.Solve(t.Context(), s, o); err != nil || !slices.Equal(r.Reactions, want[number]) {
				t.Errorf("persist %d, frame %d: %v, %v", persist, number, r, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for words, spoil := range map[string]func(*molecule.System, *Options){
		"atom 2 (counting from 1) is at": func(s *molecule.System, _ *Options) { s.Positions[1][2] = math.NaN() },
		"atomic number 0":                func(s *molecule.System, _ *Options) { s.Elements[0] = 0 },
		"flat":                           func(s *molecule.System, _ *Options) { s.Cell.Vectors[1] = s.Cell.Vectors[0] },
		"joins atoms 1 and 0":            func(s *molecule.System, _ *Options) { s.Bonds = [][2]int32{{0, -1}} },
		"they overlap":                   func(s *molecule.System, _ *Options) { clear(s.Positions) },
		"no bonds are listed":            func(_ *molecule.System, o *Options) { o.Bonds = molecule.Listed },
		"not a pair":                     func(_ *molecule.System, o *Options) { o.Cutoffs = map[string]float64{"CH": 1} },
		"the mask has 1":                 func(_ *molecule.System, o *Options) { o.Mask = []bool{true} },
		"the region":                     func(_ *molecule.System, o *Options) { o.Region = []float64{0, 1} },
		"would need":                     func(_ *molecule.System, o *Options) { o.MemoryLimit = 1000 },
	} {
		s, o := liquid(30000, false), DefaultOptions()
		spoil(s, &o)
		_, err := Solve(t.Context(), s, o)
		if !errors.Is(err, kernels.ErrInvalidInput) && !errors.Is(err, kernels.ErrLimit) || !strings.Contains(err.Error(), words) {
			t.Errorf("want %q, got %v", words, err)
		}
	}
}

func TestSkippingTheCentresChangesNothingElse(t *testing.T) {
	endless := 0
	rapid.Check(t, func(t *rapid.T) {
		_, s := drawSystem(t)
		o := DefaultOptions()
		o.Species = BySMILES
		want := must(t, s, o)
		o.SkipCentres = true
		got := must(t, s, o)
		if !slices.Equal(got.Species, want.Species) || !slices.Equal(got.spans, want.spans) {
			t.Fatalf("%v with the spans %v, not %v with %v", got.Species, got.spans, want.Species, want.spans)
		}
		if x, _ := got.Tables()[2].Column("x"); got.Fragments > 0 && !math.IsNaN(x.Values.([]float64)[0]) {
			t.Fatal("there are centres")
		}
		if spans, _ := got.Tables()[2].Column("spans"); slices.Contains(spans.Values.([]int32), 0) {
			t.Fatal("the table calls a fragment finite, which it cannot know")
		}
		if slices.Contains(want.spans, 1) {
			endless++
		}
	})
	if endless == 0 {
		t.Error("no fragment was endless")
	}
}
