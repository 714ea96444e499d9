// Package matrixfile tells the format of a matrix file by its content, and hands it to its reader.
package matrixfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/cp2k"
	"github.com/qmdgraph/qmdgraph/formats/internal/dftb"
	"github.com/qmdgraph/qmdgraph/formats/internal/elsi"
	"github.com/qmdgraph/qmdgraph/formats/internal/numpy"
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// File is a file whose start has been looked at.
type File struct {
	// Head is the start of a text file, and Text is all of it.
	Head []byte
	Text io.Reader

	readBinary func(*parallel.Team) []*sparse.Matrix
	readText   func(*parallel.Team, *text.Lines) []*sparse.Matrix
}

// Detect looks at the start of a file. Any error shows when it is read.
func Detect(source io.Reader) *File {
	whole := section(source)
	r, packed, err := text.Unpack(source)
	if err != nil {
		return &File{Text: text.Failed(err)}
	}
	head, err := r.Peek(64)
	if err != nil && !errors.Is(err, io.EOF) {
		return &File{Text: text.Failed(err)}
	}
	if packed {
		whole = nil
	}
	if read := binaryFormat(head, whole); read != nil {
		return &File{readBinary: func(team *parallel.Team) []*sparse.Matrix {
			return read(raw.NewStream(team, r, "", packed))
		}}
	}
	f := &File{}
	if f.Head, f.Text = text.Head(r); !f.mentionsMatrixMarket() {
		f.readText = textFormat(f.Head)
	}
	return f
}

// section returns the rest of a source that can be read at any place, or nil.
func section(source io.Reader) *io.SectionReader {
	file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	begin, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, endErr := file.Seek(0, io.SeekEnd)
	if _, err := file.Seek(begin, io.SeekStart); err != nil || endErr != nil {
		return nil
	}
	return io.NewSectionReader(file, begin, end-begin)
}

func binaryFormat(head []byte, whole *io.SectionReader) func(*raw.Stream) []*sparse.Matrix {
	switch {
	case numpy.BeginsArray(head):
		return numpy.ReadArrays
	case numpy.BeginsArchive(head):
		return func(s *raw.Stream) []*sparse.Matrix { return numpy.ReadArchive(s, whole) }
	case elsi.Begins(head):
		return elsi.Read
	case cp2k.BeginsBinary(head):
		return cp2k.ReadBinary
	}
	return nil
}

func (f *File) mentionsMatrixMarket() bool {
	return bytes.Contains(bytes.ToLower(f.Head), []byte("matrixmarket"))
}

// isData tells the first line that is neither a title nor a comment.
func isData(line []byte) bool { return text.IsNumbers(line) || dftb.BeginsSquare(line) }

func textFormat(head []byte) func(*parallel.Team, *text.Lines) []*sparse.Matrix {
	lines := text.SplitHead(head)
	lines = slices.DeleteFunc(lines, func(line []byte) bool { return !text.HasData(line) })
	first := slices.IndexFunc(lines, isData)
	switch {
	case first < 0:
		return nil
	case dftb.BeginsSquare(lines[first]):
		return dftb.ReadSquare
	case first+1 < len(lines) && dftb.BeginsRealSpace(lines[first], lines[first+1]):
		return dftb.ReadRealSpace
	case cp2k.BeginsText(lines[first]):
		return cp2k.ReadText
	}
	return nil
}

// Known reports whether the file is NumPy's, SciPy's, DFTB+'s, CP2K's or ELSI's.
func (f *File) Known() bool { return f.readBinary != nil || f.readText != nil }

// MatrixMarket is the form of the readers of package mtx.
type MatrixMarket func(context.Context, io.Reader, kernels.Resources) (*sparse.Matrix, error)

// Read returns the file's matrices, of which there is at least one. A file that is not Known goes to other.
func (f *File) Read(
	ctx context.Context, other MatrixMarket, resources kernels.Resources,
) (matrices []*sparse.Matrix, err error) {
	defer parallel.Recover(&err)
	switch {
	case f.readBinary != nil:
		team, err := parallel.NewTeam(ctx, resources)
		parallel.Must(err)
		team.SetStage("reading", 0)
		return f.readBinary(team), nil
	case f.readText != nil:
		lines, team, err := text.Open(ctx, f.Text, resources)
		parallel.Must(err)
		if !lines.NextWhere(isData) {
			return nil, lines.EndedBefore("its data")
		}
		lines.Back()
		return f.readText(team, lines), nil
	}
	m, err := other(ctx, f.Text, resources)
	if errors.Is(err, kernels.ErrInvalidInput) && len(f.Head) > 0 && !f.mentionsMatrixMarket() {
		err = fmt.Errorf("%w; nor is it a matrix from NumPy, SciPy, DFTB+, CP2K or ELSI", err)
	}
	if err != nil {
		return nil, err
	}
	return []*sparse.Matrix{m}, nil
}

// Only returns the one matrix of a file, and refuses several.
func Only(matrices []*sparse.Matrix, err error) (*sparse.Matrix, error) {
	if err != nil {
		return nil, err
	}
	if len(matrices) > 1 {
		return nil, fault.Invalid("the file holds %d matrices (k-points or spins), and one is wanted here",
			len(matrices))
	}
	return matrices[0], nil
}
