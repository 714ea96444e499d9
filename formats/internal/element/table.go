package element

import (
	"math"
	"strings"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Table numbers the distinct evidence of a file, so that each kind of atom is decided once. A frame's atoms are
// noted first, on any threads, and decided together, since each is read in the light of the others.
type Table struct {
	Rules
	// Elsewhere has the evidence of the frame's atoms that other ranks read.
	Elsewhere []Evidence

	mutex    sync.Mutex
	numbers  map[Evidence]int32
	kinds    []kind
	caches   []cache
	team     *parallel.Team
	elements []molecule.Element
}

type kind struct {
	Evidence
	decided bool
}

// cache spares a worker the lock and the map for the kinds that it has just met.
type cache [128]struct {
	Evidence
	number int32 // from 1
}

// Begin prepares for a frame, whose team pays for the memory.
func (t *Table) Begin(team *parallel.Team) {
	const mostKept = 1 << 16 // beyond that, atoms have names or masses of their own
	if t.team = team; t.numbers == nil || len(t.kinds) > mostKept {
		t.numbers, t.kinds, t.elements, t.caches = map[Evidence]int32{}, nil, nil, make([]cache, team.Threads())
	}
}

// Note returns the number of an atom's kind. The texts of the evidence are not kept.
func (t *Table) Note(worker int, e *Evidence) int32 {
	hash := uint64(e.Type+e.Number) + math.Float64bits(e.Mass)>>32
	for _, text := range [...]string{e.Symbol, e.Label, e.Residue} {
		for k := range min(len(text), 8) {
			hash = 31*hash + uint64(text[k])
		}
	}
	recent := &t.caches[worker][hash*0x9e3779b97f4a7c15>>57]
	if recent.number == 0 || recent.Evidence != *e {
		recent.Evidence, recent.number = t.number(e)
	}
	return recent.number - 1
}

func (t *Table) number(e *Evidence) (Evidence, int32) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	number, known := t.numbers[*e]
	if !known {
		kept := Evidence{Number: e.Number, Type: e.Type, Typed: e.Typed, Mass: e.Mass, Flush: e.Flush}
		kept.Symbol, kept.Label = strings.Clone(e.Symbol), strings.Clone(e.Label)
		kept.Residue, kept.Remark = strings.Clone(e.Residue), strings.Clone(e.Remark)
		parallel.Must(t.team.Budget.Reserve(float64(512+len(e.Symbol)+len(e.Label)), "the names of the atoms"))
		number = int32(len(t.kinds))
		t.numbers[kept], t.kinds, t.elements = number, append(t.kinds, kind{Evidence: kept}), append(t.elements, 0)
	}
	return t.kinds[number].Evidence, number + 1
}

// Distinct returns the evidence of some atoms, each once, from the numbers of their kinds.
func (t *Table) Distinct(kinds []int32) (all []Evidence) {
	seen := make([]bool, len(t.kinds))
	for _, number := range kinds {
		if !seen[number] {
			seen[number], all = true, append(all, t.kinds[number].Evidence)
		}
	}
	return all
}

// Decide gives the atoms of a frame their elements, from the numbers of their kinds. It tells warn of the first atom
// of each doubtful kind. An error comes with the first atom that has no element.
func (t *Table) Decide(kinds []int32, elements []molecule.Element, warn func(atom int, message string)) (int, error) {
	undecided := false
	for atom, number := range kinds {
		elements[atom] = t.elements[number]
		undecided = undecided || elements[atom] == Absent && !t.kinds[number].decided
	}
	if !undecided {
		return 0, nil
	}
	var firsts []int
	var all []Evidence
	seen := make([]bool, len(t.kinds))
	for atom, number := range kinds {
		if !seen[number] {
			seen[number], firsts, all = true, append(firsts, atom), append(all, t.kinds[number].Evidence)
		}
	}
	c := companyOf(append(all, t.Elsewhere...))
	for k, atom := range firsts {
		if k%1024 == 1023 {
			parallel.Must(t.team.Poll())
		}
		if number := kinds[atom]; !t.kinds[number].decided {
			v := t.decide(&all[k], c)
			if v.err != nil {
				return atom, v.err
			}
			if t.elements[number], t.kinds[number].decided = v.element, true; v.warning != "" {
				warn(atom, v.warning)
			}
		}
	}
	return t.Decide(kinds, elements, warn)
}
