package frames_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

const box = "0 2 xlo xhi\n0 2 ylo yhi\n0 2 zlo zhi\n"

func dataFile(title, style, atom string) string {
	return title + "\n\n1 atoms\n3 atom types\n" + box + "\nAtoms # " + style + "\n\n" + atom + "\n"
}

func TestEachFormGivesAChlorineInItsPlace(t *testing.T) {
	const frame = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n0 2\n0 2\n0 2\nITEM: ATOMS type x y z\n2 1 1.5 .5\n"
	const atom = "\nCl 1 1.5 .5\n"
	for file, unit := range map[string]float64{
		"ITEM: UNITS\nnano\nITEM: TIME\n0.5\n" + frame + frame:                                 10,
		"ITEM: UNITS\nreal\n" + frame:                                                          1,
		dataFile("LAMMPS data file, timestep = 0, units = electron", "atomic", "1 2 1 1.5 .5"): 0.529177,
		dataFile("Bonds", "template", "1 1 1 1 2 1 1.5 .5"):                                    1,
		dataFile("", "bpm/sphere", "1 1 2 1 3 1 1.5 .5"):                                       1,
		dataFile("", "sph", "1 2 1 1 3 1 1.5 .5"):                                              1,
		dataFile("", "full/kk", "1 1 2 3 1 1.5 .5 0 0 0"):                                      1,
		"1\nLattice=[[2,0,0],[0,2,0], [0,0,2]]" + atom:                                         1,
		"1\n\"Lattice\" = \"2 2 2\" old-lattice=\"1 1 1\" ref.charge=3" + atom:                 1,
		"1\nLattice={2 2 2} Properties=species:S:1:a:S:1:pos:R:3\nCl #1 1 1.5 .5\n":            1,
	} {
		got, err := read(file, someTypes...)
		if err != nil {
			t.Errorf("%q: %v", file, err)
			continue
		}
		s := got[len(got)-1]
		if s.Elements[0] != 17 || s.Charge != 0 && !strings.Contains(file, "# full") ||
			math.Abs(s.Positions[0][1]-1.5*unit)+math.Abs(s.Cell.Vectors[2][2]-2*unit) > 1e-5 {
			t.Errorf("%q gives %+v", file, s)
		}
	}
}

func TestFreeTextInAMolfileIsNoProperty(t *testing.T) {
	const head = "\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 O   0  0\n"
	for _, text := range []string{"A    1\n1 2 3\n", "G    1  1\nM  END\n", "S  SKP  2\nM  RAD  1   1   2\nM  END\n"} {
		if got, err := read(head + text + "M  CHG  1   1  -2\nM  END\n$$$$\n"); err != nil || got[0].Charge != -2 {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestLongV3000LinesAreContinued(t *testing.T) {
	s := &molecule.System{Elements: slices.Repeat([]molecule.Element{8}, 1001), Charge: -2}
	for i := range s.Elements {
		s.Positions = append(s.Positions, [3]float64{-5e11 + 1.25*float64(i), -5e11, -5e11})
	}
	file := record(s)
	long := slices.ContainsFunc(strings.Split(file, "\n"), func(line string) bool { return len(line) > 80 })
	if got, err := read(file); long || err != nil || !same(got[0], s) || got[0].Charge != -2 {
		t.Errorf("%v; a line is too long: %v", err, long)
	}
}

func TestReaxFFRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(2, 40).Draw(t, "atoms")
		want := map[[2]int32]float64{}
		partners, orders := make([]string, n), make([]string, n)
		for _, k := range rapid.SliceOfDistinct(rapid.IntRange(0, n*n-1), rapid.ID).Draw(t, "pairs") {
			if i, j := k/n, k%n; i < j {
				order := float64(rapid.IntRange(1, 3000).Draw(t, "order")) / 1000
				want[[2]int32{int32(i), int32(j)}] = order
				for _, end := range [2][2]int{{i, j}, {j, i}} {
					partners[end[0]] += fmt.Sprint(" ", 900-7*end[1])
					orders[end[0]] += fmt.Sprint(" ", order)
				}
			}
		}
		file := fmt.Sprintf("# Timestep 7\n#\n# Number of particles %d\n#\n", n)
		for i := range n {
			file += fmt.Sprintf(" %d %d %d%s 0%s 1.0 0.0 0.0\n", 900-7*i, 1+i%3, strings.Count(partners[i], " "), partners[i], orders[i])
		}
		got, err := read(file, someTypes...)
		if err != nil || len(got[0].Bonds) != len(want) || got[0].Elements[1] != someTypes[1] {
			t.Fatal(got, err)
		}
		for k, b := range got[0].Bonds {
			if want[[2]int32{min(b[0], b[1]), max(b[0], b[1])}] != got[0].Orders[k] {
				t.Fatalf("bond %v has the order %v", b, got[0].Orders[k])
			}
		}
	})
}
