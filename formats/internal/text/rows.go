package text

import (
	"bytes"
	"errors"
	"io"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Rows parses the next count lines of data on all threads, and passes over blank
// lines and comments among them. It calls room before any row below a number is
// parsed. parse reports through the cursor, and may be given a row twice.
// If the file ends first, the error matches io.ErrUnexpectedEOF.
func (l *Lines) Rows(count int, room func(rows int), parse func(worker, row int, c *Cursor)) error {
	for row := 0; row < count; {
		// The last row is left to Next, so that it becomes the current line.
		chunks, rows := l.plainChunks(row, count-1-row)
		if room(row + rows); rows > 0 && l.parseChunks(chunks, parse) {
			row, l.filler = row+rows, l.filler-int64(rows)*fillerPerRow
			continue
		}
		// Anything unusual, and any error, is met again here, line by line.
		for end := row + max(rows, min(count-row, 64)); row < end; row++ {
			if !l.NextWhere(HasData) {
				return l.Ended(count-row, count)
			}
			l.Keep()
			c := Over(l.line)
			room(row + 1)
			if parse(0, row, c); c.Err != nil {
				return l.Invalid("%w", c.Err)
			}
		}
	}
	return l.err
}

type endedError struct{ error }

func (endedError) Is(target error) bool { return target == io.ErrUnexpectedEOF }
func (e endedError) Unwrap() error      { return e.error }

// Ended returns the error of a file that lacks some of the lines that it promised.
func (l *Lines) Ended(missing, promised int) error {
	if l.err != nil {
		return l.err
	}
	return endedError{l.Invalid("the file is truncated: it ends with %d of %d lines still to come", missing, promised)}
}

// EndedBefore returns the error of a file that ends before one of its parts.
func (l *Lines) EndedBefore(part string) error {
	if l.err != nil {
		return l.err
	}
	return endedError{l.Invalid("the file is truncated: it ends before %s", part)}
}

// chunk is whole lines, of which the first is a row.
type chunk struct {
	text []byte
	row  int
}

// plainChunks returns up to most lines that end in LF, without handing them out.
func (l *Lines) plainChunks(row, most int) (chunks []chunk, rows int) {
	const chunkBytes, blockBytes, leastLine = 1 << 14, 1 << 21, 16
	if l.again || l.err != nil || most < 8 {
		return nil, 0
	}
	l.fill(min(most, blockBytes/leastLine) * leastLine)
	for rest := l.window; rows < most; {
		text := rest[:bytes.LastIndexByte(rest[:min(len(rest), chunkBytes)], '\n')+1]
		lines := bytes.Count(text, []byte{'\n'})
		if lines == 0 {
			break
		}
		if rows+lines > most {
			length := 0
			for lines = 0; rows+lines < most; lines++ {
				length += bytes.IndexByte(text[length:], '\n') + 1
			}
			text = text[:length]
		}
		chunks, rows, rest = append(chunks, chunk{text, row + rows}), rows+lines, rest[len(text):]
	}
	return chunks, rows
}

var errUnusual = errors.New("not a plain row")

// parseChunks reports whether every line was a good row, and then moves past them.
func (l *Lines) parseChunks(chunks []chunk, parse func(worker, row int, c *Cursor)) bool {
	lines := make([]int, len(chunks))
	// A few chunks do not pay for waking a thread, which the caller may have other work for.
	const fewChunks = 32
	team := l.team
	if len(chunks) < fewChunks {
		team = team.Alone(0)
	}
	err := team.For(len(chunks), func(worker, task int) error {
		text, row, c := chunks[task].text, chunks[task].row, new(Cursor)
		if !isASCII(text) ||
			bytes.IndexByte(text, '\r') >= 0 && bytes.Count(text, []byte{'\r'}) != bytes.Count(text, []byte("\r\n")) {
			return errUnusual
		}
		for ; len(text) > 0; row++ {
			length := bytes.IndexByte(text, '\n')
			c.line, c.at, c.comma, text = text[:length], 0, commaUnknown, text[length+1:]
			if length > 0 && c.line[length-1] == '\r' {
				c.line = c.line[:length-1]
			}
			if parse(worker, row, c); c.Err != nil {
				return errUnusual
			}
		}
		lines[task] = row - chunks[task].row
		return nil
	})
	if errors.Is(err, errUnusual) {
		return false
	}
	parallel.Must(err)
	for task, c := range chunks {
		l.window, l.number = l.window[len(c.text):], l.number+lines[task]
	}
	return true
}

// Truncated marks an error as that of a file which ends too soon, so that it matches io.ErrUnexpectedEOF.
func Truncated(err error) error { return endedError{err} }
