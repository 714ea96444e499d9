package files

import (
	"bufio"
	"cmp"
	"io"
)

// WriteWhile is Write for work that writes as it goes. An error of the work's own does not take the file's name.
func WriteWhile(path string, work func(io.Writer) error) error {
	var b Batch
	if err := b.WriteWhile(path, work); err != nil {
		return err
	}
	return b.Commit()
}

// WriteWhile drafts a file as the function [WriteWhile] writes one.
func (b *Batch) WriteWhile(path string, work func(io.Writer) error) error {
	var failure error
	err := b.Write(path, func(w io.Writer) error {
		buffered := bufio.NewWriterSize(namedWriter{w, path}, 1<<16)
		failure = cmp.Or(work(buffered), buffered.Flush())
		return failure
	})
	return cmp.Or(failure, err)
}

// namedWriter keeps a failure to write from being taken for one of the input.
type namedWriter struct {
	io.Writer
	path string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, writeError(w.path, err)
}
