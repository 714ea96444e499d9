// Package dcd reads the binary trajectories of CHARMM, NAMD, X-PLOR, LAMMPS, OpenMM and CP2K.
//
// A file is a series of Fortran records, each between two copies of its length. Three make the header: control
// numbers, titles and the number of atoms. Each frame has its cell, if there is one, and then all x, all y and all z.
package dcd

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Format is DCD.
type Format struct {
	*raw.Stream
	order binary.ByteOrder
	// marker is the bytes of a record's length.
	marker int

	atoms, version     int
	firstStep, between int64
	hasCell, hasFourth bool
	// stepTime is that of one MD step, in timeUnit.
	stepTime float64
	timeUnit string
	// free lists the atoms that move, if some are fixed; first then has the positions of the first frame.
	free  []int32
	first [][3]float64
}

const controlBytes = 84

// New returns a reader for a stream that begins as a DCD file does, or else nil.
func New(stream *raw.Stream) *Format {
	head := stream.Peek(12)
	for _, order := range [...]binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, marker := range [...]int{4, 8} {
			f := &Format{Stream: stream, order: order, marker: marker}
			if len(head) == 12 && string(head[marker:marker+4]) == "CORD" && f.length(head) == controlBytes {
				return f
			}
		}
	}
	return nil
}

func (f *Format) length(marker []byte) int64 {
	if f.marker == 8 {
		return int64(f.order.Uint64(marker))
	}
	return int64(f.order.Uint32(marker))
}

// expect takes the length at one end of a record.
func (f *Format) expect(size int, what string) {
	if found := f.length(f.Take(f.marker, what)); found != int64(size) {
		f.FailAt(f.Offset()-int64(f.marker), "the record of %s has %d bytes, and should have %d", what, found, size)
	}
}

// record gives a record of a known size to use, in blocks, each with the number of 4-byte values before it.
func (f *Format) record(size int, what string, use func(before int, block []byte)) {
	f.expect(size, what)
	for done := 0; done < size; done += raw.Block {
		use(done/4, f.Take(min(size-done, raw.Block), what))
	}
	f.expect(size, what)
}

func (f *Format) whole(block []byte, k int) int { return int(int32(f.order.Uint32(block[4*k:]))) }

func (f *Format) readHeader() {
	var fixed int
	f.record(controlBytes, "the header", func(_ int, block []byte) {
		control := block[4:]
		f.firstStep, f.between = int64(f.whole(control, 1)), int64(max(f.whole(control, 2), 1))
		fixed, f.version = f.whole(control, 8), f.whole(control, 19)
		if f.stepTime = math.Float64frombits(f.order.Uint64(control[36:])); f.version != 0 { // 0 is X-PLOR
			f.stepTime = float64(math.Float32frombits(f.order.Uint32(control[36:])))
			f.hasCell, f.hasFourth = f.whole(control, 10) != 0, f.whole(control, 11) == 1
		}
	})
	f.setClock(f.readTitles())
	f.record(4, "the number of atoms", func(_ int, block []byte) { f.atoms = f.whole(block, 0) })
	if f.atoms < 1 || fixed < 0 || fixed > f.atoms {
		f.FailAt(f.Offset(), "the header has %d atoms, of which %d are fixed", f.atoms, fixed)
	}
	if fixed == 0 {
		return
	}
	f.free = []int32{}
	f.record(4*(f.atoms-fixed), "the free atoms", func(_ int, block []byte) {
		parallel.Grow(f.Team, &f.free, len(block)/4, "the atoms")
		for k := range len(block) / 4 {
			if atom := f.whole(block, k); atom < 1 || atom > f.atoms {
				f.FailAt(f.Offset(), "the free atom %d is not among the %d", atom, f.atoms)
			}
			f.free = append(f.free, int32(f.whole(block, k)-1))
		}
	})
}

// readTitles goes by their count if the record's length is too short for that, as some programs have written it.
func (f *Format) readTitles() []byte {
	const what, width = "the titles", 80
	size := f.length(f.Take(f.marker, what)) - 4
	size = max(size, width*int64(f.whole(f.Take(4, what), 0)))
	if size < 0 || size > raw.Block {
		f.FailAt(f.Offset(), "the titles cannot have %d bytes", size)
	}
	titles := bytes.Clone(f.Take(int(size), what))
	f.Take(f.marker, what)
	return titles
}

// setClock finds the unit of the step, which depends on the program that wrote the file.
func (f *Format) setClock(titles []byte) {
	const akma = 48.88821 // CHARMM's unit of time, in femtoseconds
	switch {
	case !(f.stepTime > 0 && f.stepTime < 1e9):
	case bytes.Contains(titles, []byte("LAMMPS")):
		f.stepTime, f.timeUnit = raw.Rounded(f.stepTime), frame.FileUnits
	case f.stepTime != 1: // which converters write when they do not know
		f.stepTime, f.timeUnit = raw.Rounded(f.stepTime*akma), "fs"
	}
}

// Next returns a frame with no elements, or nil at the end.
func (f *Format) Next(s *frame.Source) *molecule.System {
	if f.Team = s.Team; s.Number == 0 {
		f.readHeader()
	}
	if f.Ended() {
		return nil
	}
	system := &molecule.System{Timestep: f.firstStep + int64(s.Number)*f.between}
	if f.timeUnit != "" {
		system.Time, system.TimeUnit = float64(system.Timestep)*f.stepTime, f.timeUnit
	}
	if f.hasCell {
		f.record(48, "the cell", func(_ int, block []byte) { system.Cell = f.cell(block) })
	}
	count, places := f.atoms, []int32(nil)
	if f.first != nil {
		count, places, system.Positions = len(f.free), f.free, parallel.Clone(s.Team, f.first, "the atoms")
	} else if s.Number > 0 {
		system.Positions = parallel.Make[[3]float64](s.Team, count, "the atoms")
	}
	for axis := range 3 {
		f.record(4*count, "the positions", func(before int, block []byte) {
			if rows := before + len(block)/4; rows > len(system.Positions) {
				frame.Extend(s, &system.Positions, rows, count)
			}
			f.fill(system.Positions, axis, before, places, block)
		})
	}
	if f.hasFourth {
		f.record(4*count, "the fourth dimension", func(int, []byte) {})
	}
	if f.free != nil && f.first == nil {
		f.first = parallel.Clone(s.Team, system.Positions, "the atoms")
	}
	return system
}

// fill sets one coordinate of the atoms that follow some others: of all atoms, or of those in some places.
func (f *Format) fill(positions [][3]float64, axis, before int, places []int32, block []byte) {
	isBig := f.order == binary.BigEndian
	if !isBig && places == nil { // the usual file, in a loop that tests nothing
		positions = positions[before:][:len(block)/4]
		for k := range positions {
			positions[k][axis] = float64(math.Float32frombits(binary.LittleEndian.Uint32(block[4*k : 4*k+4])))
		}
		return
	}
	for k := range len(block) / 4 {
		bits, atom := binary.LittleEndian.Uint32(block[4*k:]), before+k
		if isBig {
			bits = binary.BigEndian.Uint32(block[4*k:])
		}
		if places != nil {
			atom = int(places[atom])
		}
		positions[atom][axis] = float64(math.Float32frombits(bits))
	}
}

// cell reads a, γ, b, β, α and c, with the angles in degrees or as cosines; or, as CHARMM has written since
// its version 26, the lower triangle of the symmetric matrix of the edges.
func (f *Format) cell(block []byte) molecule.Cell {
	var v [6]float64
	for k := range v {
		v[k] = math.Float64frombits(f.order.Uint64(block[8*k:]))
	}
	lengths, angles := [3]float64{v[0], v[2], v[5]}, [3]float64{v[4], v[3], v[1]}
	switch {
	case slices.Max(lengths[:]) <= 1 && slices.Min(lengths[:]) >= 0:
		return molecule.Cell{} // the mark of no cell
	case f.version > 25 && slices.Min(angles[:]) < slices.Min(lengths[:])/2:
		return unitcell.WithEdges([3][3]float64{{v[0], v[1], v[3]}, {v[1], v[2], v[4]}, {v[3], v[4], v[5]}})
	case slices.Max(angles[:]) <= 1:
		for k, cos := range angles {
			angles[k] = 90 - math.Asin(cos)*180/math.Pi
		}
	}
	cell, sound := unitcell.Of(lengths, angles)
	if !sound {
		f.FailAt(f.Offset()-48, "no cell has the lengths %v and the angles %v", lengths, angles)
	}
	return cell
}

// Begins is never true: nothing marks the start of a frame.
func (*Format) Begins([]byte) bool { return false }
