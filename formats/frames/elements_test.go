package frames_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// rowsOf gives a line to each of some atoms, which are parted by bars.
func rowsOf(atoms string, line func(id int, atom string) string) (count int, text string) {
	for k, atom := range strings.Split(atoms, "|") {
		count, text = k+1, text+line(k+1, atom)+"\n"
	}
	return count, text
}

func xyzOf(title, atoms string) string {
	count, rows := rowsOf(atoms, func(id int, atom string) string { return fmt.Sprint(atom, " ", id, ".0 0 0") })
	return fmt.Sprintf("%d\n%s\n%s", count, title, rows)
}

func dumpOf(columns, atoms string) string {
	count, rows := rowsOf(atoms, func(id int, atom string) string { return fmt.Sprint(id, " ", atom, " 0 0 0") })
	return fmt.Sprintf("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n0 9\n"+
		"ITEM: ATOMS id %s x y z\n%s", count, columns, rows)
}

func dataOf(masses string) string {
	count, rows := rowsOf(masses, func(id int, mass string) string { return fmt.Sprint(id, " ", mass) })
	_, atoms := rowsOf(masses, func(id int, _ string) string { return fmt.Sprint(id, id, 0, 0, 0) })
	return fmt.Sprintf("t\n\n%d atoms\n%d atom types\n%s\nMasses\n\n%s\nAtoms\n\n%s", count, count, box, rows, atoms)
}

// pdbOf takes columns 13 to 21 of each atom, and perhaps its element after a colon.
func pdbOf(atoms string) string {
	_, rows := rowsOf(atoms, func(id int, atom string) string {
		names, symbol, _ := strings.Cut(atom, ":")
		return fmt.Sprintf("ATOM  %5d %-9sA   1    %8.3f   0.000   0.000  0.50  0.00          %2s",
			id, names, 1.0*float64(id), symbol)
	})
	return rows
}

func TestElements(t *testing.T) {
	type labels = map[string]molecule.Element
	for _, c := range []struct {
		file string
		// want is the symbols; or, after a question mark, words of the error.
		want, warning string
		options       frames.Options
	}{
		{file: xyzOf("", "c|CL|Na|NA|CA|8|D|C12|O_w|Fe3+|HE"), want: "C Cl Na Na Ca O H C O Fe He"},
		{file: xyzOf("", "OW|HW1|HW2|MW|SOD|CLA|Na+|X"), want: "O H H Na Cl Na"},
		{file: xyzOf("", "N|CA|CB|HA|1HB|CG|OG1|SD|HG"), want: "N C C H H C O S H", warning: "--types CA=Ca"},
		{file: xyzOf("", "OW|HW|CA"), want: `?atom 3 (counting from 1), line 5: "CA" may be C`},
		{file: xyzOf("", "OW|HW|CA"), want: "O H Ca", options: frames.Options{Labels: labels{"ca": 20}}},
		{file: xyzOf("", "OW|Ca|CA|Q"), want: "O Ca C", options: frames.Options{Labels: labels{"CA": 6, "Q": 0}}},
		{file: xyzOf("", "st|ob"), want: "?--types st="},
		{file: xyzOf("", "X|X"), want: "?dummies"},
		{file: xyzOf(" Atoms. Timestep: 0", "3|2"), want: "?--types C,H,O,N"},
		{file: xyzOf(" Atoms. Timestep: 0", "3|1"), want: "H O", options: frames.Options{Types: someTypes}},
		{file: xyzOf("Properties=species:S:1:pos:R:3", "1|2"), want: "?--types C,H,O,N"},
		{file: xyzOf("Properties=species:S:1:Z:I:1:pos:R:3", "O 8|H 6"), want: "?atomic number 6"},
		{file: xyzOf("Properties=species:S:1:masses:R:1:pos:R:3", "H 2.014|H 4|C 13.003"), want: "H H C"},

		{file: dumpOf("typelabel", "os|ho"), want: "O H", warning: "--types os=Os"},
		{file: dumpOf("typelabel", "c3|ca|ha|oh|ho|n4|cl"), want: "C C H O H N Cl", warning: "ca=Ca"},
		{file: dumpOf("typelabel", "NA|CL"), want: "?--types NA=Na"},
		{file: dumpOf("typelabel", "NA|CL"), want: "Na Cl", options: frames.Options{Types: []molecule.Element{17, 11}}},
		{file: dumpOf("typelabel", "OW|HW"), want: "O H", options: frames.Options{Types: someTypes}},
		{file: dumpOf("typelabel mass", "CA 40.08|CA 12.011|CT 15.035|HC 3.024|NH 11.991"), want: "Ca C C H N"},
		{file: dumpOf("typelabel mass", "OW 12.011"), want: "?atom 1, line 10: the label is"},
		{file: dumpOf("type element mass", "1 C 15.999|2 C 1.008|3 C 12.011"), want: "O H C"},
		{file: dumpOf("type element mass", "1 C 15.999|2 H 1.008"), want: "?the mass 15.999 is that of O"},
		{file: dumpOf("type element", "1 C|2 C"), want: "C C", warning: "--types C,H,O,N"},
		{file: dumpOf("type element", "1 C|1 C"), want: "C C"},
		{file: dumpOf("type element", "1 C|3 C"), want: "O H", options: frames.Options{Types: someTypes}},

		{file: dataOf("12.011 # CA|15.999 # water|14.027 # CH2|1.008 # type4"), want: "C O C H"},
		{file: dataOf("15.999|1.008|1e-100"), want: "O H", warning: "left out"},
		{file: dataOf("0.016|0.001"), want: "?--types C,H,O,N"},
		{file: dataOf("1 # Fe|1 # O"), want: "Fe O"},
		{file: dataOf("12.011 # O"), want: "?--types O=C"},

		{file: pdbOf(" C1  LIG| CL1 LIG| BR1 LIG| HO1 LIG|HG11 LIG"), want: "C Cl Br H H"},
		{file: pdbOf(" CA  ALA|CA   CA| NA  HEM|FE   HEM| CAD HEM|HG   LIG| HG  SER"), want: "C Ca N Fe C Hg H"},
		{file: pdbOf("CA   ALA|CB   ALA|HG   SER|CD1  LIG|C1   LIG"), want: "C C H C C"},
		{file: pdbOf(" SOD SOD| CLA CLA| POT POT| CAL CAL| NA  NA+| ZN  ZN2| CL  ION"), want: "Na Cl K Ca Na Zn Cl"},
		{file: pdbOf(" OW  SOL| MW  SOL| EPW WAT| OM  TIP4| LP1 TIP5| MN1 LYS| MN  MN"), want: "O Mn"},
		{file: pdbOf(" CU  MOF| O1  MOF"), want: "?--types CU=Cu"},
		{file: pdbOf(" CA  ALA:CA"), want: "?--types CA=C"},
		{file: pdbOf(" N   SER:N| CB BSER:C| CB ASER:C| OG ASER:O| OG BSER:O| HG ASER:H"), want: "N C O"},
	} {
		var got []string
		var warnings string
		c.options.Warn = func(message string) { warnings += message }
		for s, err := range frames.Read(t.Context(), strings.NewReader(c.file), c.options) {
			switch {
			case err == nil:
				for _, e := range s.Elements {
					got = append(got, e.String())
				}
			case errors.Is(err, kernels.ErrInvalidInput) && c.want[0] == '?' &&
				strings.Contains(err.Error(), c.want[1:]):
				got = []string{c.want}
			default:
				got = []string{err.Error()}
			}
			break
		}
		if strings.Join(got, " ") != c.want || !strings.Contains(warnings, c.warning) ||
			c.warning == "" && warnings != "" {
			t.Errorf("%s\ngives %q and the warning %q; want %q and %q", c.file, got, warnings, c.want, c.warning)
		}
	}
}
