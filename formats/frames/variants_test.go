package frames_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

const (
	groFile = "t= 0\n    1\n    1CL      CL    1   0.100   0.200   0.300\n   0.5   0.6   0.7\n"
	psfFile = "PSF\n\n 0 !NTITLE\n\n 3 !NATOM\n 1 W 1 TIP4 OH2 OT 0.0 15.9994 0\n 2 W 1 TIP4 OM LP -1.0 0.0 0\n" +
		" 3 W 1 TIP4 H1 HT 0.5 1.008 0\n\n 2 !NBOND: bonds\n 1 2 1 3\n"
	tinkerFile = "1 chloride\n 5 6 7 90 90 90\n 1 Cl- 1 2 3 15\n"
)

// dcdOf writes frames of a cell of 5 × 6 × 7 Å, in which every atom is at 1, 2, 3.
func dcdOf(order binary.ByteOrder, wide bool, atoms, count int) string {
	var file bytes.Buffer
	record := func(values ...any) {
		var body bytes.Buffer
		for _, value := range values {
			_ = binary.Write(&body, order, value)
		}
		marker := any(int32(body.Len()))
		if wide {
			marker = int64(body.Len())
		}
		for _, part := range []any{marker, body.Bytes(), marker} {
			_ = binary.Write(&file, order, part)
		}
	}
	record([]byte("CORD"), [9]int32{0, 100, 10}, float32(2/48.88821), [10]int32{0: 1, 9: 24})
	record(int32(1), make([]byte, 80))
	record(int32(atoms))
	for range count {
		record([6]float64{5, 0, 6, 0, 0, 7})
		for axis := range 3 {
			record(slices.Repeat([]float32{float32(axis + 1)}, atoms))
		}
	}
	return file.String()
}

func TestEachVariantGivesItsCell(t *testing.T) {
	const atom, lattice = "\nCl 1 2 3\n", `Lattice="5 0 0 0 6 0 0 0 7"`
	for _, file := range []string{
		"1\n" + lattice + " lattice=cubic pbc=T" + atom,
		"1\nlattice=\"1 1 1\" note=\"a \\\" Lattice=\\\"2 2 2\\\" pbc=F\" flag " + lattice + atom,
		"1\nnames=[\"a]\", \"pbc=F\"] empty=\"\" it's " + lattice + " pbc=[True, true, T]" + atom,
		"1\n" + lattice + " Properties=species:S:1:tag:S:1:pos:R:3\nCl 1,2;\"a 1 2 3\n",
		"1\nsalt 100 -250.10 5.00 6.00 7.00 90.00 90.00 90.00" + atom,
		"1\n Generated" + atom + " #lattice vectors\n 5 0 0\n 0 6 0\n 0 0 7\n",
		"1\n" + atom + "VEC1 5 0 0\nVEC2 0 6 0\nVEC3 0 0 7\n",
		tinkerFile, groFile,
	} {
		got, err := read(file + file)
		if err != nil || len(got) != 2 {
			t.Errorf("%q: %d frames, %v", file, len(got), err)
			continue
		}
		checkChloride(t, file, got[1])
	}
}

func checkChloride(t *testing.T, name string, s *molecule.System) {
	t.Helper()
	want := &molecule.System{Elements: []molecule.Element{17}, Positions: [][3]float64{{1, 2, 3}}}
	edges := &molecule.System{Positions: [][3]float64{{5, 0, 0}, {0, 6, 0}, {0, 0, 7}}}
	if !same(s, want) || !same(&molecule.System{Positions: s.Cell.Vectors[:]}, edges) ||
		s.Cell.Periodic != [3]bool{true, true, true} {
		t.Errorf("%q gives %+v", name, s)
	}
}

func TestDCDInEachByteOrderAndCutAnywhere(t *testing.T) {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, wide := range []bool{false, true} {
			file, two := dcdOf(order, wide, 1, 3), len(dcdOf(order, wide, 1, 2))
			got, err := read(file, 17)
			if err != nil || len(got) != 3 || got[2].Timestep != 120 || math.Abs(got[2].Time-240) > 1e-3 {
				t.Fatal(got, err)
			}
			checkChloride(t, order.String(), got[2])
			for length := two + 1; length < len(file); length++ {
				if got, err := read(file[:length], 17); len(got) != 2 || !errors.Is(err, frames.ErrTruncated) {
					t.Errorf("cut at %d: %d frames, %v", length, len(got), err)
				}
			}
		}
	}
}

func TestATopologyNamesTheAtoms(t *testing.T) {
	three := dcdOf(binary.LittleEndian, false, 3, 1)
	for _, c := range []struct{ topology, file, want string }{
		{writers["dump"](sample), three, "Cl H O"}, // whose ids fall
		{psfFile, three, "O H"},
		{dataOf("15.999|1.008"), strings.Replace(dumpOf("vx", "0|0"), "\n1 0 0", "\n2 0 0", 1), "H H"},
		{psfFile, xyzOf("", "1|2|3"), "O H"},
		{psfFile, dcdOf(binary.LittleEndian, false, 4, 1), "frame 0 has 4 atoms, and the topology has 3"},
	} {
		topology, err := frames.ReadTopology(t.Context(), strings.NewReader(c.topology), frames.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for s, err := range frames.Read(t.Context(), strings.NewReader(c.file), frames.Options{Topology: topology}) {
			var got []string
			if err != nil {
				got = []string{err.Error()}
			} else {
				for i := range s.Positions {
					got = append(got, s.Elements[i].String())
				}
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		}
	}
}

func TestConnectionsAfterTheLastModelHoldForAll(t *testing.T) {
	model := "MODEL\n" + pdbOf(" O   HOH| H1  HOH") + "ENDMDL\n"
	file, count := strings.NewReader(model+model+model+"CONECT    1    2\nEND\n"), 0
	for s, err := range frames.Read(t.Context(), file, frames.Options{Listed: true}) {
		if err != nil || len(s.Bonds) != 1 || s.Timestep != int64(count) {
			t.Fatal(s, err)
		}
		count++
	}
	if count != 3 {
		t.Errorf("%d models", count)
	}
}

func TestABinaryFileIsNamed(t *testing.T) {
	for head, name := range map[string]string{
		"CDF\x02\x00\x00": "NetCDF", "\x89HDF\r\n\x1a\n\x00": "HDF5", "\x00\x00\x07\xc9\x00": "TRR",
		"- of UlmASE-Trajectory  \x03\x00": "ASE trajectory", "\x7fELF\x02\x01\x01\x00\x00": "a binary file",
		"\x05\x00\x07\x00\x00\x00\x00\x00\xf1\xf2": "a binary file",
	} {
		if _, err := read(head); !errors.Is(err, kernels.ErrInvalidInput) || !strings.Contains(err.Error(), name) {
			t.Errorf("%q: %v", head, err)
		}
	}
}

func FuzzDCD(f *testing.F) { fuzz(f, dcdOf(binary.LittleEndian, false, 3, 2)) }

func FuzzXTC(f *testing.F) {
	var file bytes.Buffer
	for _, part := range []any{
		[3]int32{1995, 12, 0}, [10]float32{0, 2, 0, 0, 0, 2, 0, 0, 0, 2}, int32(12), float32(1000),
		[8]int32{0, 0, 0, 999, 999, 999, 12, 48}, bytes.Repeat([]byte{0x42, 0x10}, 24),
	} {
		_ = binary.Write(&file, binary.BigEndian, part)
	}
	fuzz(f, file.String())
}

func FuzzTopologies(f *testing.F) { fuzz(f, groFile, psfFile, tinkerFile) }
