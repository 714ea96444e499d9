package molecule

import (
	"cmp"
	"context"
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour"
)

// Bonds is the bond graph of a system.
type Bonds struct {
	// Pairs by distance are distinct, with the lower atom first. Listed ones are
	// as they were given, and may be the system's own slice.
	Pairs  [][2]int32
	Listed bool
	// Endless has atoms that are bonded to their own image, or to two images of
	// one atom. Only a cell about as thin as a bond has any.
	Endless []int32
	// Kinds has the elements that occur, in rising order.
	Kinds []Element
}

const grain = 1 << 16

// FindBonds applies a rule to a system, in time linear in its atoms.
func FindBonds(ctx context.Context, s *System, rule BondRule, resources kernels.Resources) (bonds *Bonds, err error) {
	defer parallel.Recover(&err)
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, err
	}
	team.SetStage("finding bonds", 0)
	parallel.Must(s.checkLengths())
	bonds = &Bonds{Kinds: checkedKinds(team, s)}
	longest, least, err := rule.Thresholds(bonds.Kinds)
	parallel.Must(err)
	var kindOf [256]uint8
	for kind, e := range bonds.Kinds {
		kindOf[e] = uint8(kind)
	}
	bonds.Listed = rule.Bonds == Listed || rule.Bonds == Auto && s.Bonds != nil && (!s.PartialBonds || s.Positions == nil)
	switch {
	case len(s.Elements) == 0:
	case bonds.Listed && s.Bonds == nil:
		return nil, fault.Invalid("no bonds are listed; find them by distance")
	case bonds.Listed && s.Orders == nil && !rule.Ions:
		bonds.Pairs = s.Bonds
	case bonds.Listed:
		bonds.Pairs = strongEnough(team, s, kindOf, len(bonds.Kinds), least)
	case s.Positions == nil:
		return nil, fault.Invalid("there are no positions from which to find bonds by distance")
	default:
		cell, err := lattice.New(s.Cell.Vectors, s.Cell.Origin, s.Cell.Periodic)
		parallel.Must(err)
		bonds.Pairs, bonds.Endless = neighbour.Pairs(team, neighbour.Atoms[Element]{
			Positions: s.Positions, Elements: s.Elements, KindOf: kindOf,
			Kinds: len(bonds.Kinds), Cutoffs: longest, Cell: cell,
		})
	}
	return bonds, nil
}

// checkedKinds is Check, and also gives the elements that occur.
func checkedKinds(team *parallel.Team, s *System) (kinds []Element) {
	var present [256]bool
	if max(len(s.Elements), len(s.Bonds)) <= grain { // which spares a molecule the cost of two parallel loops
		var err error
		present, err = s.checkAtoms(0, len(s.Elements))
		parallel.Must(cmp.Or(err, s.checkBonds(0, len(s.Bonds))))
	} else {
		present = checkInParallel(team, s)
	}
	kinds = make([]Element, 0, 8)
	for e, occurs := range present[:LastElement+1] {
		if occurs {
			kinds = append(kinds, Element(e))
		}
	}
	return kinds
}

func checkInParallel(team *parallel.Team, s *System) (present [256]bool) {
	byTask := make([][256]bool, (len(s.Elements)+grain-1)/grain)
	parallel.Must(team.Ranges(len(s.Elements), grain, func(_, begin, end int) (err error) {
		byTask[begin/grain], err = s.checkAtoms(begin, end)
		return err
	}))
	parallel.Must(team.Ranges(len(s.Bonds), grain, func(_, begin, end int) error { return s.checkBonds(begin, end) }))
	for task := range byTask {
		for e := range present {
			present[e] = present[e] || byTask[task][e]
		}
	}
	return present
}

func strongEnough(team *parallel.Team, s *System, kindOf [256]uint8, kinds int, least []float64) [][2]int32 {
	return parallel.Collect(team, len(s.Bonds), grain, "the bonds", func(begin, end int, kept [][2]int32) [][2]int32 {
		for k := begin; k < end; k++ {
			order := math.MaxFloat64 // a bond with no order is strong enough for any finite threshold
			if s.Orders != nil {
				order = s.Orders[k]
			}
			if b := s.Bonds[k]; order >= least[int(kindOf[s.Elements[b[0]]])*kinds+int(kindOf[s.Elements[b[1]]])] {
				kept = append(kept, s.Bonds[k])
			}
		}
		return kept
	})
}
