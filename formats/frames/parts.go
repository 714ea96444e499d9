package frames

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/qmdgraph/qmdgraph/formats/internal/element"
	"github.com/qmdgraph/qmdgraph/formats/internal/lammps"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/formats/internal/xyz"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// head is the lines of a frame before its atoms.
type head struct {
	lines [][]byte
	// countLine is the one that has the number of atoms.
	countLine, atoms int
	// end is the offset of the first atom.
	end int64
}

// headOf returns nil unless a frame is a short head, a whole line for each atom, and at most a few more.
func (s *Shared) headOf(number int) *head {
	const mostBytes, mostBlank = 1 << 12, 2
	_, isDump := s.file.format.(*lammps.Dump)
	if _, isXYZ := s.file.format.(*xyz.Format); !isDump && !isXYZ {
		return nil
	}
	from, to := s.marks[number], s.marks[number+1]
	h := &head{end: from.offset}
	for line := range bytes.Lines(s.bytesAt(from.offset, min(mostBytes, to.offset-from.offset))) {
		h.lines, h.end = append(h.lines, line), h.end+int64(len(line))
		words := text.Words(bytes.TrimSpace(line))
		if isDump && slices.Equal(words, []string{"item:", "number", "of", "atoms"}) {
			h.countLine = len(h.lines)
		}
		isLast := len(h.lines) == 2
		if isDump {
			isLast = len(words) > 2 && words[0] == "item:" && words[1] == "atoms"
		}
		if !isLast || !bytes.HasSuffix(line, []byte("\n")) {
			continue
		}
		var err error
		h.atoms, err = strconv.Atoi(string(bytes.TrimSpace(h.lines[h.countLine])))
		spare := int(to.lines-from.lines) - len(h.lines) - h.atoms
		tail := s.bytesAt(max(to.offset-64, 0), min(64, to.offset))
		blank := bytes.Count(tail[len(bytes.TrimRight(tail, " \t\r\n")):], []byte("\n")) - 1
		if err != nil || spare != blank || spare < 0 || spare > mostBlank {
			return nil
		}
		return h
	}
	return nil
}

// Part reads some consecutive atoms of a frame on each rank, in the order of the ranks. It is collective.
// It returns nil and no error on all ranks unless the frame is a head and then a line for each atom, in a LAMMPS dump
// or an XYZ file with no topology.
func (s *Shared) Part(number int) (part *molecule.System, err error) {
	err = group.Run(s.comm, func(g *group.Group) error {
		parallel.Must(s.checkNumber(number))
		if g.Any(!s.primed) && number > 0 && s.readPart(g, 0) == nil {
			return nil
		}
		part = s.readPart(g, number)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return part, nil
}

// readPart gives the format's reader the frame's head, with this rank's number of atoms, and then its lines.
func (s *Shared) readPart(g *group.Group, number int) *molecule.System {
	h, f := s.headOf(number), s.file
	if g.Any(h == nil || f.topology != nil) {
		return nil
	}
	atoms := 0
	from, to := s.eachLine(g, h.end, s.marks[number+1].offset, func(_ int64, line []byte) {
		if text.HasData(line) {
			atoms++
		}
	})
	starts := g.Starts(atoms)
	if starts[g.Size()] != h.atoms {
		return nil
	}
	f.AtomsBefore = starts[g.Rank()]
	f.Pool = func(own []element.Evidence) []element.Evidence {
		return slices.Concat(group.GatherValue(g, f.Team, own)...)
	}
	defer func() { f.AtomsBefore, f.Pool = 0, nil }()
	h.lines[h.countLine] = []byte(strconv.Itoa(atoms) + "\n")
	own := io.MultiReader(bytes.NewReader(slices.Concat(h.lines...)), s.section(from, max(from, to)))
	s.restart(own, mark{lines: s.marks[number].lines + int64(f.AtomsBefore)}, number)
	part, err := f.next(f.complete)
	if part == nil {
		parallel.Must(cmp.Or(err, errLost))
	}
	s.primed = true
	return part
}
