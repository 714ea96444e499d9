package text

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

const (
	// maxLine bounds memory; it holds two million numbers written in full.
	maxLine = 64 << 20
	// maxFiller bounds the time that a file with no data in it can take.
	maxFiller = 16 << 20
	pollBytes = 1 << 18
)

// Lines reads a text file line by line.
type Lines struct {
	team    *parallel.Team
	source  *watchedReader
	scanner *bufio.Scanner
	line    []byte
	number  int
	unread  int // bytes until the next poll
	err     error
}

// watchedReader remembers the first error of a stream, so that the part of a
// line that came before it is not taken for a whole one.
type watchedReader struct {
	io.Reader
	err error
}

func (w *watchedReader) Read(p []byte) (int, error) {
	n, err := w.Reader.Read(p)
	if err != nil && err != io.EOF {
		w.err = err
	}
	return n, err
}

// Open prepares to read source, with a team that reports the progress.
func Open(ctx context.Context, source io.Reader, resources kernels.Resources) (*Lines, *parallel.Team, error) {
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, nil, err
	}
	team.SetStage("reading", 0)
	l := &Lines{team: team}
	decoded, err := decode(source)
	if err != nil {
		return nil, nil, l.streamError(err)
	}
	l.source = &watchedReader{Reader: decoded}
	l.scanner = bufio.NewScanner(l.source)
	l.scanner.Buffer(make([]byte, bufferSize), maxLine)
	l.scanner.Split(l.split)
	return l, team, nil
}

// Next moves to the next line. At the end, or after an error, it returns false.
func (l *Lines) Next() bool {
	if l.err != nil {
		return false
	}
	if !l.scanner.Scan() {
		l.err = l.streamError(l.scanner.Err())
		return false
	}
	l.number++
	l.line = l.scanner.Bytes()
	if l.unread -= len(l.line) + 1; l.unread < 0 {
		l.unread, l.err = pollBytes, l.team.Poll()
	}
	if !isASCII(l.line) {
		l.line = plainSpelling(l.line)
	}
	return l.err == nil
}

// NextWhere moves to the next line that wanted accepts.
func (l *Lines) NextWhere(wanted func(line []byte) bool) bool {
	for skipped := 0; l.Next(); {
		if wanted(l.line) {
			return true
		}
		if skipped += len(l.line) + 1; skipped > maxFiller {
			l.err = fault.Limit("line %d: more than %d MB of comments and blank lines in a row", l.number, maxFiller>>20)
		}
	}
	return false
}

// Bytes returns the line without its ending. It is valid until the next one.
func (l *Lines) Bytes() []byte { return l.line }

// Number returns the number of the line, from 1.
func (l *Lines) Number() int { return l.number }

// Err returns the error that ended the reading, or nil at a clean end.
func (l *Lines) Err() error { return l.err }

// Invalid returns an invalid-input error that names the current line, unless
// an earlier error explains why the input looks wrong.
func (l *Lines) Invalid(format string, args ...any) error {
	if l.err != nil {
		return l.err
	}
	return fault.Invalid("line %d: %s", max(l.number, 1), fmt.Sprintf(format, args...))
}

// Locate adds the current line to an error.
func (l *Lines) Locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", l.number, err)
}

func (l *Lines) streamError(err error) error {
	var systemError *fs.PathError
	switch {
	case err == nil, errors.Is(err, kernels.ErrInvalidInput), errors.Is(err, kernels.ErrCancelled), errors.As(err, &systemError):
		return err
	case errors.Is(err, bufio.ErrTooLong):
		return fault.Limit("line %d: longer than the limit of %d MB", l.number+1, maxLine>>20)
	}
	return fault.Invalid("line %d: the file is damaged or truncated: %w", l.number+1, err)
}

// split ends a line at LF, CRLF or a lone CR.
func (l *Lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n':
			return i + 1, data[:i], nil
		case c != '\r':
		case i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case i+1 < len(data) || atEOF:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 && l.source.err == nil {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func isASCII(line []byte) bool {
	var all byte
	for _, c := range line {
		all |= c
	}
	return all < 0x80
}

// plainSpelling undoes what editors and word processors do to numbers.
func plainSpelling(line []byte) []byte {
	for _, change := range [...][2]string{
		{"\ufeff", ""}, {"\u200b", ""}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, {"\u2212", "-"},
	} {
		line = bytes.ReplaceAll(line, []byte(change[0]), []byte(change[1]))
	}
	return line
}
