// Package frames reads atoms, a frame at a time, from LAMMPS dumps, data files
// and ReaxFF bond files, and from XYZ, extended XYZ, PDB and SD files.
package frames

import (
	"context"
	"errors"
	"io"
	"iter"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Options says how to read. The zero value will do for a file that names its elements.
type Options struct {
	// Types has the element of type 1, 2 and so on. It overrules the file.
	Types []molecule.Element

	kernels.Resources
}

// ErrTruncated marks a file that ends within a frame, after whole ones, as a
// killed job leaves it. The error also matches kernels.ErrInvalidInput.
var ErrTruncated = errors.New("the last frame is cut short")

// Read gives the frames of a file, whose format is told by its content. A frame
// with no timestep has its number for one.
//
// A frame that cannot be read gives an error in its place. A caller who goes
// on gets the frames after it, as far as they can be found.
func Read(ctx context.Context, r io.Reader, options Options) iter.Seq2[*molecule.System, error] {
	return func(yield func(*molecule.System, error) bool) {
		head, r := text.Head(r)
		lines, team, err := text.Open(ctx, r, options.Resources)
		var format frame.Format
		if err == nil {
			format, err = detect(head, lines)
		}
		if err != nil {
			yield(nil, err)
			return
		}
		for s := (&frame.Source{Lines: lines, Types: options.Types}); ; s.Number++ {
			began := lines.Number()
			system, err := next(format, s, team)
			if system == nil && err == nil || !yield(system, err) {
				return
			}
			if err != nil && !resume(format, lines, began, err) {
				if lines.Err() != nil && !errors.Is(err, lines.Err()) {
					yield(nil, lines.Err())
				}
				return
			}
		}
	}
}

func next(format frame.Format, s *frame.Source, team *parallel.Team) (system *molecule.System, err error) {
	s.Team = team.Phase()
	defer s.Team.Close()
	defer func() {
		cut := errors.Is(err, io.ErrUnexpectedEOF) || s.Unterminated() && errors.Is(err, kernels.ErrInvalidInput)
		if cut && s.Number > 0 {
			err = fault.Invalid("%w (frame %d; %w)", ErrTruncated, s.Number, err)
		}
	}()
	defer parallel.Recover(&err)
	team.SetStage("reading", 0)
	s.Allow(0)
	if system = format.Next(s); system != nil {
		return system, nil
	}
	if s.Number == 0 {
		return nil, s.Invalid("the file has no atoms")
	}
	return nil, s.Err()
}

// resume moves to the next frame after an error in the one that followed a line.
func resume(format frame.Format, lines *text.Lines, began int, err error) bool {
	if !errors.Is(err, kernels.ErrInvalidInput) || errors.Is(err, io.ErrUnexpectedEOF) {
		return false
	}
	if lines.Number() > began+1 {
		lines.Back() // a frame that is too short ends in the first line of the next
	}
	const restOfFrame = 48 << 20
	lines.Allow(restOfFrame)
	if !lines.NextWhere(format.Begins) {
		return false
	}
	lines.Back()
	return true
}
