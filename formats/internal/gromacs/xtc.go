// Package gromacs reads GROMACS's compressed trajectories and its GRO files. Their lengths are in nanometres.
package gromacs

import (
	"encoding/binary"
	"math"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

const (
	angstroms    = 10   // in a nanometre
	femtoseconds = 1000 // in a picosecond
	// A frame begins with one of these. After the second, its length has 64 bits.
	magic, largeMagic = 1995, 2023
)

// XTC is the compressed trajectory. Its numbers are big-endian, and each frame has a header of its own.
type XTC struct {
	*raw.Stream
	packed []byte
}

// NewXTC returns a reader for a stream that begins as an XTC file does, or else nil.
func NewXTC(stream *raw.Stream) *XTC {
	if head := stream.Peek(4); len(head) < 4 || !isMagic(int32(binary.BigEndian.Uint32(head))) {
		return nil
	}
	return &XTC{Stream: stream}
}

func isMagic(number int32) bool { return number == magic || number == largeMagic }

func (x *XTC) whole() int32 { return int32(binary.BigEndian.Uint32(x.Take(4, "a frame"))) }

func (x *XTC) real() float64 { return float64(math.Float32frombits(uint32(x.whole()))) }

func (x *XTC) vector() [3]float64 {
	return [3]float64{angstroms * x.real(), angstroms * x.real(), angstroms * x.real()}
}

// Next returns a frame with no elements, or nil at the end.
func (x *XTC) Next(s *frame.Source) *molecule.System {
	const mostPlain = 9 // atoms that are not compressed
	if x.Team = s.Team; x.Ended() {
		return nil
	}
	began, kind, atoms := x.Offset(), x.whole(), int(x.whole())
	if !isMagic(kind) {
		x.FailAt(began, "frame %d does not begin as an XTC frame does", s.Number)
	}
	system := &molecule.System{Timestep: int64(x.whole()), Time: raw.Rounded(femtoseconds * x.real()), TimeUnit: "fs"}
	system.Cell = unitcell.WithEdges([3][3]float64{x.vector(), x.vector(), x.vector()})
	if again := int(x.whole()); atoms < 1 || again != atoms || math.IsNaN(system.Time-system.Time) {
		x.FailAt(began, "frame %d is damaged: it has %d atoms, %d positions and the time %v",
			s.Number, atoms, again, system.Time)
	}
	if atoms <= mostPlain {
		for range atoms {
			system.Positions = append(system.Positions, x.vector())
		}
		return system
	}
	u := unpacker{unit: angstroms / x.real()}
	for _, corner := range [...]*[3]int64{&u.low, &u.high} {
		*corner = [3]int64{int64(x.whole()), int64(x.whole()), int64(x.whole())}
	}
	u.level = int(x.whole())
	length := uint64(uint32(x.whole()))
	if kind == largeMagic {
		length = length<<32 | uint64(uint32(x.whole()))
	}
	for x.packed = x.packed[:0]; uint64(len(x.packed)) < length; {
		block := x.Take(int(min(length-uint64(len(x.packed)), raw.Block)), "the positions")
		parallel.Grow(s.Team, &x.packed, len(block), "the atoms")
		x.packed = append(x.packed, block...)
	}
	x.Take(int(-length%4), "the positions")
	// No atom takes less than two bits.
	if u.data = x.packed; atoms <= 4*len(x.packed) {
		system.Positions = parallel.Make[[3]float64](s.Team, atoms, "the atoms")
	}
	if system.Positions == nil || !u.unpack(system.Positions) {
		x.FailAt(began, "the compressed positions of frame %d are damaged", s.Number)
	}
	return system
}

// Begins is never true: a frame after a damaged one is not looked for.
func (*XTC) Begins([]byte) bool { return false }
