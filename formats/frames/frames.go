// Package frames reads atoms, a frame at a time, from LAMMPS dumps, data files and ReaxFF bond files, and from
// XYZ, extended XYZ, Tinker, PDB, GRO, PSF, SD, DCD and XTC files.
package frames

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/dcd"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/gromacs"
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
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

	// Labels has the element of some labels or atom names, such as OW. It overrules the file; 0 leaves a site out.
	Labels map[string]molecule.Element
	// Topology, unless it is nil, has the elements. A DCD or XTC file needs it, or one of Types for each atom.
	Topology *Topology
	// Listed says that the file's own bonds are needed: those of the topology, and CONECT records after the last model.
	Listed bool
	// Before counts the frames of a run that came in earlier files.
	Before int
	// Warn, unless it is nil, is told where the file may have been misread.
	Warn func(message string)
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
		f, err := open(ctx, r, options)
		if err != nil {
			yield(nil, err)
			return
		}
		for lines := f.Lines; ; f.Number++ {
			began := lines.Number()
			system, err := f.next(f.complete)
			if system == nil && err == nil || !yield(system, err) || err != nil && f.isBinary {
				return
			}
			if err != nil && !resume(f.format, lines, began, err) {
				if lines.Err() != nil && !errors.Is(err, lines.Err()) {
					yield(nil, lines.Err())
				}
				return
			}
		}
	}
}

// file is one that is being read.
type file struct {
	*frame.Source
	format   frame.Format
	isBinary bool
	team     *parallel.Team
	topology *Topology
}

func open(ctx context.Context, r io.Reader, options Options) (f *file, err error) {
	defer parallel.Recover(&err)
	f = &file{topology: options.Topology, Source: &frame.Source{
		Lines: new(text.Lines), HasTopology: options.Topology != nil, NeedsBonds: options.Listed,
		Before: options.Before, Warn: options.Warn,
	}}
	if f.Table.Types, f.Table.Labels = options.Types, options.Labels; f.Warn == nil {
		f.Warn = func(string) {}
	}
	// An error in the first bytes is met again as the text is read, which names its line.
	if unpacked, packed, err := text.Unpack(r); err != nil {
		r = text.Failed(err)
	} else if head, err := unpacked.Peek(64); err != nil && !errors.Is(err, io.EOF) {
		r = io.MultiReader(bytes.NewReader(head), text.Failed(err))
	} else if r = unpacked; slices.ContainsFunc(head, isControl) {
		parallel.Must(refuseNamed(head))
		f.team, err = parallel.NewTeam(ctx, options.Resources)
		parallel.Must(err)
		if f.format = binaryFormat(raw.NewStream(f.team, unpacked, "", packed)); f.format != nil {
			f.isBinary = true
			return f, nil
		}
	}
	head, r := text.Head(r)
	f.Lines, f.team, err = text.Open(ctx, r, options.Resources)
	parallel.Must(err)
	f.format, err = detect(head, f.Lines)
	return f, err
}

// binaryFormat returns the reader of a DCD or XTC file, or else nil. It takes nothing from the stream.
func binaryFormat(stream *raw.Stream) frame.Format {
	if format := dcd.New(stream); format != nil {
		return format
	}
	if format := gromacs.NewXTC(stream); format != nil {
		return format
	}
	return nil
}

// complete gives a frame what its file lacks, and takes out the sites that are no atoms.
func (f *file) complete(system *molecule.System) {
	switch {
	case f.topology != nil && system.Drawing != nil:
		parallel.Must(fault.Invalid("an SD file has its own elements; leave out topology"))
	case f.topology != nil:
		if f.topology.name(f.Source, system); f.isBinary {
			f.topology.bound(&system.Cell)
		}
	case f.isBinary:
		nameByTypes(f.Source, system)
	}
	system.Reactive = system.Reactive || f.isBinary
	frame.DropAbsent(f.Team, system)
}

// next returns the next frame after complete has seen it, or nil at the end.
func (f *file) next(complete func(*molecule.System)) (system *molecule.System, err error) {
	f.Team = f.team.Phase()
	defer f.Team.Close()
	defer func() {
		cut := errors.Is(err, io.ErrUnexpectedEOF) || f.Unterminated() && errors.Is(err, kernels.ErrInvalidInput)
		if cut && f.Number > 0 {
			err = fault.Invalid("%w (frame %d; %w)", ErrTruncated, f.Number, err)
		}
	}()
	defer parallel.Recover(&err)
	f.team.SetStage("reading", 0)
	f.Allow(0)
	f.Table.Begin(f.Team)
	read := f.format.Next(f.Source)
	switch {
	case read != nil:
		complete(read)
		return read, nil
	case f.Number == 0 && f.isBinary:
		return nil, fault.Invalid("the file has no frames")
	case f.Number == 0:
		return nil, f.Invalid("the file has no atoms")
	}
	return nil, f.Err()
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
