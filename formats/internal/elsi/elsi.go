// Package elsi reads the matrix files of ELSI, the Electronic Structure Infrastructure.
//
// A file holds a square matrix in compressed sparse column form, counted from 1, with no padding:
//
//	16 integers      170915, unused, 0 if real or 1 if complex, n, electrons, entries, and ten more
//	n integers       where each column begins
//	entries int32    the row of each entry
//	entries numbers  the values, in double precision
//
// The integers of the first two parts have 4 bytes in older files and 8 in newer ones.
package elsi

import (
	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	magic        = 170915
	headerLength = 16
	// The places of fields in the header.
	kindField, orderField, entriesField = 2, 3, 5
)

// integerType returns the type of the header's integers, if head begins with a header.
func integerType(head []byte) (t raw.Type, found bool) {
	for _, t := range []raw.Type{{Size: 4}, {Size: 8}, {Size: 4, BigEndian: true}, {Size: 8, BigEndian: true}} {
		if t.Kind = raw.Signed; len(head) < (orderField+1)*4 || t.Decode(head) != magic {
			continue
		}
		// Read in halves, a header of 8-byte integers has 0 after the magic number, and 0 or -1 for n.
		if t.Size == 8 || t.Decode(head[4:]) != 0 || t.Decode(head[orderField*4:]) > 0 {
			return t, true
		}
	}
	return t, false
}

// Begins reports whether head is the start of an ELSI file.
func Begins(head []byte) bool {
	_, found := integerType(head)
	return found
}

// Read reads the matrix.
func Read(s *raw.Stream) []*sparse.Matrix {
	integer, _ := integerType(s.Peek(headerLength * 4))
	header := s.Take(headerLength*integer.Size, "ELSI's header")
	field := func(place int, name string, least, most float64) int64 {
		value := integer.Decode(header[place*integer.Size:])
		if value < least || value > most {
			s.FailAt(int64(place*integer.Size), "ELSI's header gives %s as %.0f; it must be from %.0f to %.0f",
				name, value, least, most)
		}
		return int64(value)
	}
	isComplex := field(kindField, "the kind of data", 0, 1) == 1
	n := field(orderField, "the number of orbitals", 1, csr.MaxRows)
	count := field(entriesField, "the number of entries", 0, min(float64(n*n), 1<<53))
	parallel.Must(csr.CheckEmptyRows(n, count))

	starts := s.Pointers(integer, n, 1, count+1, "the column pointers")
	integer.Size = 4
	rows := raw.Integers[int32](s, integer, count, 1, n, "the row indices")
	value := raw.Type{Kind: raw.Real, Size: 8, BigEndian: integer.BigEndian}
	if isComplex {
		value.Kind, value.Size = raw.Complex, 16
	}
	entries, column := raw.NewEntries(s.Team, n, n, isComplex), int64(0)
	s.Numbers(value, count, "the values", func(k int64, value, imaginary float64) {
		for column+1 < n && starts[column+1] <= k+1 {
			column++
		}
		entries.Put(int64(rows[k])-1, column, value, imaginary)
	})
	s.End()
	memory.Free(s.Team.Budget, &rows)
	return []*sparse.Matrix{entries.Finish()}
}
