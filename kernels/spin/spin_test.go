package spin

import (
	"context"
	"errors"
	"maps"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// drawChain draws a uniform chain, or any bonds and fields. Its numbers add up with no rounding.
func drawChain(t *rapid.T, most int) Chain {
	model := rapid.SampledFrom([]Model{Full, Sz, Field}).Draw(t, "model")
	c := DefaultChain(model, rapid.IntRange(2, most).Draw(t, "sites"))
	if c.J, c.Delta, c.Hz = -3, float64(rapid.IntRange(0, 2).Draw(t, "delta")), 0.5; c.Model == Sz {
		c.Up = rapid.IntRange(0, c.Sites).Draw(t, "up")
	}
	if rapid.IntRange(0, 2).Draw(t, "kind") == 0 {
		c.Open = rapid.Bool().Draw(t, "open") || c.Sites == 2
		return c
	}
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	number := func() float64 { return float64(random.IntN(7)-3) / 2 }
	c.Terms = new(Terms)
	for range 1 + random.IntN(min(c.Sites*c.Sites, 140)) {
		i := random.IntN(c.Sites)
		j := (i + 1 + random.IntN(c.Sites-1)) % c.Sites
		c.Terms.Couplings = append(c.Terms.Couplings, Coupling{[2]int{i, j}, number(), number()})
	}
	for range c.Sites {
		if c.Terms.SiteHz = append(c.Terms.SiteHz, number()); c.Model == Field {
			c.Terms.SiteHx = append(c.Terms.SiteHx, number()*float64(random.IntN(2)))
		}
	}
	return c
}

// byDefinition gives the row of a state, by the states of its columns.
func byDefinition(c Chain, s int64) map[int64]float64 {
	terms := Terms{SiteHx: slices.Repeat([]float64{c.Hx}, c.Sites), SiteHz: slices.Repeat([]float64{c.Hz}, c.Sites)}
	for i := range c.Sites {
		if j := (i + 1) % c.Sites; j > 0 || !c.Open {
			terms.Couplings = append(terms.Couplings, Coupling{[2]int{i, j}, 1, c.Delta})
		}
	}
	if c.Terms != nil {
		terms = *c.Terms
	}
	row, spin := map[int64]float64{}, func(site int) float64 { return float64(s>>site&1) - 0.5 }
	for _, bond := range terms.Couplings {
		i, j := bond.Sites[0], bond.Sites[1]
		row[s] += c.J * bond.J * bond.Delta * spin(i) * spin(j)
		row[s^1<<i^1<<j] += c.J * bond.J * (0.25 - spin(i)*spin(j))
	}
	for site, hz := range terms.SiteHz {
		row[s] += hz * spin(site)
	}
	for site, hx := range terms.SiteHx {
		row[s^1<<site] += hx / 2
	}
	maps.DeleteFunc(row, func(_ int64, value float64) bool { return value == 0 })
	return row
}

func solved(t *rapid.T, c Chain, o Options) (r *Result, states []int64) {
	r, err := Solve(context.Background(), c, o)
	if err != nil {
		t.Fatal(err)
	}
	states = make([]int64, r.Size())
	if err := r.States(context.Background(), 0, states, o.Resources); err != nil {
		t.Fatal(err)
	}
	return r, states
}

func drawOrder(t *rapid.T, c Chain) Order {
	return rapid.SampledFrom([]Order{Arithmetic, Evbit, Bitcount, Evbitcount, Resabit}[:5-c.Sites%2]).Draw(t, "order")
}

func TestRowsAreThoseOfTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, ctx, all := drawChain(t, MostSites), context.Background(), kernels.Resources{}
		r, err := Solve(ctx, c, Options{Order: drawOrder(t, c)})
		if err != nil {
			t.Fatal(err)
		}
		rows := min(r.Size(), 70)
		begin, states, again := rapid.Int64Range(0, r.Size()-rows).Draw(t, "begin"), make([]int64, rows), make([]int64, rows)
		room := int(rows) * r.longestRow()
		offsets, columns, values := make([]int64, rows+1), make([]int64, room), make([]float64, room)
		if err := errors.Join(r.States(ctx, begin, states, all), r.Positions(ctx, states, again, all), Rows(ctx, r.Hamiltonian, begin, offsets, columns, values, all)); err != nil {
			t.Fatal(err)
		}
		for k, s := range states {
			got := map[int64]float64{}
			for at := offsets[k]; at < offsets[k+1]; at++ {
				got[int64(r.state(columns[at]))] = values[at]
			}
			if again[k] != begin+int64(k) || !maps.Equal(got, byDefinition(c, s)) || !slices.IsSorted(columns[offsets[k]:offsets[k+1]]) {
				t.Fatalf("state %b, at %d: %v in %v", s, again[k], got, columns[offsets[k]:offsets[k+1]])
			}
		}
	})
}

func TestTheThesisListForResabit(t *testing.T) {
	b, err := newBasis(new(DefaultChain(Full, 10)), Resabit)
	if err != nil || !slices.Equal(b.sectors, []int{5, 1, 9, 3, 7, 4, 0, 2, 8, 10, 6}) {
		t.Error(b.sectors, err)
	}
}

func checkScore(t *rapid.T, c Chain, r *Result, states []int64) (blocks []int32) {
	blocks, sizes := make([]int32, len(states)), make([]int64, r.Parts)
	if err := r.Blocks(context.Background(), states, blocks, kernels.Resources{}); err != nil {
		t.Fatal(err)
	}
	var ends, all, volume int64
	for row, s := range states {
		others := map[int32]bool{}
		for column := range byDefinition(c, s) {
			if block := blocks[r.row(uint64(column))]; block != blocks[row] {
				ends, others[block] = ends+1, true
			}
			all += int64(min(bits.OnesCount64(uint64(column^s)), 1))
		}
		volume += int64(len(others))
		sizes[blocks[row]]++
	}
	if r.Cut != ends/2 || r.Volume != volume || r.Edges() != all/2 || !slices.Equal(r.Sizes, sizes) || slices.Min(sizes) == 0 {
		t.Fatalf("%+v; want cut %d, volume %d, sizes %v", r, ends/2, volume, sizes)
	}
	return blocks
}

func TestScoresAreThoseOfTheWholeGraph(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := drawChain(t, 8)
		whole, _ := solved(t, c, Options{})
		o := Options{Parts: rapid.IntRange(1, int(min(whole.Size(), 20))).Draw(t, "parts"), Order: drawOrder(t, c)}
		ranges, states := solved(t, c, o)
		if checkScore(t, c, ranges, states); ranges.layout == byValue && ranges.arithmeticCut() != ranges.Cut {
			t.Fatalf("the closed form gives %d, not %d", ranges.arithmeticCut(), ranges.Cut)
		}
		o.Order, o.Imbalance = "", rapid.SampledFrom([]float64{0, 0.03, 0.3}).Draw(t, "imbalance")
		best, states := solved(t, c, o)
		o.Initial = checkScore(t, c, best, states)
		given, _ := solved(t, c, o)
		if checkScore(t, c, given, states); best.Imbalance > o.Imbalance || best.layout == byValue && best.Cut > best.arithmeticCut() {
			t.Fatalf("%+v is off balance, or worse than ranges of rows", best)
		}
	})
}

func TestPartsTogetherGiveTheProduct(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, ctx := drawChain(t, 7), context.Background()
		whole, _ := solved(t, c, Options{})
		o := Options{Parts: rapid.IntRange(1, int(min(whole.Size(), 7))).Draw(t, "parts"), Imbalance: 0.1}
		if rapid.Bool().Draw(t, "ranges") {
			o.Order = drawOrder(t, c)
		}
		r, _ := solved(t, c, o)
		x, want, parts := make([]float64, r.Size()), make([]float64, r.Size()), make([]*Part, o.Parts)
		for row := range x {
			x[row] = float64(row * row % 17)
		}
		err := r.Apply(ctx, 0, x, want, o.Resources)
		for block := 0; block < o.Parts && err == nil; block++ {
			parts[block], err = r.Part(ctx, block, o.Resources)
		}
		if err != nil {
			t.Fatal(err)
		}
		for block, p := range parts {
			rows := slices.Clone(p.Rows)
			for _, other := range parts {
				for _, sent := range other.Send {
					if int(sent.Block) == block {
						rows = append(rows, other.Rows[sent.Row])
					}
				}
			}
			for k, row := range p.Rows {
				places, values := p.Matrix.Row(k)
				for at, place := range places {
					want[row] -= values[at] * x[rows[place]]
				}
			}
		}
		if slices.Min(want) != 0 || slices.Max(want) != 0 {
			t.Fatalf("%v is left over", want)
		}
	})
}
