// Package text reads files as people save them: compressed or not, in any
// common encoding, with any line ending and any spelling of numbers.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

const bufferSize = 1 << 16

// decode returns the stream as bytes in which ASCII stands for itself.
func decode(source io.Reader) (io.Reader, error) {
	r, _, err := Unpack(source)
	if err != nil {
		return nil, err
	}
	head, err := peek(r, 5)
	if err != nil {
		return nil, err
	}
	for magic, name := range map[string]string{"PK\x03\x04": "zip", "\xfd7zXZ": "xz", "\x28\xb5\x2f\xfd": "zstd"} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return nil, fault.Invalid("this is a %s file; unpack it, or compress it with gzip", name)
		}
	}
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(r), nil
	}
	return r, nil
}

// Head returns the start of a file's text, by which to tell its format, and a
// stream of the whole text. Any error shows when that is read.
func Head(source io.Reader) ([]byte, io.Reader) {
	decoded, err := decode(source)
	if err != nil {
		return nil, failedReader{err}
	}
	var head bytes.Buffer
	if _, err := head.ReadFrom(io.LimitReader(decoded, bufferSize)); err != nil {
		decoded = failedReader{err}
	}
	return head.Bytes(), io.MultiReader(bytes.NewReader(head.Bytes()), decoded)
}

// SplitHead returns the lines of a file's head that are not empty, spelled as Lines gives them.
func SplitHead(head []byte) [][]byte {
	return bytes.FieldsFunc(plainSpelling(head), func(r rune) bool { return r == '\n' || r == '\r' })
}

// Failed returns a stream that gives only an error.
func Failed(err error) io.Reader { return failedReader{err} }

type failedReader struct{ err error }

func (f failedReader) Read([]byte) (int, error) { return 0, f.err }

// Unpack undoes gzip or bzip2, and reports whether it found either.
func Unpack(source io.Reader) (r *bufio.Reader, packed bool, err error) {
	r = bufio.NewReaderSize(source, bufferSize)
	head, err := peek(r, 10)
	if err != nil {
		return nil, false, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, true, err
		}
		return bufio.NewReaderSize(unzipped, bufferSize), true, nil
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return bufio.NewReaderSize(bzip2.NewReader(r), bufferSize), true, nil
	}
	return r, false, nil
}

func peek(r *bufio.Reader, n int) ([]byte, error) {
	head, err := r.Peek(n)
	if err == io.EOF {
		err = nil
	}
	return head, err
}

// wideEncoding tells UTF-16 and UTF-32 by a byte-order mark or, without one,
// by the zero bytes of ASCII text.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}
	littleMark, bigMark := head[0] == 0xff && head[1] == 0xfe, head[0] == 0xfe && head[1] == 0xff
	switch {
	case littleMark && head[2] == 0 && head[3] == 0, head[0] != 0 && head[1] == 0 && head[2] == 0 && head[3] == 0:
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[0] == 0 && head[1] == 0 && head[3] != 0:
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case littleMark, head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bigMark, head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
