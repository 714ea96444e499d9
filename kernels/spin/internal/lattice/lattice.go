// Package lattice lists the bonds of the lattices that have a name, such as square:4x4.
package lattice

import (
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// Lattice is a grid of cells. The cell at (x, y) has the number x + y × the cells along x.
type Lattice struct {
	kind string
	// cells and periodic are for x and for y.
	cells    [2]int
	periodic [2]bool
}

// step leads from a site to a neighbour, along the two lattice vectors. The opposite step is left out.
type step [2]int

// The steps to the nearest neighbours, and to the next nearest.
var (
	chainSteps      = [2][]step{{{1, 0}}, {{2, 0}}}
	squareSteps     = [2][]step{{{1, 0}, {0, 1}}, {{1, 1}, {1, -1}}}
	triangularSteps = [2][]step{{{1, 0}, {0, 1}, {1, -1}}, {{1, 1}, {2, -1}, {-1, 2}}}
)

// Parse reads a name. A chain or a ladder whose name has no size takes it from sites.
func Parse(name string, sites int, open bool) (Lattice, error) {
	kind, size, sized := strings.Cut(strings.ToLower(name), ":")
	if _, err := fault.OneOf("lattice", kind, "chain", "ladder", "square", "triangular", "kagome"); err != nil {
		return Lattice{}, err
	}
	l := Lattice{kind: kind, cells: [2]int{sites, 1}}
	if kind == "ladder" {
		l.cells = [2]int{sites / 2, 2}
	}
	sides := strings.Split(strings.ReplaceAll(size, "×", "x"), "x")
	switch {
	case kind == "chain" && len(sides) != 1:
		return l, fault.Invalid("the lattice is %q; a chain has one length, as in chain:16", name)
	case kind != "chain" && kind != "ladder" && len(sides) != 2, len(sides) > 2:
		return l, fault.Invalid("the lattice is %q; give its cells along each of two sides, as in %s:4x3", name, kind)
	case kind == "ladder" && !sized && (sites < 2 || sites%2 != 0):
		return l, fault.Invalid("sites is %d; a ladder needs an even number, or its rungs, as in ladder:8", sites)
	}
	for axis := 0; sized && axis < len(sides); axis++ {
		cells, err := strconv.ParseUint(strings.TrimSpace(sides[axis]), 10, 14)
		if err != nil || cells == 0 {
			return l, fault.Invalid("the lattice is %q; %q is not a number of cells", name, sides[axis])
		}
		l.cells[axis] = int(cells)
	}
	l.periodic = [2]bool{!open && l.cells[0] > 1, !open && l.cells[1] > 1}
	if kind == "ladder" {
		// The rungs lie along the shorter side, which has ends.
		if l.cells[0] < l.cells[1] {
			l.periodic[0] = false
		} else {
			l.periodic[1] = false
		}
	}
	return l, nil
}

// Sites returns the number of sites.
func (l Lattice) Sites() int {
	if l.kind == "kagome" {
		return 3 * l.cells[0] * l.cells[1]
	}
	return l.cells[0] * l.cells[1]
}

// Nearest returns the pairs of nearest neighbours. A pair that also meets round a short side comes twice.
func (l Lattice) Nearest() [][2]int { return l.pairs(0) }

// NextNearest is Nearest for the neighbours at the second distance.
func (l Lattice) NextNearest() [][2]int { return l.pairs(1) }

func (l Lattice) pairs(shell int) (pairs [][2]int) {
	steps := triangularSteps
	switch l.kind {
	case "chain":
		steps = chainSteps
	case "ladder", "square":
		steps = squareSteps
	}
	for y := range l.points(1) {
		for x := range l.points(0) {
			for _, s := range steps[shell] {
				from, to := l.site([2]int{x, y}), l.site([2]int{x + s[0], y + s[1]})
				if from >= 0 && to >= 0 && from != to {
					pairs = append(pairs, [2]int{from, to})
				}
			}
		}
	}
	return pairs
}

// points returns the points of the grid along an axis. The kagome lattice is a
// triangular one with 2 × 2 points in a cell, of which the last is empty.
func (l Lattice) points(axis int) int {
	if l.kind == "kagome" {
		return 2 * l.cells[axis]
	}
	return l.cells[axis]
}

// site returns the site at a point of the grid, or -1 if there is none.
func (l Lattice) site(point [2]int) int {
	for axis := range point {
		points := l.points(axis)
		if l.periodic[axis] {
			point[axis] = (point[axis] + points) % points
		}
		if point[axis] < 0 || point[axis] >= points {
			return -1
		}
	}
	x, y := point[0], point[1]
	if l.kind != "kagome" {
		return x + y*l.cells[0]
	}
	if x%2 == 1 && y%2 == 1 {
		return -1
	}
	return 3*(x/2+y/2*l.cells[0]) + x%2 + 2*(y%2)
}
