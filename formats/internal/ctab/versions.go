package ctab

import (
	"bytes"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// columns gives a cursor on a line whose first fields have fixed widths and may touch.
// A line that has lost its columns is taken by its blanks.
func columns(line []byte, widths ...int) *text.Cursor {
	parted, rest := make([]byte, 0, len(line)+len(widths)), line
	for _, width := range widths {
		if len(rest) < width || rest[width-1]-'0' > 9 || bytes.ContainsAny(bytes.TrimLeft(rest[:width], " "), " \t") {
			return text.Over(line)
		}
		parted, rest = append(append(parted, rest[:width]...), ' '), rest[width:]
	}
	return text.Over(append(parted, rest...))
}

func (r *record) v2000() {
	c := columns(r.Bytes(), 3, 3)
	atoms, bonds := r.Count(c), r.Count(c)
	if line := r.Bytes(); len(line) >= 15 {
		r.Drawing.Chiral = string(line[12:15]) == "  1"
	}
	for atom := range int64(atoms) {
		c := columns(r.line("its last atom"), 10, 10, 10)
		position, symbol := [3]float64{c.Float(), c.Float(), c.Float()}, c.Field()
		r.Source.Check(c)
		r.addAtom(symbol, position)
		r.atomCodes(atom, c)
	}
	for range bonds {
		c := columns(r.line("its last bond"), 3, 3, 3)
		i, j, kind := c.Int(), c.Int(), c.Int()
		r.Source.Check(c)
		r.addBond(i-1, j-1, kind, optionalInt(c))
	}
	for superseded := false; ; {
		c := text.Over(bytes.ToUpper(r.line("M  END")))
		if kind := string(c.Optional()); kind != "M" {
			r.passOver(kind, c)
			continue
		}
		name := string(c.Optional())
		if name == "END" {
			return
		}
		if (name == "CHG" || name == "RAD") && !superseded {
			for i := range r.marks {
				r.marks[i].charge, r.marks[i].radical = 0, 0
			}
			superseded = true
		}
		if name == "CHG" || name == "RAD" || name == "ISO" {
			for range min(r.Count(c), 999) {
				atom, value := c.Int(), c.Int()
				r.Source.Check(c)
				r.mark(atom-1, name, value)
			}
		}
	}
}

// optionalInt takes a number that may be left out, and is then 0.
func optionalInt(c *text.Cursor) int64 {
	if field := c.Optional(); len(field) > 0 && string(field) != "0" {
		if value, err := text.Int(field); err == nil {
			return value
		}
	}
	return 0
}

// atomCodes reads the numbers after an atom's symbol.
func (r *record) atomCodes(atom int64, c *text.Cursor) {
	const doublet, noValence = 4, 15
	if shift := optionalInt(c); shift != 0 {
		r.mark(atom, "ISO", int64(math.Round(r.Elements[atom].Mass()))+shift)
	}
	if code := optionalInt(c); code == doublet {
		r.mark(atom, "RAD", 2)
	} else if code >= 1 && code <= 7 {
		r.mark(atom, "CHG", 4-code)
	}
	for range 3 { // the parity, which the positions or wedges repeat, and two codes for queries
		c.Optional()
	}
	if valence := optionalInt(c); valence == noValence {
		r.mark(atom, "VAL", -1)
	} else {
		r.mark(atom, "VAL", valence)
	}
}

// passOver passes a line that is not a property, with the free text that belongs to it.
// It refuses an atom or a bond beyond the counts.
func (r *record) passOver(kind string, c *text.Cursor) {
	var following int64
	switch kind {
	case "A", "G": // an alias, or a group's abbreviation
		following = 1
	case "S":
		if count, found := bytes.CutPrefix(bytes.TrimSpace(c.Line()[1:]), []byte("SKP")); found {
			following, _ = text.Int(bytes.TrimSpace(count))
		}
	}
	if following > 0 {
		for following > 0 && r.Next() {
			following--
		}
		return
	}
	if words := text.Words(r.Bytes()); len(words) >= 3 && text.IsNumbers([]byte(words[0]+" "+words[1]+" "+words[2])) {
		r.Refuse("there are more atoms or bonds than the counts line says")
	}
}

// entry returns the next line of a V3000 table, joined with its continuations; nil at M  END.
func (r *record) entry() *text.Cursor {
	var whole []byte
	for {
		line := r.line("M  END")
		_, rest, found := bytes.Cut(line, []byte("V30"))
		if !found && slices.Equal(text.Words(line), []string{"m", "end"}) {
			return nil
		}
		if !found {
			r.Refuse("%s does not begin with M  V30", text.Quote(line))
		}
		rest, continued := bytes.CutSuffix(bytes.TrimRight(rest[min(len(rest), 1):], " \t"), []byte("-"))
		if !continued && whole == nil {
			return text.Over(rest)
		}
		parallel.Grow(r.Team, &whole, len(rest), "a line")
		if whole = append(whole, rest...); !continued {
			return text.Over(whole)
		}
	}
}

func (r *record) v3000() {
	var numbers []int64
	find := func(int64) int32 { return -1 }
	block, atoms, bonds := "", 0, 0
	for c := r.entry(); c != nil; c = r.entry() {
		first := c.Field()
		switch number, err := text.Int(first); {
		case err == nil && block == "ATOM":
			parallel.Grow(r.Team, &numbers, 1, "the atoms")
			numbers, atoms = append(numbers, number), atoms-1
			r.atom3000(c)
		case err == nil && block == "BOND":
			kind, i, j := c.Int(), c.Int(), c.Int()
			r.Source.Check(c)
			r.addBond(int64(find(i)), int64(find(j)), kind, stereo3000(c, kind))
			bonds--
		case bytes.EqualFold(first, []byte("COUNTS")):
			atoms, bonds = atoms+r.Count(c), bonds+r.Count(c)
			c.Optional()
			c.Optional()
			r.Drawing.Chiral = optionalInt(c) == 1
		case bytes.EqualFold(first, []byte("BEGIN")):
			if block = string(bytes.ToUpper(c.Field())); block == "BOND" {
				find = r.Index(numbers).Find
			}
		case bytes.EqualFold(first, []byte("END")):
			block = ""
		}
	}
	if atoms != 0 || bonds != 0 {
		r.Refuse("the record does not have the atoms and bonds that its COUNTS line says")
	}
}

func (r *record) atom3000(c *text.Cursor) {
	symbol, position := c.Field(), [3]float64{c.Float(), c.Float(), c.Float()}
	r.Source.Check(c)
	r.addAtom(symbol, position)
	for field := c.Optional(); len(field) > 0; field = c.Optional() {
		name, number, _ := bytes.Cut(bytes.ToUpper(field), []byte("="))
		if slices.Contains([]string{"CHG", "RAD", "VAL", "MASS"}, text.View(name)) {
			value, err := text.Int(number)
			c.Fail(err)
			r.Source.Check(c)
			r.mark(int64(len(r.marks)-1), text.View(name), value)
		}
	}
}

// stereo3000 returns a bond's CFG as the code of V2000.
func stereo3000(c *text.Cursor, kind int64) int64 {
	for field := c.Optional(); len(field) > 0; field = c.Optional() {
		switch string(bytes.ToUpper(field)) {
		case "CFG=1":
			return 1
		case "CFG=2":
			if kind == 2 {
				return 3
			}
			return 4
		case "CFG=3":
			return 6
		}
	}
	return 0
}
