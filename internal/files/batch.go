package files

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Batch replaces several files, all of them or none. Each is written as a
// draft, and no file changes until Commit. The zero value is an empty batch.
type Batch struct{ drafts []*draft }

// Write drafts a file; a name that ends in .gz is compressed. A pipe or a
// device cannot wait for Commit, and is written at once.
func (b *Batch) Write(path string, write func(io.Writer) error) error {
	if strings.EqualFold(filepath.Ext(path), ".gz") {
		write = compressed(write)
	}
	existing, err := os.Stat(path)
	if err == nil && isStream(path, existing) {
		return writeError(path, writeStream(path, write))
	}
	d, err := createDraft(path)
	if err != nil {
		return writeError(path, err)
	}
	if existing != nil {
		_ = d.Chmod(existing.Mode().Perm()) // not every file system has modes
	}
	if err = write(d.File); err == nil {
		err = d.Sync()
	}
	if err != nil {
		return writeError(path, errors.Join(err, d.discard()))
	}
	b.drafts = append(b.drafts, d)
	return nil
}

// Commit puts every draft in the place of its file. If one fails, it puts the
// older files back. The batch is empty afterwards.
func (b *Batch) Commit() error {
	defer b.Discard()
	for _, d := range b.drafts {
		if err := d.finish(); err != nil {
			return writeError(d.path, err)
		}
	}
	for i, d := range b.drafts {
		var err error
		if i < len(b.drafts)-1 { // after the last one, nothing can fail
			err = d.keepOlder()
		}
		if err == nil {
			err = d.publish()
		}
		if err != nil {
			err = writeError(d.path, err)
			for _, done := range slices.Backward(b.drafts[:i+1]) {
				err = errors.Join(err, done.restoreOlder())
			}
			return err
		}
	}
	return nil
}

// Discard forgets the drafts, and leaves the files as they are.
func (b *Batch) Discard() {
	for _, d := range b.drafts {
		_ = d.discard() // at worst, a hidden file stays
	}
	b.drafts = nil
}
