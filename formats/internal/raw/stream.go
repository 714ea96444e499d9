// Package raw reads the numbers of binary files. Nothing is allocated before its data has
// arrived. Failures unwind through parallel.Must, to the reader's parallel.Recover.
package raw

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Block is the most bytes that can be taken at once.
const Block = 1 << 16

// Stream is a binary file, or a member of an archive.
type Stream struct {
	Team *parallel.Team
	// Name is that of the member, or empty.
	Name string
	// Packed says that the data is compressed, so that a small file may hold any amount.
	Packed bool

	source         *bufio.Reader
	offset, polled int64
}

// NewStream begins to read source.
func NewStream(team *parallel.Team, source io.Reader, name string, packed bool) *Stream {
	return &Stream{Team: team, Name: name, Packed: packed, source: bufio.NewReaderSize(source, Block)}
}

// Offset returns the number of bytes taken so far.
func (s *Stream) Offset() int64 { return s.offset }

func (s *Stream) place(offset int64) string {
	if s.Name != "" {
		return fmt.Sprintf("%s, byte %d", s.Name, offset)
	}
	return fmt.Sprintf("byte %d", offset)
}

// FailAt ends the call with an invalid-input error at a byte of the stream, counted from 0.
func (s *Stream) FailAt(offset int64, format string, args ...any) {
	parallel.Must(fault.Invalid("%s: %w", s.place(offset), fmt.Errorf(format, args...)))
}

// Peek returns the next n bytes without taking them, or fewer at the end of the stream.
func (s *Stream) Peek(n int) []byte {
	data, err := s.source.Peek(n)
	if !errors.Is(err, io.EOF) {
		parallel.Must(text.StreamError(s.place(s.offset+int64(len(data))), err))
	}
	return data
}

// Take returns the next n bytes, which are valid until the next call. A message calls them what.
func (s *Stream) Take(n int, what string) []byte {
	data := s.Peek(n)
	if len(data) < n {
		place := s.place(s.offset + int64(len(data)))
		parallel.Must(text.Truncated(fault.Invalid("%s: the file is truncated: it ends in %s", place, what)))
	}
	_, _ = s.source.Discard(n) // they are in the buffer
	if s.offset += int64(n); s.offset-s.polled >= 4*Block {
		s.polled = s.offset
		parallel.Must(s.Team.Poll())
	}
	return data
}

// Ended reports whether no byte is left. Reaching the end is what tests a checksum.
func (s *Stream) Ended() bool { return len(s.Peek(1)) == 0 }

// End refuses any byte after the last that the header gives.
func (s *Stream) End() {
	if !s.Ended() {
		s.FailAt(s.offset, "there is more data than the header gives")
	}
}

// Restart goes on with another part of the file, which begins at an offset.
func (s *Stream) Restart(part io.Reader, offset int64) {
	s.source.Reset(part)
	s.offset, s.polled = offset, offset
}
