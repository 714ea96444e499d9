package numpy

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/klauspost/compress/zip"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// WriteSparse writes a canonical matrix as save_npz does a csr_array. It does not
// compress, which would take far longer than it saves on numbers of full precision.
func WriteSparse(team *parallel.Team, w io.Writer, m *sparse.Matrix) {
	z, order := archiveWriter{team, zip.NewWriter(w)}, binary.LittleEndian
	indexType, appendIndex := "<i4", func(to []byte, i int64) []byte { return order.AppendUint32(to, uint32(i)) }
	if m.NNZ() > math.MaxInt32 {
		indexType, appendIndex = "<i8", func(to []byte, i int64) []byte { return order.AppendUint64(to, uint64(i)) }
	}
	valueType := "<f8"
	if m.Imaginary != nil {
		valueType = "<c16"
	}
	z.list("indices", indexType, m.NNZ(), func(to []byte, k int) []byte { return appendIndex(to, int64(m.Indices[k])) })
	z.list("indptr", indexType, m.Rows+1, func(to []byte, k int) []byte { return appendIndex(to, m.Offsets[k]) })
	write(z.begin("format", "|S3", "()"), []byte("csr"))
	shape := [...]int{m.Rows, m.Cols}
	z.list("shape", "<i8", 2, func(to []byte, k int) []byte { return order.AppendUint64(to, uint64(shape[k])) })
	z.list("data", valueType, m.NNZ(), func(to []byte, k int) []byte {
		to = order.AppendUint64(to, math.Float64bits(m.Values[k]))
		if m.Imaginary != nil {
			to = order.AppendUint64(to, math.Float64bits(m.Imaginary[k]))
		}
		return to
	})
	write(z.begin("_is_array", "|b1", "()"), []byte{1})
	parallel.Must(z.Close())
}

type archiveWriter struct {
	team *parallel.Team
	*zip.Writer
}

func write(w io.Writer, data []byte) {
	_, err := w.Write(data)
	parallel.Must(err)
}

// begin starts a member, with a header of version 1 that is padded to a multiple of 64 bytes.
func (z archiveWriter) begin(name, dtype, shape string) io.Writer {
	const firstOfJanuary1980 = 1<<5 | 1 // a fixed date makes the same matrix the same file
	//nolint:staticcheck // Modified would add a field that NumPy's files do not have
	w, err := z.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store, ModifiedDate: firstOfJanuary1980})
	parallel.Must(err)
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': %s, }", dtype, shape)
	header += strings.Repeat(" ", 63-(len(magic)+4+len(header))%64) + "\n"
	opening := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header)))
	write(w, append(opening, header...))
	return w
}

// list writes a member with one axis.
func (z archiveWriter) list(name, dtype string, count int, appendElement func(to []byte, k int) []byte) {
	w := z.begin(name, dtype, fmt.Sprintf("(%d,)", count))
	var block []byte
	for k := range count {
		if block = appendElement(block, k); len(block) >= raw.Block || k == count-1 {
			write(w, block)
			block = block[:0]
			z.team.SetStage("writing", float64(k)/float64(count))
			parallel.Must(z.team.Poll())
		}
	}
}
