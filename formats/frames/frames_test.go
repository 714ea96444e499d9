package frames_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/formats/sdf"
	"github.com/qmdgraph/qmdgraph/internal/seeded"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func read(file string, types ...molecule.Element) (systems []*molecule.System, err error) {
	options := frames.Options{Types: types, Resources: kernels.Resources{Threads: 2, MemoryLimit: 1 << 28}}
	for s, err := range frames.Read(context.Background(), strings.NewReader(file), options) {
		if err != nil {
			return systems, err
		}
		systems = append(systems, s)
	}
	return systems, nil
}

var someTypes = []molecule.Element{8, 17, 1}

func eachAtom(s *molecule.System, line func(id int, e molecule.Element, kind int, p [3]float64) string) string {
	var text strings.Builder
	for i, e := range s.Elements {
		text.WriteString(line(1000-3*i, e, slices.Index(someTypes, e)+1, s.Positions[i]) + "\n")
	}
	return text.String()
}

// writers put atoms in a periodic box from 0 to 20.
var writers = map[string]func(*molecule.System) string{
	"xyz": func(s *molecule.System) string {
		return fmt.Sprintf("%d\nLattice=\"20 0 0 0 20 0 0 0 20\" Properties=q:R:1:species:S:1:pos:R:3\n", len(s.Elements)) +
			eachAtom(s, func(_ int, e molecule.Element, _ int, p [3]float64) string {
				return fmt.Sprintf("0.1 %v %.3f %.3f %.3f", e, p[0], p[1], p[2])
			})
	},
	"dump": func(s *molecule.System) string {
		return fmt.Sprintf("ITEM: TIMESTEP\n5\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS pp pp pp\n0 20\n0 20\n0 20\nITEM: ATOMS zs id element xs ys\n", len(s.Elements)) +
			eachAtom(s, func(id int, e molecule.Element, _ int, p [3]float64) string {
				return fmt.Sprintf("%.6f %d %v %.6f %.6f", p[2]/20, id, e, p[0]/20, p[1]/20)
			})
	},
	"pdb": func(s *molecule.System) string {
		return "CRYST1   20.000   20.000   20.000  90.00  90.00  90.00 P 1\n" +
			eachAtom(s, func(id int, e molecule.Element, _ int, p [3]float64) string {
				return fmt.Sprintf("HETATM%5d  X   MOL A   1    %8.3f%8.3f%8.3f  1.00  0.00          %2v", id, p[0], p[1], p[2], e)
			}) + "END\n"
	},
	"data": func(s *molecule.System) string {
		return fmt.Sprintf("title\n\n%d atoms\n3 atom types\n0 20 xlo xhi\n0 20 ylo yhi\n0 20 zlo zhi\n\nMasses\n\n3 1.008\n1 16\n2 35.45\n\nAtoms\n\n", len(s.Elements)) +
			eachAtom(s, func(id int, _ molecule.Element, kind int, p [3]float64) string {
				return fmt.Sprintf("%d %d -0.5 %.3f %.3f %.3f", id, kind, p[0], p[1], p[2])
			})
	},
}

const reaxff = `# Timestep 10
#
# Number of particles 3
#
# Max number of bonds per atom 2 with coarse bond order cutoff 0.300
# Particle connection table and bond orders
# id type nb id_1...id_nb mol bo_1...bo_nb abo nlp q
 7 3 1 2 0 0.940 0.940 0.000 0.300
 2 1 2 7 9 0 0.940 0.310 1.250 2.000 -0.600
 9 3 1 2 0 0.310 0.310 0.000 0.300
#
`

var sample = &molecule.System{Elements: []molecule.Element{8, 1, 17}, Positions: [][3]float64{{1.5, 2.25, 3}, {-4, 5, 6.125}, {7, 8, 29.5}}}

func same(a, b *molecule.System) bool {
	return slices.Equal(a.Elements, b.Elements) && slices.EqualFunc(a.Positions, b.Positions, func(p, q [3]float64) bool {
		return math.Abs(p[0]-q[0])+math.Abs(p[1]-q[1])+math.Abs(p[2]-q[2]) < 1e-9
	})
}

func TestRoundTrip(t *testing.T) {
	coordinate := rapid.Map(rapid.IntRange(-30000, 30000), func(i int) float64 { return float64(i) / 1000 })
	rapid.Check(t, func(t *rapid.T) {
		s := &molecule.System{Elements: rapid.SliceOfN(rapid.SampledFrom(someTypes), 1, 200).Draw(t, "elements")}
		for range s.Elements {
			s.Positions = append(s.Positions, [3]float64(rapid.SliceOfN(coordinate, 3, 3).Draw(t, "position")))
		}
		ending := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "ending")
		for name, write := range writers {
			got, err := read(strings.ReplaceAll(write(s), "\n", ending))
			if err != nil || len(got) != 1 || !same(got[0], s) || got[0].Cell.Vectors[1] != [3]float64{0, 20, 0} || !got[0].Cell.Periodic[2] {
				t.Fatalf("%s: %v, %v", name, got, err)
			}
		}
	})
}

func record(s *molecule.System) string {
	var file strings.Builder
	structure, err := bondorder.Solve(context.Background(), s, bondorder.DefaultOptions())
	if err == nil {
		err = sdf.Write(context.Background(), &file, s, structure)
	}
	if err != nil {
		return err.Error()
	}
	return file.String()
}

func TestSDFRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{2, 7, 120, 999, 1000}).Draw(t, "atoms")
		s := &molecule.System{Name: rapid.StringMatching(`([a-z0-9$]\S{0,9})?`).Draw(t, "name"), Charge: rapid.IntRange(-2, 0).Draw(t, "charge")}
		start := rapid.SampledFrom([]float64{-9000.5, 3, 1e6}).Draw(t, "start")
		for i := range n {
			s.Elements, s.Positions = append(s.Elements, 8), append(s.Positions, [3]float64{start + 1.25*float64(i), -1234.5, start})
		}
		got, err := read(record(s) + record(s))
		if err != nil || len(got) != 2 || !same(got[1], s) || got[1].Charge != s.Charge || len(got[1].Bonds) != n-1 {
			t.Fatalf("%v: %v", got, err)
		}
	})
}

func TestAFileCutAtAnyByteKeepsItsWholeFrames(t *testing.T) {
	for _, frame := range []string{writers["xyz"](sample), writers["dump"](sample), writers["pdb"](sample), reaxff} {
		// A cut in the very last field may leave all that is read of the frame.
		for length := 0; length < len(frame)-7; length++ {
			got, err := read(frame+frame+frame[:length], someTypes...)
			if len(got) != 2 || err != nil && !errors.Is(err, frames.ErrTruncated) || err == nil && length > 70 {
				t.Errorf("%q: %d frames, %v", frame[:length], len(got), err)
			}
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	dump := writers["dump"](sample)
	for file, words := range map[string]string{
		"2\n\nH 0 0 0\nH 0 nan 0\n":                                               "line 4",
		"2000000000\n\nH 0 0 0\n":                                                 "truncated",
		"1\n\nQq 0 0 0\n":                                                         `line 3: "Qq" is not an element`,
		"1\nLattice=\"1 2\"\nH 0 0 0\n":                                           "line 2: Lattice",
		strings.Replace(dump, "xs ys", "vx vy", 1):                                "line 9",
		strings.Replace(dump, " 997 ", " ", 1):                                    "line 11",
		strings.Replace(writers["data"](sample), "35.45", "33", 1):                "types",
		strings.Replace(writers["pdb"](sample), "HETATM  997", " HETATM  997", 1): "line 3",
		reaxff: "types",
	} {
		if _, err := read(file); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), words) {
			t.Errorf("%q: want %q, got %v", file, words, err)
		}
	}
}
