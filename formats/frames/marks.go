package frames

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/dcd"
	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/lammps"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/formats/internal/xyz"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// opening tells the first line of a frame, with no knowledge of what came before.
type opening struct {
	matches func(line []byte) bool
	// echo is 0, or how many lines after a match another one still belongs to the same frame: an XYZ title that is a
	// number, or a dump's timestep after its time.
	echo int64
}

func openingOf(format frame.Format) *opening {
	switch format := format.(type) {
	case *lammps.Dump:
		// The colon quickly rules out the lines of atoms.
		return &opening{func(line []byte) bool { return bytes.IndexByte(line, ':') >= 0 && format.Opens(line) }, 2}
	case lammps.ReaxFF:
		return &opening{format.Begins, 0}
	case *xyz.Format:
		return &opening{format.Begins, 1}
	}
	return nil
}

// eachLine visits the lines that begin in this rank's share of a range, which itself begins a line. It returns where
// the first begins and the last ends. A very long line is cut short.
func (s *Shared) eachLine(g *group.Group, begin, end int64, visit func(offset int64, line []byte)) (from, to int64) {
	const blockBytes, pollLines = 1 << 14, 1 << 14
	share := (end - begin + int64(g.Size()) - 1) / int64(g.Size())
	from = min(begin+share*int64(g.Rank()), end)
	limit := min(from+share, end)
	// Start a byte early, and leave out what is left of the line that this byte belongs to.
	to = max(from-1, begin)
	lines, poll := bufio.NewReaderSize(s.section(to, end), blockBytes), 0
	for isWhole := from == begin; to < limit; isWhole = true {
		line, err := lines.ReadSlice('\n')
		if isWhole {
			visit(to, bytes.TrimRight(line, "\r\n"))
		}
		for to += int64(len(line)); errors.Is(err, bufio.ErrBufferFull); to += int64(len(line)) {
			line, err = lines.ReadSlice('\n')
		}
		if errors.Is(err, io.EOF) && to < end {
			err = io.ErrUnexpectedEOF
		}
		if !errors.Is(err, io.EOF) {
			parallel.Must(text.StreamError("while it was read", err))
		}
		if !isWhole {
			from = to
		}
		if poll++; poll%pollLines == 0 {
			parallel.Must(s.file.team.Poll())
		}
	}
	return from, to
}

// textMarks searches a share of the file on each rank. It returns nil if a frame cannot be read by itself:
// if the lines do not end in line feeds, or a dump changes its units.
func (s *Shared) textMarks(g *group.Group, o *opening) []mark {
	team, lines, isIrregular := s.file.team, 0, false
	units := unitsOf(s.bytesAt(0, unitsBytes))
	var found []mark
	s.eachLine(g, 0, s.size, func(offset int64, line []byte) {
		if offset == 0 {
			line = bytes.TrimPrefix(line, []byte("\ufeff"))
		}
		if o.matches(line) {
			group.Post(team, &found, mark{offset, int64(lines)})
			if slices.Contains(text.Words(line), "units") && unitsOf(s.bytesAt(offset, unitsBytes)) != units {
				isIrregular = true
			}
		}
		lines, isIrregular = lines+1, isIrregular || bytes.IndexByte(line, '\r') >= 0
	})
	starts := g.Starts(lines)
	for k := range found {
		found[k].lines += int64(starts[g.Rank()])
	}
	found = slices.Concat(group.Gather(g, team, found)...)
	if g.Any(isIrregular) || len(found) == 0 {
		return nil
	}
	marks := []mark{{}} // the first frame takes any text before it
	for k := 1; k < len(found); k++ {
		if found[k].lines-found[k-1].lines != o.echo {
			marks = append(marks, found[k])
		}
	}
	return append(marks, mark{s.size, int64(starts[g.Size()])})
}

const unitsBytes = 64

// unitsOf returns the units with which some text of a dump begins, or "".
func unitsOf(start []byte) string {
	if words := bytes.Fields(start); len(words) > 2 && bytes.EqualFold(words[1], []byte("units")) {
		return string(words[2])
	}
	return ""
}

// binaryMarks finds the frames of a DCD or XTC file by their lengths.
func (s *Shared) binaryMarks() []mark {
	marks, lengthAt := []mark{{}}, s.xtcLength
	if format, isDCD := s.file.format.(*dcd.Format); isDCD {
		// The first frame has the header and any fixed atoms. All others are as long as the second.
		var ends [2]int64
		for ; s.file.Number < len(ends); s.file.Number++ {
			if ends[s.file.Number] = s.size; !format.Ended() {
				if _, err := s.file.next(s.file.complete); err != nil {
					return nil // Read says what is wrong
				}
				ends[s.file.Number] = format.Offset()
			}
		}
		s.primed = true
		lengthAt = func(offset int64) int64 {
			if offset == 0 {
				return ends[0]
			}
			return ends[1] - ends[0]
		}
	}
	for offset := int64(0); offset < s.size; {
		offset += min(lengthAt(offset), s.size-offset)
		group.Post(s.file.team, &marks, mark{offset: offset})
		parallel.Must(s.file.team.Poll())
	}
	return marks
}

// xtcLength returns the bytes of the frame at an offset. One that is damaged takes the rest of the file.
func (s *Shared) xtcLength(offset int64) int64 {
	const (
		magic, largeMagic = 1995, 2023
		mostPlain         = 9 // atoms that are not compressed
		plainAt, lengthAt = 56, 88
	)
	head := append(s.bytesAt(offset, lengthAt+8), make([]byte, lengthAt+8)...)
	padded := func(length uint64) int64 { return (int64(min(length, uint64(s.size))) + 3) &^ 3 }
	switch kind, atoms := binary.BigEndian.Uint32(head), binary.BigEndian.Uint32(head[4:]); {
	case kind != magic && kind != largeMagic:
		return s.size
	case atoms <= mostPlain:
		return plainAt + 12*int64(atoms)
	case kind == magic:
		return lengthAt + 4 + padded(uint64(binary.BigEndian.Uint32(head[lengthAt:])))
	}
	return lengthAt + 8 + padded(binary.BigEndian.Uint64(head[lengthAt:]))
}
