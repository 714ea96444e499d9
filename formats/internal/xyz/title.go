package xyz

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// layout says which columns, from 0, hold what; -1 is none.
type layout struct {
	columns, element, x, id, charge int
	// typed says that a number is a type, and not an atomic number.
	typed bool
}

// pair matches key=value as extended XYZ has it, and key: value as LAMMPS and DFTB+ do.
var pair = regexp.MustCompile(`([\w.-]*\w)"?\s*[=:]\s*("(?:[^"\\]|\\.)*"|'[^']*'|\{[^}]*\}|\[(?:[^\[\]]|\[[^\]]*\])*\]|\S+)`)

// readTitle takes what the current line says of a frame.
func readTitle(s *frame.Source, system *molecule.System) layout {
	if len(s.Bytes()) > frame.MaxTitle {
		parallel.Must(s.Locate(fault.Limit("the title is longer than the limit of %d MB", frame.MaxTitle>>20)))
	}
	values := map[string]string{}
	if title := string(s.Bytes()); strings.ContainsAny(title, "=:") {
		for _, match := range pair.FindAllStringSubmatch(title, 1000) {
			values[strings.ToLower(strings.TrimLeft(match[1], ".-"))] = strings.TrimRight(match[2], ",;")
			// A value that is itself a pair follows a label, as in "hydroxide: charge=-1".
			if key, value, found := strings.Cut(match[2], "="); found &&
				strings.HasSuffix(strings.ToLower(key), "charge") {
				values[strings.ToLower(key)] = strings.TrimRight(value, ",;")
			}
		}
	}
	for _, key := range [...]string{"i", "iter", "step", "timestep"} {
		if step, err := strconv.ParseInt(values[key], 10, 64); err == nil {
			system.Timestep, system.Reactive = step, true
		}
	}
	if values["lattice"] == "" && values["properties"] == "" {
		system.Name = strings.TrimSpace(string(s.Bytes()))
	}
	for _, key := range [...]string{"charge", "total_charge"} {
		if charge, err := strconv.ParseFloat(strings.Trim(values[key], `"'`), 64); err == nil && math.Abs(charge) < 1e9 {
			system.Charge, system.ChargeGiven = int(math.Round(charge)), true
		}
	}
	readCell(s, values, &system.Cell)
	if properties := strings.Trim(values["properties"], `"'`); strings.Contains(properties, ":") {
		return readProperties(s, properties)
	}
	return layout{columns: 4, element: 0, x: 1, id: -1, charge: -1,
		typed: strings.HasPrefix(text.View(s.Bytes()), "Atoms. Timestep")}
}

// list gives the numbers of an array. In square brackets commas part them.
func list(value string) *text.Cursor {
	if strings.HasPrefix(value, "[") {
		value = strings.ReplaceAll(value, ",", " ")
	}
	return text.Over([]byte(strings.NewReplacer(`"`, " ", "'", " ", "[", " ", "]", " ", "{", " ", "}", " ").Replace(value)))
}

func readCell(s *frame.Source, values map[string]string, cell *molecule.Cell) {
	lattice := values["lattice"]
	if lattice == "" || !strings.ContainsAny(lattice[:1], `"'[{`) {
		return // a plain title, such as "lattice: fcc"
	}
	c := list(lattice)
	diagonal := len(text.Words(c.Line())) == 3
	for axis := range cell.Vectors {
		if cell.Periodic[axis] = true; diagonal {
			cell.Vectors[axis][axis] = c.Float()
		} else {
			cell.Vectors[axis] = [3]float64{c.Float(), c.Float(), c.Float()}
		}
	}
	if c.Err != nil || len(c.Optional()) > 0 {
		s.Refuse("Lattice must hold nine finite numbers, or the three of a diagonal")
	}
	if origin, given := values["origin"]; given {
		if c = list(origin); len(text.Words(c.Line())) == 3 {
			cell.Origin = [3]float64{c.Float(), c.Float(), c.Float()}
			s.Check(c)
		}
	}
	if pbc, given := values["pbc"]; given {
		flags := strings.FieldsFunc(strings.ToLower(pbc), func(r rune) bool { return strings.ContainsRune("\"'[]{},; \t", r) })
		for axis := range cell.Periodic {
			if len(flags) != 3 || !strings.ContainsAny(flags[axis][:1], "tf10") {
				s.Refuse(`pbc must hold three of T and F, as in pbc="T T F"`)
			}
			cell.Periodic[axis] = strings.ContainsAny(flags[axis][:1], "t1")
		}
	}
}

func readProperties(s *frame.Source, properties string) layout {
	parts, starts, columns := strings.Split(strings.ToLower(properties), ":"), map[string]int{}, 0
	for ; len(parts) > 0; parts = parts[3:] {
		width, err := strconv.Atoi(parts[min(2, len(parts)-1)])
		if len(parts) < 3 || err != nil || width < 1 || width > 1<<20 {
			s.Refuse("Properties must be names, each with a type and a count, as in species:S:1:pos:R:3")
		}
		if width == 1 || width == 3 {
			starts[parts[0]+parts[2]] = columns + 1
		}
		columns += width
	}
	first := func(names ...string) int {
		for _, name := range names {
			if starts[name] > 0 {
				return starts[name] - 1
			}
		}
		return -1
	}
	l := layout{columns: columns, element: first("species1", "element1", "z1", "numbers1"), x: first("pos3", "positions3"), id: first("id1")}
	l.charge = first("charge1", "charges1", "initial_charges1", "q1")
	if kind := first("type1"); kind >= 0 && (l.element < 0 || s.Types != nil) {
		l.element, l.typed = kind, true
	}
	if l.element < 0 || l.x < 0 {
		s.Refuse("Properties must have pos:R:3, and species:S:1 or Z:I:1")
	}
	return l
}
