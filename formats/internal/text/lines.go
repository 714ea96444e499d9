package text

import (
	"bytes"
	"context"
	"encoding/binary"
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
	// maxFiller bounds the time that a file with no data in it can take. It is
	// what may be passed over, beside fillerPerRow for each row that is kept.
	maxFiller    = 16 << 20
	fillerPerRow = 2 << 10
	pollBytes    = 1 << 18
)

// Lines reads a text file line by line.
type Lines struct {
	team   *parallel.Team
	source io.Reader
	// window is the part of buffer that has been read and not yet handed out.
	buffer, window []byte
	// end is what ended the stream: io.EOF, or a failure.
	end    error
	line   []byte
	number int
	again  bool // Next gives the same line
	open   bool // the line has no ending
	unread int  // bytes until the next poll
	// filler is the bytes that have given no data, less what the rows that did allow.
	filler int64
	err    error
}

// Open prepares to read source, with a team that reports the progress.
func Open(ctx context.Context, source io.Reader, resources kernels.Resources) (*Lines, *parallel.Team, error) {
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return nil, nil, err
	}
	team.SetStage("reading", 0)
	l := &Lines{team: team}
	if l.source, err = decode(source); err != nil {
		return nil, nil, l.streamError(err)
	}
	return l, team, nil
}

// fill reads until the window has size bytes, or the stream ends. The last line is lost.
func (l *Lines) fill(size int) {
	if len(l.window) >= size || l.end != nil {
		return
	}
	if len(l.buffer) < max(size, bufferSize) {
		l.buffer = make([]byte, max(size+size/2, bufferSize))
	}
	filled := copy(l.buffer, l.window)
	for filled < size && l.end == nil {
		var n int
		n, l.end = l.source.Read(l.buffer[filled:])
		filled += n
	}
	l.window = l.buffer[:filled]
}

// Next moves to the next line, which ends at LF, CRLF or a lone CR. At the end,
// or after an error, it returns false.
func (l *Lines) Next() bool {
	if l.again || l.err != nil {
		l.again = false
		return l.err == nil
	}
	if l.filler > maxFiller {
		l.err = fault.Limit("line %d: more than %d MB of comments, blank lines or other text with no data",
			l.number, maxFiller>>20)
		return false
	}
	length := lineLength(l.window)
	for l.end == nil && (length == len(l.window) || length == len(l.window)-1 && l.window[length] == '\r') &&
		length <= maxLine {
		l.fill(min(len(l.window)+len(l.window)/2, maxLine) + 2)
		length = lineLength(l.window)
	}
	switch l.open = l.open || length == len(l.window) && length > 0; {
	case length > maxLine:
		l.err = fault.Limit("line %d: longer than the limit of %d MB", l.number+1, maxLine>>20)
		return false
	case length == len(l.window) && !errors.Is(l.end, io.EOF):
		l.err = l.streamError(l.end) // what came before a failure is not a whole line
		return false
	case len(l.window) == 0:
		return false
	}
	ending := 1
	if bytes.HasPrefix(l.window[length:], []byte("\r\n")) {
		ending = 2
	}
	l.line, l.window = l.window[:length], l.window[min(length+ending, len(l.window)):]
	l.number, l.filler = l.number+1, l.filler+int64(length)+1
	if l.unread -= length + 1; l.unread < 0 {
		l.unread, l.err = pollBytes, l.team.Poll()
	}
	if !isASCII(l.line) {
		l.line = plainSpelling(l.line)
	}
	return l.err == nil
}

func lineLength(window []byte) int {
	for i, c := range window {
		if c <= '\r' && (c == '\n' || c == '\r') {
			return i
		}
	}
	return len(window)
}

// Keep notes that the current line is a row of data.
func (l *Lines) Keep() { l.filler -= int64(len(l.line)) + fillerPerRow }

// Allow starts the count of what is passed over afresh, with some bytes more than usual.
func (l *Lines) Allow(bytes int64) { l.filler = -bytes }

// Back makes Next give the current line once more.
func (l *Lines) Back() { l.again = true }

// Unterminated reports whether reading has reached a last line with no ending.
func (l *Lines) Unterminated() bool { return l.open }

// NextWhere moves to the next line that wanted accepts.
func (l *Lines) NextWhere(wanted func(line []byte) bool) bool {
	for l.Next() {
		if wanted(l.line) {
			return true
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
	return fault.Invalid("line %d: %w", max(l.number, 1), fmt.Errorf(format, args...))
}

// Locate adds the current line to an error.
func (l *Lines) Locate(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("line %d: %w", l.number, err)
}

func (l *Lines) streamError(err error) error {
	return StreamError(fmt.Sprint("line ", l.number+1), err)
}

// StreamError blames a failure to read on the file, at a place in it, unless the system or the caller caused it.
func StreamError(place string, err error) error {
	var systemError *fs.PathError
	switch {
	case err == nil, errors.Is(err, kernels.ErrInvalidInput), errors.Is(err, kernels.ErrCancelled),
		errors.As(err, &systemError):
		return err
	}
	return fault.Invalid("%s: the file is damaged or truncated: %w", place, err)
}

func isASCII(line []byte) bool {
	var all uint64
	for ; len(line) >= 8; line = line[8:] {
		all |= binary.LittleEndian.Uint64(line)
	}
	for _, c := range line {
		all |= uint64(c)
	}
	return all&0x8080808080808080 == 0
}

// plainSpelling undoes what editors and word processors do to numbers.
func plainSpelling(line []byte) []byte {
	for _, change := range [...][2]string{
		{"\ufeff", ""}, {"\u200b", ""}, {"\u00a0", " "}, {"\u202f", " "}, {"\u2009", " "}, {"\u2212", "-"},
	} {
		if bytes.Contains(line, []byte(change[0])) {
			line = bytes.ReplaceAll(line, []byte(change[0]), []byte(change[1]))
		}
	}
	return line
}
