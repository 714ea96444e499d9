package main

// #include "qmdgraph.h"
import "C"

import (
	"cmp"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

var atomStructs = optionsOf[C.qg_atoms]{
	firstSize: unsafe.Offsetof(C.qg_atoms{}.base) + 4,
	defaults:  func() C.qg_atoms { return C.qg_atoms{} },
}

//export go_qg_atoms_init
func go_qg_atoms_init(atoms *C.qg_atoms, size C.size_t) C.qg_status {
	return atomStructs.init(atoms, size)
}

// rows views the caller's memory as so many Rows, each of several CTypes; null gives nil.
func rows[Row, CType any](pointer *CType, count int64, name string) ([]Row, error) {
	return optional[Row]((*Row)(unsafe.Pointer(pointer)), count, name)
}

// system begins the work on the caller's atoms, and borrows their arrays where it can.
func (c *call) system(given *C.qg_atoms, input *trajectory.Input) (s *molecule.System, base int32, err error) {
	if given == nil {
		return nil, 0, isNull("atoms")
	}
	a, err := atomStructs.read(given)
	n, pairs := int64(a.n), int64(a.pair_count)
	s, base = &molecule.System{Timestep: int64(a.timestep), Cell: cellOf(&a)}, int32(a.base)
	s.Time, s.TimeUnit = float64(a.time), C.GoString(a.time_unit)
	var errs [6]error
	var numbers []int32
	numbers, errs[0] = array[int32](a.elements, n, "elements")
	s.Positions, errs[1] = rows[[3]float64](a.positions, n, "positions")
	s.IDs, errs[2] = optional[int64](a.ids, n, "ids")
	s.Bonds, errs[3] = rows[[2]int32](a.pairs, pairs, "pairs")
	s.Orders, errs[4] = optional[float64](a.orders, pairs, "orders")
	s.Links, errs[5] = rows[[2]int64](a.links, int64(a.link_count), "links")
	switch err = cmp.Or(err, checkBase(a.base), cmp.Or(errs[:]...)); {
	case err != nil:
		return nil, 0, err
	case a.pairs == nil && pairs != 0:
		return nil, 0, isNull("pairs")
	case a.links == nil && a.link_count != 0:
		return nil, 0, isNull("links")
	case a.cell == nil && a.periodic != nil && *(*[3]int32)(unsafe.Pointer(a.periodic)) != [3]int32{}:
		return nil, 0, fault.Invalid("the atoms are periodic, but have no cell")
	}
	c.beginWork(c.orShared(n + pairs))
	team := c.team()
	if s.Elements = elementsOf(team, numbers, input.InOrder); base == 1 && s.Bonds != nil {
		s.Bonds = parallel.Clone(team, s.Bonds, "the bonds")
		for k, b := range s.Bonds {
			s.Bonds[k] = [2]int32{b[0] - 1, b[1] - 1}
		}
	}
	return s, base, input.Apply(s)
}

func cellOf(a *C.qg_atoms) (cell molecule.Cell) {
	if a.cell == nil {
		return cell
	}
	if cell.Vectors = *(*[3][3]float64)(unsafe.Pointer(a.cell)); a.origin != nil {
		cell.Origin = *(*[3]float64)(unsafe.Pointer(a.origin))
	}
	for axis := range cell.Periodic {
		cell.Periodic[axis] = a.periodic == nil || unsafe.Slice(a.periodic, 3)[axis] != 0
	}
	return cell
}

func elementsOf(team *parallel.Team, numbers []int32, types []molecule.Element) []molecule.Element {
	what := "type"
	if types == nil {
		what, types = "atomic number", make([]molecule.Element, molecule.LastElement)
		for k := range types {
			types[k] = molecule.Element(k + 1)
		}
	}
	elements := parallel.Make[molecule.Element](team, len(numbers), "the atoms")
	team.Each(len(numbers), 1<<16, func(_, begin, end int) {
		for i := begin; i < end; i++ {
			if uint32(numbers[i]-1) >= uint32(len(types)) {
				parallel.Must(fault.Invalid("atom %d (counting from 1) has the %s %d; it must be from 1 to %d",
					i+1, what, numbers[i], len(types)))
			}
			elements[i] = types[numbers[i]-1]
		}
	})
	return elements
}

// spelledRule is the fields that the options of every kernel on atoms have.
type spelledRule struct {
	types, bonds, cutoffs, minOrders *C.char
	scale, minOrder                  C.double
	topology                         *C.char
	cell                             *C.double
	cellLength                       C.int64_t
}

func (s spelledRule) parse(rule *molecule.BondRule) (input trajectory.Input, err error) {
	rule.Scale, rule.MinOrder = float64(s.scale), float64(s.minOrder)
	lists := spelling.Rule{
		Types: C.GoString(s.types), Cutoffs: C.GoString(s.cutoffs), MinOrders: C.GoString(s.minOrders),
	}
	var cellErr error
	input.Topology = C.GoString(s.topology)
	input.Cell, cellErr = optional[float64](s.cell, int64(s.cellLength), "the cell")
	input.Types, err = lists.Parse(rule)
	return input, cmp.Or(err, cellErr, setText(&rule.Bonds, s.bonds, "the option bonds"))
}
