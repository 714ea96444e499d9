package bondorder

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func solved(t *testing.T, s *molecule.System, o Options) *Result {
	t.Helper()
	r, err := Solve(t.Context(), s, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAFlatRingOfCarbonsIsBenzeneUnlessTheFrameIsReactive(t *testing.T) {
	s := &molecule.System{Elements: slices.Repeat([]molecule.Element{carbon}, 6)}
	for k := range 6 {
		sin, cos := math.Sincos(float64(k) * math.Pi / 3)
		s.Positions = append(s.Positions, [3]float64{1.39 * cos, 1.39 * sin})
	}
	if r := solved(t, s, DefaultOptions()); r.Double != 3 || r.Doubtful != 0 || slices.Min(r.AddedHydrogens) != 1 {
		t.Errorf("%+v", r)
	}
	s.Reactive = true
	if r := solved(t, s, DefaultOptions()); slices.Max(r.AddedHydrogens) != 0 || s.Hydrogens != nil {
		t.Errorf("%+v", r)
	}
}

func TestABetterTotalIsNamedOrTaken(t *testing.T) {
	formate := &molecule.System{Elements: []molecule.Element{8, 6, 8, 1}, Bonds: [][2]int32{{0, 1}, {1, 2}, {1, 3}}}
	r := solved(t, formate, DefaultOptions())
	if r.Charge != 0 || r.Doubtful != 1 || !strings.Contains(r.warnings[0], "a total of -1") {
		t.Errorf("%+v", r)
	}
	formate.ChargeGiven = true
	if r := solved(t, formate, DefaultOptions()); r.Unpaired != 1 || r.warnings != nil {
		t.Errorf("%+v", r)
	}
	o := DefaultOptions()
	o.AutoCharge = true
	if r := solved(t, formate, o); r.Charge != -1 || r.Unpaired != 0 || r.warnings != nil {
		t.Errorf("%+v", r)
	}
}

// randomAtoms grows a few clumps, in which atoms of all sorts lie about a bond apart.
func randomAtoms(random *rand.Rand) *molecule.System {
	all := []molecule.Element{1, 1, 5, 6, 6, 6, 6, 7, 7, 8, 8, 9, 11, 13, 15, 16, 17, 25, 26, 50, 53, 54, 80}
	random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	s, kinds := &molecule.System{Charge: random.IntN(2) * (random.IntN(5) - 2)}, 1+random.IntN(6)
	for range 1 + random.IntN(40) {
		e, p := all[random.IntN(kinds)], [3]float64{9 * random.Float64(), 9 * random.Float64(), 9 * random.Float64()}
		if n := len(s.Elements); n > 0 && random.IntN(8) > 0 {
			from, d := random.IntN(n), [3]float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
			scale := (0.8 + 0.3*random.Float64()) * (e.Radius() + s.Elements[from].Radius()) /
				math.Hypot(d[0], math.Hypot(d[1], d[2]))
			for axis := range p {
				p[axis] = s.Positions[from][axis] + scale*d[axis]
			}
		}
		crowded := slices.ContainsFunc(s.Positions, func(q [3]float64) bool {
			return math.Hypot(p[0]-q[0], math.Hypot(p[1]-q[1], p[2]-q[2])) < 0.55+0.8*e.Radius()
		})
		if !crowded {
			s.Elements, s.Positions = append(s.Elements, e), append(s.Positions, p)
		}
	}
	for range len(s.Elements) * (random.IntN(4) / 3) {
		s.AtomCharges = append(s.AtomCharges, 0.4*random.NormFloat64())
	}
	if s.Reactive, s.PartialBonds = random.IntN(4) == 0, random.IntN(4) == 0; random.IntN(4) == 0 {
		s.Cell = molecule.Cell{Vectors: [3][3]float64{{14}, {2, 14}, {0, 0, 14}}, Periodic: [3]bool{true, true, true}}
	}
	return s
}

func TestAnyAtomsGiveAConsistentStructureOrAnError(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		for range 10 {
			s, o := randomAtoms(random), DefaultOptions()
			o.AutoCharge, o.MetalBonds = random.IntN(3) == 0, random.IntN(2) == 0
			r, err := Solve(context.Background(), s, o)
			if errors.Is(err, kernels.ErrInvalidInput) {
				continue
			}
			if err != nil || r.Charge != s.Charge && !o.AutoCharge || (r.Doubtful > 0) != (r.warnings != nil) {
				t.Fatalf("%+v: %+v, %v", s, r, err)
			}
			if slices.Min(r.AddedHydrogens) < 0 || s.Reactive && slices.Max(r.AddedHydrogens) > 0 {
				t.Fatalf("%+v: %+v", s, r)
			}
			bonds := slices.Clone(r.AddedHydrogens)
			for k, pair := range r.Pairs {
				if r.Dative == nil || !r.Dative[k] {
					bonds[pair[0]] += r.Orders[k]
					bonds[pair[1]] += r.Orders[k]
				}
			}
			for i, e := range s.Elements {
				paired := int32(valenceElectrons[e]) - r.Charges[i] - bonds[i] - r.UnpairedAt[i]
				if valenceElectrons[e] > 0 && (paired < 0 || paired%2 != 0) {
					t.Fatalf("%+v: atom %d in %+v", s, i, r)
				}
			}
		}
	})
}
