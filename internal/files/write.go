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
	draft, err := createDraft(path)
	if err != nil {
		return fault.Invalid("%w", writeError(path, err))
	}
	return draft.discard()
}

// Write writes a file whole or not at all: an older one stays until the new
// one is complete. A name that ends in .gz is compressed.
func Write(path string, write func(io.Writer) error) error {
	var b Batch
	if err := b.Write(path, write); err != nil {
		return err
	}
	return b.Commit()
}

// SameOutput reports whether two names, however they are spelled, would have Write replace the same file.
func SameOutput(a, b string) bool {
	if info, err := os.Stat(a); a == b || err == nil && isStream(a, info) {
		return a == b
	}
	a, b = followLinks(a), followLinks(b)
	folderA, errA := os.Stat(filepath.Dir(a))
	folderB, errB := os.Stat(filepath.Dir(b))
	return errA == nil && errB == nil && os.SameFile(folderA, folderB) && filepath.Base(a) == filepath.Base(b)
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
	if renameError, ok := errors.AsType[*os.LinkError](err); ok {
		err = renameError.Err
	}
	if err != nil {
		return fmt.Errorf("%s: cannot be written: %w", path, err)
	}
	return nil
}
