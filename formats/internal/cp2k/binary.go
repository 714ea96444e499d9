package cp2k

import (
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// A record has two int32 and one or two doubles, between two int32 that give its length.
const realRecord, complexRecord = 16, 24

// firstRecord returns the length of the record that head begins with, or 0, and the type of its integers.
func firstRecord(head []byte) (length int, integer raw.Type) {
	for _, bigEndian := range [...]bool{false, true} {
		integer = raw.Type{Kind: raw.Signed, Size: 4, BigEndian: bigEndian}
		for _, length := range [...]int{realRecord, complexRecord} {
			if len(head) >= length+8 && isFramed(head, length, integer) {
				return length, integer
			}
		}
	}
	return 0, integer
}

func isFramed(record []byte, length int, integer raw.Type) bool {
	return integer.Decode(record) == float64(length) && integer.Decode(record[4+length:]) == float64(length)
}

// BeginsBinary reports whether head is the start of a binary file.
func BeginsBinary(head []byte) bool {
	length, _ := firstRecord(head)
	return length > 0
}

// ReadBinary reads a binary file.
func ReadBinary(s *raw.Stream) []*sparse.Matrix {
	length, integer := firstRecord(s.Peek(complexRecord + 8))
	double := raw.Type{Kind: raw.Real, Size: 8, BigEndian: integer.BigEndian}
	d := newDump(s.Team, length == complexRecord, "record")
	for number := int64(1); !s.Ended(); number++ {
		record := s.Take(length+8, "one of CP2K's records")
		if !isFramed(record, length, integer) {
			d.failAt(number, "the file is damaged: this record does not have %d bytes, as the first does", length)
		}
		imaginary := 0.0
		if length == complexRecord {
			imaginary = double.Decode(record[20:])
		}
		row, column := integer.Decode(record[4:]), integer.Decode(record[8:])
		d.add(number, int64(row), int64(column), double.Decode(record[12:]), imaginary)
	}
	return d.finish()
}
