package frame

import (
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// TakeType puts a field that holds a type's number, or else its label, into the evidence.
func TakeType(e *element.Evidence, c *text.Cursor) {
	if c.AtLetter() {
		e.Label = text.View(c.Field())
	} else {
		e.Type, e.Typed = c.Int(), true
	}
}

// Note keeps what a row says of its atom's element, unless the row has an error.
func (s *Source) Note(worker, row int, e *element.Evidence, c *text.Cursor) {
	if c.Err == nil {
		s.Kinds[row] = s.Table.Note(worker, e)
	}
}

// Decide gives a system the elements of the atoms that were noted. lineOf returns the line of an atom, or 0.
func (s *Source) Decide(system *molecule.System, atoms int, lineOf func(atom int) int) {
	const mostWarnings = 10
	if system.Elements = parallel.Make[molecule.Element](s.Team, atoms, "the atoms"); s.HasTopology {
		for i := range system.Elements {
			system.Elements[i] = 1 // until the topology names it
		}
		return
	}
	place := func(atom int) string {
		name := fmt.Sprintf("atom %d (counting from 1)", s.AtomsBefore+atom+1)
		if system.IDs != nil {
			name = fmt.Sprintf("atom %d", system.IDs[atom])
		}
		if line := lineOf(atom); line > 0 {
			return fmt.Sprintf("%s, line %d", name, line)
		}
		return fmt.Sprintf("%s of the frame up to line %d", name, s.Lines.Number())
	}
	if s.Table.Elsewhere = nil; s.Pool != nil {
		s.Table.Elsewhere = s.Pool(s.Table.Distinct(s.Kinds[:atoms]))
	}
	atom, err := s.Table.Decide(s.Kinds[:atoms], system.Elements, func(atom int, message string) {
		if len(s.warned) < mostWarnings && !slices.Contains(s.warned, message) {
			s.warned = append(s.warned, message)
			s.Warn(place(atom) + ": " + message)
		}
	})
	if err != nil {
		parallel.Must(fault.Invalid("%s: %w", place(atom), err))
	}
	isAtom := func(e molecule.Element) bool { return e != element.Absent }
	if atoms > 0 && s.Pool == nil && !slices.ContainsFunc(system.Elements, isAtom) {
		parallel.Must(fault.Invalid("%s: it and all others are dummies or virtual sites; if they are atoms, "+
			"say which with types, as in --types X=C", place(0)))
	}
}

// ReadAtoms parses a row for each of count atoms, which parse must Note, and decides their elements.
func (s *Source) ReadAtoms(
	system *molecule.System, count int, room func(rows int), parse func(worker, row int, c *text.Cursor),
) {
	firstLine := s.Lines.Number() + 1
	parallel.Must(s.Rows(count, func(rows int) {
		Extend(s, &s.Kinds, rows, count)
		room(rows)
	}, parse))
	s.Decide(system, count, func(atom int) int {
		if s.Lines.Number()-firstLine != count-1 {
			return 0 // there are other lines among the rows
		}
		return firstLine + atom
	})
}

// DropAbsent takes out the sites that are no atoms, with their bonds.
func DropAbsent(team *parallel.Team, s *molecule.System) {
	if !slices.Contains(s.Elements, element.Absent) {
		return
	}
	places, kept := parallel.Make[int32](team, len(s.Elements), "the atoms"), int32(0)
	for i, e := range s.Elements {
		if places[i] = -1; e != element.Absent {
			places[i], kept = kept, kept+1
		}
	}
	s.Elements, s.Positions = moved(s.Elements, places, kept), moved(s.Positions, places, kept)
	s.IDs, s.AtomCharges = moved(s.IDs, places, kept), moved(s.AtomCharges, places, kept)
	bondPlaces, kept := parallel.Make[int32](team, len(s.Bonds), "the bonds"), 0
	for k, bond := range s.Bonds {
		if s.Bonds[k], bondPlaces[k] = [2]int32{places[bond[0]], places[bond[1]]}, -1; slices.Min(s.Bonds[k][:]) >= 0 {
			bondPlaces[k], kept = kept, kept+1
		}
	}
	s.Bonds, s.Orders = moved(s.Bonds, bondPlaces, kept), moved(s.Orders, bondPlaces, kept)
}

// moved closes up a list in place.
func moved[T any](list []T, places []int32, kept int32) []T {
	if list == nil {
		return nil
	}
	for i, place := range places {
		if place >= 0 {
			list[place] = list[i]
		}
	}
	return list[:kept]
}
