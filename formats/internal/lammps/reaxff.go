package lammps

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// ReaxFF is the format of fix reaxff/bonds.
type ReaxFF struct{}

// after returns a cursor on what follows some words in a comment, or nil.
func after(line []byte, words ...string) *text.Cursor {
	first, rest := text.Field(line, true)
	if !bytes.Equal(first, []byte("#")) {
		return nil
	}
	for _, word := range words {
		if first, rest = text.Field(rest, true); !bytes.EqualFold(first, []byte(word)) {
			return nil
		}
	}
	return text.Over(rest)
}

// Begins is true of # Timestep.
func (ReaxFF) Begins(line []byte) bool { return after(line, "timestep") != nil }

// partner is an atom's bond: to an id at first, and then to a place.
type partner struct {
	atom  int64
	order float64
}

// partners says where in a worker's list those of an atom are.
type partners struct {
	begin         int
	worker, count int32
}

// Next reads a frame's comments, and then a line for each atom.
func (f ReaxFF) Next(s *frame.Source) *molecule.System {
	if !s.NextWhere(func(line []byte) bool { return f.Begins(line) || s.Number > 0 && text.HasData(line) }) {
		if s.Unterminated() && len(bytes.Trim(s.Bytes(), "# \t")) > 0 && bytes.HasPrefix(s.Bytes(), []byte("# T")) {
			parallel.Must(s.EndedBefore("the timestep"))
		}
		return nil
	}
	c := after(s.Bytes(), "timestep")
	if c == nil {
		s.Refuse("%s is where # Timestep should be; is the number of particles right?", text.Quote(s.Bytes()))
	}
	system := &molecule.System{Timestep: c.Int(), Reactive: true}
	s.Check(c)
	if !s.NextWhere(func(line []byte) bool {
		c = after(line, "number", "of", "particles")
		return c != nil || text.HasData(line)
	}) {
		parallel.Must(s.EndedBefore("the number of particles"))
	} else if c == nil {
		s.Refuse("the atoms come before # Number of particles")
	}
	count := s.Count(c)
	var rows []partners
	lists := make([]struct {
		all []partner
		_   [64]byte // keeps the workers off each other's cache lines
	}, s.Team.Threads())
	s.ReadAtoms(system, count, func(n int) {
		frame.Extend(s, &system.IDs, n, count)
		frame.Extend(s, &system.AtomCharges, n, count)
		frame.Extend(s, &rows, n, count)
	}, func(worker, row int, c *text.Cursor) {
		var e element.Evidence
		system.IDs[row] = c.Int()
		frame.TakeType(&e, c)
		begin := len(lists[worker].all)
		readPartners(s.Team, c, &lists[worker].all)
		system.AtomCharges[row] = frame.Charge(c.Field())
		rows[row] = partners{begin, int32(worker), int32(len(lists[worker].all) - begin)}
		s.Note(worker, row, &e, c)
	})
	frame.SumCharges(system)
	link(s, system, func(atom int) []partner { return lists[rows[atom].worker].all[rows[atom].begin:][:rows[atom].count] })
	return system
}

func readPartners(team *parallel.Team, c *text.Cursor, all *[]partner) {
	count := c.Int()
	if count < 0 || count > int64(len(c.Line())) {
		c.Fail(fmt.Errorf("the line cannot hold %d bonds", count))
		return
	}
	parallel.Grow(team, all, int(count), "the bonds")
	*all = (*all)[:len(*all)+int(count)]
	own := (*all)[len(*all)-int(count):]
	for k := range own {
		own[k].atom = c.Int()
	}
	c.Int() // the molecule
	for k := range own {
		own[k].order = c.Float()
	}
	for range 2 { // the sum of orders, and the lone pairs
		c.Field()
	}
}

// link lists each bond once, with the larger order of its two lines.
func link(s *frame.Source, system *molecule.System, partnersOf func(atom int) []partner) {
	const grain = 1 << 12
	index, n := s.Index(system.IDs), len(system.IDs)
	parallel.Must(s.Team.Ranges(n, grain, func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			for k, own := 0, partnersOf(i); k < len(own); k++ {
				id := own[k].atom
				if own[k].atom = int64(index.Find(id)); own[k].atom < 0 {
					return fault.Invalid("the frame up to line %d: atom %d is bonded to atom %d, which it does not have",
						s.Lines.Number(), system.IDs[i], id)
				}
			}
		}
		return nil
	}))
	type bond struct {
		atoms [2]int32
		order float64
	}
	bonds := parallel.Collect(s.Team, n, grain, "the bonds", func(begin, end int, bonds []bond) []bond {
		for i := begin; i < end; i++ {
			for _, p := range partnersOf(i) {
				theirs := partnersOf(int(p.atom))
				if !slices.ContainsFunc(theirs[:min(len(theirs), 32)], func(q partner) bool {
					return int(q.atom) == i && (q.order > p.order || q.order == p.order && int(p.atom) < i)
				}) {
					bonds = append(bonds, bond{[2]int32{int32(i), int32(p.atom)}, p.order})
				}
			}
		}
		return bonds
	})
	system.Bonds = parallel.Make[[2]int32](s.Team, len(bonds), "the bonds")
	system.Orders = parallel.Make[float64](s.Team, len(bonds), "the bonds")
	for k, b := range bonds {
		system.Bonds[k], system.Orders[k] = b.atoms, b.order
	}
}
