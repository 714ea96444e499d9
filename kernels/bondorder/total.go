package bondorder

import (
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// attempt is the best structure with one total charge, or the reason that there is none.
type attempt struct {
	*Result
	err error
	// natural is the total at which every atom has a full shell.
	natural int
	// unsound has the atoms that are radicals or unusual ions.
	unsound []int32
	doubts  []doubt
}

// matched returns the cheapest structure in which every atom has a full shell.
func (s *skeleton) matched() *lewis {
	l := newLewis(s)
	l.match()
	for i := range l.atoms {
		if l.atoms[i].charge != 0 || l.atoms[i].slots > 0 {
			charge, _ := l.state(int32(i))
			l.natural, l.charged = l.natural+charge, l.charged+min(charge*charge, 1)
		}
	}
	return l
}

func (s *skeleton) attempt(total int) (a attempt) {
	l := s.matched()
	a.natural, a.err = l.natural, l.meetCharge(total)
	if s.bare && s.Positions == nil && !s.Reactive && s.Orders == nil && s.Drawing == nil {
		l.checkWithoutHydrogens()
	}
	if a.err == nil {
		a.Result = l.result()
		a.unsound = l.check(a.Result)
		a.doubts = l.doubts
	}
	return a
}

func (a *attempt) isSound() bool { return a.err == nil && a.unsound == nil }

// beats reports whether a structure is the sounder of two.
func (a *attempt) beats(other *attempt) bool {
	return a.err == nil && (other.err != nil || len(a.unsound) < len(other.unsound))
}

// isChargeAssumed is true if nobody has stated the total. A PDB file may give the charges of only a few atoms.
func (s *skeleton) isChargeAssumed() bool { return !s.ChargeGiven && (s.Charge == 0 || s.PartialBonds) }

// soundest returns the structure with the system's charge. If that is unsound and only assumed, it names
// a total that is better; with auto, it takes that total.
func (s *skeleton) soundest(auto bool) (*Result, error) {
	first := s.attempt(s.Charge)
	best := first
	if !first.isSound() && (auto || first.err != nil || s.isChargeAssumed() && !s.Reactive) {
		// With full shells, tropylium is an anion, and a viologen is neutral.
		for _, total := range [...]int{first.natural, first.natural + 2} {
			if total != s.Charge && !best.isSound() && !s.isAllCarbon(first.unsound) {
				if other := s.attempt(total); other.beats(&best) {
					best = other
				}
			}
		}
	}
	switch {
	case best.err != nil:
		return nil, first.err
	case auto || best.Result == first.Result:
	case first.err != nil:
		return nil, fault.Invalid("%w; one has %+d, which the charge auto takes", first.err, best.Charge)
	default:
		first.doubts = slices.Insert(first.doubts, 0, doubt{wrongTotal, first.unsound, fmt.Sprintf(
			"the total charge is taken as %d, which forces a radical or an unusual ion at %s; "+
				"a total of %+d avoids that: give it as the charge, or give auto", s.Charge,
			s.names(first.unsound[0]), best.Charge)})
		best = first
	}
	s.report(best.Result, slices.Concat(s.notes, best.doubts))
	return best.Result, nil
}

// isAllCarbon is true of the many radicals of a sheet's rims and vacancies, which no total avoids.
func (s *skeleton) isAllCarbon(unsound []int32) bool {
	return s.bare && len(unsound) > 2 && !slices.ContainsFunc(s.Elements, func(e molecule.Element) bool {
		return e != carbon
	})
}
