package files

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/qmdgraph/qmdgraph/internal/fault"
)

// CheckWritable tells, before long work, whether Write could create the file
// without replacing one of the inputs.
func CheckWritable(path string, inputs []string) error {
	if existing, err := os.Stat(path); err == nil {
		if existing.IsDir() {
			return fault.Invalid("%s: is a directory; name a file to write", path)
		}
		if isStream(path, existing) {
			return nil
		}
		for _, input := range inputs {
			if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
				return fault.Invalid("%s: is also an input; name another file to write", path)
			}
		}
	}
	draft, err := createDraft(followLinks(path))
	if err != nil {
		return fault.Invalid("%w", writeError(path, err))
	}
	return draft.discard()
}

// Write writes a file whole or not at all: an older one stays until the new
// one is complete. A name that ends in .gz is compressed.
func Write(path string, write func(io.Writer) error) error {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		write = compressed(write)
	}
	existing, err := os.Stat(path)
	if err == nil && isStream(path, existing) {
		return writeError(path, writeStream(path, write))
	}
	return writeError(path, replace(followLinks(path), existing, write))
}

// isStream reports whether a name stands for something already open, such as
// a pipe or /dev/stdout, which must not be renamed over.
func isStream(path string, info fs.FileInfo) bool {
	return !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/std") || strings.HasPrefix(path, "/dev/fd/")
}

func writeStream(path string, write func(io.Writer) error) error {
	if path == "/dev/stdout" {
		return write(os.Stdout) // shares its position with the summary
	}
	stream, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(write(stream), stream.Close())
}

func replace(path string, existing fs.FileInfo, write func(io.Writer) error) error {
	d, err := createDraft(path)
	if err != nil {
		return err
	}
	if existing != nil {
		_ = d.Chmod(existing.Mode().Perm()) // not every file system has modes
	}
	if err = write(d.File); err == nil {
		err = d.publish(path)
	}
	if err != nil {
		return errors.Join(err, d.discard())
	}
	return nil
}

// followLinks returns the file that a symbolic link names, even a missing one.
func followLinks(path string) string {
	for range 40 {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			folder, _ := filepath.EvalSymlinks(filepath.Dir(path)) // it exists: the link is in it
			target = filepath.Join(folder, target)
		}
		path = target
	}
	return path
}

func compressed(write func(io.Writer) error) func(io.Writer) error {
	return func(w io.Writer) error {
		zipped := gzip.NewWriter(w)
		if err := write(zipped); err != nil {
			return err
		}
		return zipped.Close()
	}
}

// writeError names the user's file instead of the draft.
func writeError(path string, err error) error {
	if systemError, ok := errors.AsType[*fs.PathError](err); ok {
		err = systemError.Err
	}
	if err != nil {
		return fmt.Errorf("%s: cannot be written: %w", path, err)
	}
	return nil
}
