package spin

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestLatticesHaveTheirNeighbours(t *testing.T) {
	// The sites, the nearest and the next-nearest pairs on a torus, and the same with open ends.
	for name, want := range map[string][5]int{
		"chain:9":        {9, 9, 9, 8, 7},
		"ladder:5":       {10, 15, 10, 13, 8},
		"ladder:2x5":     {10, 15, 10, 13, 8},
		"Square:4X3":     {12, 24, 24, 17, 12},
		"square:7x1":     {7, 7, 0, 6, 0},
		"triangular:5x5": {25, 75, 75, 56, 40},
		"kagome:3x3":     {27, 54, 54, 43, 32},
	} {
		got := [5]int{}
		for k, couplings := range [4][2]float64{{1, 0}, {0, 1}, {1, 0}, {0, 1}} {
			c := DefaultChain(Full, 0)
			c.Lattice, c.J, c.J2, c.Open = name, couplings[0], couplings[1], k >= 2
			r, err := Solve(context.Background(), c, Options{})
			if err != nil {
				t.Fatal(err)
			}
			got[0], got[1+k] = r.Sites(), len(r.bonds)
		}
		if got != want {
			t.Errorf("%s has %v, not %v", name, got, want)
		}
	}
}

func TestBadModelsAreNamed(t *testing.T) {
	bonds := func(sites ...[2]int) *Terms {
		terms := &Terms{Couplings: []Coupling{}}
		for _, pair := range sites {
			terms.Couplings = append(terms.Couplings, Coupling{pair, 1, 1})
		}
		return terms
	}
	for words, spoil := range map[string]func(*Chain){
		"honeycomb":              func(c *Chain) { c.Lattice = "honeycomb:2x2" },
		"as in square:4x3":       func(c *Chain) { c.Lattice = "square:4" },
		`"-2" is not a number`:   func(c *Chain) { c.Lattice = "square:-2x-2" },
		"square:3x3 has 9":       func(c *Chain) { c.Lattice = "square:3x3" },
		"the limit is 56":        func(c *Chain) { c.Lattice, c.Sites = "kagome:9000x9000", 0 },
		"j2 is NaN":              func(c *Chain) { c.J2 = math.NaN() },
		"0 couplings":            func(c *Chain) { c.Terms = bonds() },
		"from 0 to 3":            func(c *Chain) { c.Terms = bonds([2]int{0, 1}, [2]int{3, 4}) },
		"site 2 to itself":       func(c *Chain) { c.Terms = bonds([2]int{2, 2}) },
		"cannot go with lattice": func(c *Chain) { c.Terms, c.J2 = bonds([2]int{0, 1}), 1 },
		"J +Inf":                 func(c *Chain) { c.Terms = bonds([2]int{0, 1}); c.Terms.Couplings[0].J = math.Inf(1) },
		"site_hz has 1 fields":   func(c *Chain) { c.Terms = &Terms{SiteHz: []float64{1}} },
		"NaN at site 1":          func(c *Chain) { c.Terms = &Terms{SiteHz: []float64{0, math.NaN(), 0, 0}} },
		"only the model field":   func(c *Chain) { c.Terms = &Terms{SiteHx: []float64{0, 1, 0, 0}} },
	} {
		c := DefaultChain(Sz, 4)
		spoil(&c)
		_, err := Solve(context.Background(), c, Options{})
		if !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%s: %v", words, err)
		}
	}
}

func TestMoreElementsThanAnInt64HoldsAreRefused(t *testing.T) {
	c := DefaultChain(Full, MostSites)
	c.Terms = new(Terms)
	for i := range c.Sites {
		for j := range i {
			c.Terms.Couplings = append(c.Terms.Couplings, Coupling{[2]int{i, j}, 1, 1})
		}
	}
	if _, err := Solve(context.Background(), c, Options{}); !errors.Is(err, kernels.ErrLimit) {
		t.Error(err)
	}
}

func TestLargerPartitionsHaveTheFiguresOfTheirRows(t *testing.T) {
	ctx := context.Background()
	cases := []struct {
		model   Model
		lattice string
		parts   int
	}{{Sz, "square:4x4", 5}, {Field, "kagome:2x2", 6}, {Sz, "triangular:4x4", 300}, {Sz, "chain:20", 2048}}
	if testing.Short() {
		cases = cases[:1]
	}
	for _, each := range cases {
		c, o := DefaultChain(each.model, 0), DefaultOptions()
		c.Lattice, o.Parts, o.Threads = each.lattice, each.parts, 1
		r, err := Solve(ctx, c, o)
		if err != nil {
			t.Fatal(err)
		}
		o.Threads = 3
		again, againErr := Solve(ctx, c, o)
		states, blocks := make([]int64, r.Size()), make([]int32, r.Size())
		err = errors.Join(againErr, r.States(ctx, 0, states, o.Resources), r.Blocks(ctx, states, blocks, o.Resources))
		recounted, recountErr := Solve(ctx, c, Options{Initial: blocks})
		ranges, rangesErr := Solve(ctx, c, Options{Order: Arithmetic, Parts: o.Parts})
		if err := errors.Join(err, recountErr, rangesErr); err != nil {
			t.Fatal(err)
		}
		for _, other := range []*Result{again, recounted} {
			if other.Cut != r.Cut || other.Volume != r.Volume || !slices.Equal(other.Sizes, r.Sizes) {
				t.Errorf("%v: cut %d and volume %d, but also %d and %d", each, r.Cut, r.Volume, other.Cut, other.Volume)
			}
		}
		if r.Imbalance > o.Imbalance || r.Cut >= ranges.Cut {
			t.Errorf("%v: imbalance %v, and cut %d beside %d for ranges", each, r.Imbalance, r.Cut, ranges.Cut)
		}
	}
}
