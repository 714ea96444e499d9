package numpy

import (
	"bytes"
	"io"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// mostMembers is far more than any archive of one matrix has.
const mostMembers = 1 << 10

// archive is an .npz file.
type archive struct {
	team    *parallel.Team
	members map[string]*zip.File // by the name that NumPy gives them, without .npy
	names   []string
}

// BeginsArchive reports whether head is the start of a zip file.
func BeginsArchive(head []byte) bool { return bytes.HasPrefix(head, []byte("PK\x03\x04")) }

// ReadArchive reads an .npz file: a sparse matrix from scipy.sparse.save_npz, or the one square
// array among those of numpy.savez. A zip file has its directory at the end, so if
// whole is nil, as for a pipe, the stream is first copied to memory.
func ReadArchive(s *raw.Stream, whole *io.SectionReader) []*sparse.Matrix {
	if whole == nil {
		var data []byte
		for !s.Ended() {
			block := s.Take(len(s.Peek(raw.Block)), "the archive")
			parallel.Grow(s.Team, &data, len(block), "the archive")
			data = append(data, block...)
		}
		whole = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	directory, err := zip.NewReader(whole, whole.Size())
	parallel.Must(text.StreamError("the zip directory", err))
	if len(directory.File) > mostMembers {
		parallel.Must(fault.Limit("the zip file has %d members, and the limit is %d", len(directory.File), mostMembers))
	}
	z := archive{team: s.Team, members: map[string]*zip.File{}}
	for _, member := range directory.File {
		if name, isArray := strings.CutSuffix(member.Name, ".npy"); isArray {
			z.members[name], z.names = member, append(z.names, name)
		}
	}
	if z.members["format"] != nil && z.members["data"] != nil {
		return []*sparse.Matrix{z.sparse()}
	}
	a := z.open(z.onlySquare())
	matrices := a.matrices()
	a.End()
	return matrices
}

// open reads the header of a member.
func (z *archive) open(name string) *array {
	member := z.members[name]
	if member == nil {
		parallel.Must(fault.Invalid("the sparse matrix lacks its array %q", name))
	}
	place := "array " + text.Quote([]byte(name))
	r, err := member.Open()
	parallel.Must(text.StreamError(place, err))
	return readHeader(raw.NewStream(z.team, r, place, member.Method != zip.Store))
}

// onlySquare returns the name of the array to read.
func (z *archive) onlySquare() string {
	if len(z.names) == 0 {
		parallel.Must(fault.Invalid("this is a zip file with no NumPy array; unpack it, or compress it with gzip"))
	}
	if len(z.names) == 1 {
		return z.names[0]
	}
	var square, quoted []string
	for _, name := range z.names {
		if a := z.open(name); a.IsNumber() && a.rowAxis() >= 0 {
			square, quoted = append(square, name), append(quoted, text.Quote([]byte(name)))
		}
	}
	if len(square) == 0 {
		parallel.Must(fault.Invalid("none of the %d arrays is a square matrix of numbers; "+
			"save a sparse matrix with scipy.sparse.save_npz", len(z.names)))
	}
	if len(square) > 1 {
		parallel.Must(fault.Invalid("there are %d square arrays, such as %s and %s; save each to a file of its own",
			len(square), quoted[0], quoted[1]))
	}
	return square[0]
}
