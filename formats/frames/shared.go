package frames

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/dcd"
	"github.com/qmdgraph/qmdgraph/formats/internal/gromacs"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Shared is a file in which several ranks have found the frames, so that each can read any of them, or a part of one.
type Shared struct {
	// Truncated is empty, or says that a last frame is cut short. That one does not count.
	Truncated string

	comm   comm.Comm
	source io.ReaderAt
	size   int64
	file   *file
	// marks has where each frame begins, and then where the last one ends.
	marks []mark
	// primed says that the first frame has been read, which may give units or a header for all.
	primed bool
	// hasStub says that the last whole frame is followed by too little of another to have a mark.
	hasStub bool
}

// mark is the start of a line, with the number of lines before it.
type mark struct{ offset, lines int64 }

// Share finds the frames of a file of some size, which all ranks have opened. It is collective. Each rank searches
// its own part of a LAMMPS dump, a ReaxFF bond file or an XYZ file; in DCD and XTC files, only headers are needed.
// For any other format, and for a compressed file, it returns nil and no error: those are for Read.
func Share(ctx context.Context, source io.ReaderAt, size int64, c comm.Comm, options Options) (*Shared, error) {
	s := &Shared{comm: c, source: source, size: size}
	err := group.Run(c, func(g *group.Group) (err error) {
		head := s.bytesAt(0, 64)
		if !g.Same(size, head) {
			return fault.Invalid("the ranks do not see the same file; is it still being written?")
		}
		if _, packed, _ := text.Unpack(bytes.NewReader(head)); packed {
			return nil
		}
		if s.file, err = open(ctx, s.section(0, size), options); err != nil {
			return err
		}
		switch opening := openingOf(s.file.format); {
		case s.file.isBinary:
			var own []mark
			if g.Rank() == 0 {
				own = s.binaryMarks()
			}
			s.marks = group.Gather(g, s.file.team, own)[0]
		case opening != nil && text.IsPlain(head):
			s.marks = s.textMarks(g, opening)
		}
		if s.marks != nil {
			s.checkEnd(g)
		}
		return nil
	})
	if err != nil || s.marks == nil {
		return nil, err
	}
	return s, nil
}

// Len returns the number of frames.
func (s *Shared) Len() int { return len(s.marks) - 1 }

// Frame reads one, counted from 0, on this rank alone.
func (s *Shared) Frame(number int) (*molecule.System, error) {
	if err := s.checkNumber(number); err != nil {
		return nil, err
	}
	system, err, after := s.read(number, s.marks[number+1].offset)
	if err == nil && (after == nil || s.hasStub && number == s.Len()-1) {
		return system, nil
	}
	if errors.Is(cmp.Or(err, after), kernels.ErrInvalidInput) {
		_, err, after = s.read(number, s.size) // on past the frame's end, for the error that Read gives
	}
	return nil, cmp.Or(err, after, errLost)
}

var errLost = fault.Invalid("the starts of the frames cannot be found from the middle of the file; " +
	"read it on one process")

func (s *Shared) checkNumber(number int) error {
	if number < 0 || number >= s.Len() {
		return fault.Invalid("frame is %d, but the file has %d frames, which count from 0", number, s.Len())
	}
	return nil
}

// read returns a frame, or its error, or that of whatever follows it before an offset.
func (s *Shared) read(number int, end int64) (system *molecule.System, err, after error) {
	if !s.primed && number > 0 {
		if _, err := s.Frame(0); err != nil {
			return nil, err, nil
		}
	}
	f, from := s.file, s.marks[number]
	s.restart(s.section(from.offset, end), from, number)
	if system, err = f.next(f.complete); err != nil || system == nil {
		return nil, cmp.Or(err, errLost), nil
	}
	s.primed = true
	f.Number++
	if more, err := f.next(f.complete); more != nil || err != nil {
		return system, nil, cmp.Or(err, errLost)
	}
	return system, nil, nil
}

func (s *Shared) restart(part io.Reader, from mark, number int) {
	switch s.file.Number = number; format := s.file.format.(type) {
	case *dcd.Format:
		format.Restart(part, from.offset)
	case *gromacs.XTC:
		format.Restart(part, from.offset)
	default:
		s.file.Restart(part, int(from.lines))
	}
}

// checkEnd leaves out a last frame that is cut short. The last rank reads it, unless its lines are as its head says.
func (s *Shared) checkEnd(g *group.Group) {
	var own struct {
		Message string
		HasStub bool
	}
	if last := s.Len() - 1; g.Rank() == g.Size()-1 && s.headOf(last) == nil {
		_, err, after := s.read(last, s.size)
		if cut := cmp.Or(err, after); errors.Is(cut, ErrTruncated) {
			own.Message, own.HasStub = cut.Error(), err == nil
		}
	}
	found := group.GatherValue(g, s.file.team, own)[g.Size()-1]
	if s.Truncated, s.hasStub = found.Message, found.HasStub; s.Truncated != "" && !s.hasStub {
		s.marks = s.marks[:s.Len()]
	}
}

func (s *Shared) section(begin, end int64) io.Reader {
	return io.NewSectionReader(s.source, begin, end-begin)
}

// bytesAt returns some bytes, or fewer at the end of the file.
func (s *Shared) bytesAt(offset, length int64) []byte {
	data := make([]byte, max(min(length, s.size-offset), 0))
	_, err := io.ReadFull(s.section(offset, s.size), data)
	parallel.Must(text.StreamError("while it was read", err))
	return data
}
