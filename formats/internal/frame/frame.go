// Package frame holds what the readers of atoms share.
package frame

import (
	"bytes"
	"fmt"
	"math"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// MaxTitle is the most bytes in the title of a frame.
const MaxTitle = 1 << 20

// Source is a file of frames. A step of a reader that fails ends it through parallel.Must.
type Source struct {
	*text.Lines
	// Team's memory is that of the frame being read.
	Team *parallel.Team
	// Table decides the elements, from the Kinds that it has given to the atoms of the frame being read.
	Table element.Table
	Kinds []int32
	// HasTopology says that another file names the elements, and NeedsBonds that listed bonds are asked for.
	HasTopology, NeedsBonds bool
	// Number is that of the frame being read, from 0; Before counts the frames of a run in earlier files.
	Number, Before int
	Warn           func(message string)

	// Pool is nil unless a part of a frame is being read, which follows AtomsBefore.
	// It returns the evidence of all parts.
	Pool        func(own []element.Evidence) []element.Evidence
	AtomsBefore int

	lastDigits int
	warned     []string
}

// FileUnits is the unit of a time whose file does not name one.
const FileUnits = "file units"

// NewSystem returns an empty frame, which has its number for a timestep.
func (s *Source) NewSystem() *molecule.System {
	return &molecule.System{Timestep: int64(s.Before + s.Number)}
}

// Format reads the frames of one kind of file.
type Format interface {
	// Next returns the next frame, or nil at the end.
	Next(*Source) *molecule.System
	// Begins reports whether a line begins a frame, so that reading can go on after an error.
	Begins(line []byte) bool
}

// Refuse ends the frame with an error that names the current line.
func (s *Source) Refuse(format string, args ...any) { parallel.Must(s.Invalid(format, args...)) }

// Check ends the frame if a cursor on the current line has an error.
func (s *Source) Check(c *text.Cursor) {
	if c.Err != nil {
		s.Refuse("%w", c.Err)
	}
}

// Data moves to the next line of data, which must be there.
func (s *Source) Data(what string) *text.Cursor {
	if !s.NextWhere(text.HasData) {
		parallel.Must(s.EndedBefore(what))
	}
	return text.Over(s.Bytes())
}

// Count takes a number of atoms or bonds.
func (s *Source) Count(c *text.Cursor) int {
	n := c.Int()
	if s.Check(c); n < 0 || n > math.MaxInt32-1024 {
		s.Refuse("the count %d is not from 0 to %d", n, math.MaxInt32-1024)
	}
	return int(n)
}

// Extend makes *list long enough for rows, on its way to a claimed length that may be a lie.
func Extend[T any](s *Source, list *[]T, rows, claimed int) {
	if rows > cap(*list) {
		parallel.Must(memory.Resize(s.Team.Budget, list, min(32*rows, max(claimed, rows)), "the atoms"))
	}
	*list = (*list)[:rows]
}

// CheckLastNumber ends a frame whose last number seems cut off: the file ends in
// it, and it has at least two digits fewer than that of the frame before.
func (s *Source) CheckLastNumber() {
	line := s.Bytes()
	digits, before := 0, s.lastDigits
	for _, c := range line[bytes.LastIndexAny(line, " \t")+1:] {
		if c-'0' < 10 {
			digits++
		}
	}
	if s.lastDigits = digits; s.Unterminated() && digits > 0 && digits < before-1 {
		parallel.Must(s.EndedBefore("the last digits of its last number"))
	}
}

// Charge takes an atom's charge. One that is no number counts as 0, since only bond orders use it, and as a hint.
func Charge(field []byte) float64 {
	if charge, err := text.Float(field); err == nil && math.Abs(charge) < 100 {
		return charge
	}
	return 0
}

// SumCharges takes the total charge from the atoms' partial charges. If all are 0 they are placeholders, and go.
func SumCharges(system *molecule.System) {
	total, charged := 0.0, false
	for _, charge := range system.AtomCharges {
		total, charged = total+charge, charged || charge != 0
	}
	if !charged {
		system.AtomCharges = nil
	} else if !system.ChargeGiven {
		system.Charge, system.ChargeGiven = int(math.Round(total)), true
	}
}

// Index indexes the ids of the frame that ends at the current line.
func (s *Source) Index(list []int64) *ids.Index {
	index, err := ids.NewIndex(s.Team, list)
	if err != nil {
		parallel.Must(fmt.Errorf("the atoms up to line %d: %w", s.Lines.Number(), err))
	}
	return index
}
