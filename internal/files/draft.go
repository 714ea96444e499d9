package files

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
)

// draft is a file being written. Where the system allows, it has no name until
// it is whole, so that not even a killed process leaves one behind.
type draft struct {
	*os.File
	path      string // as the user gave it
	target    string // the file to replace: path, after any symbolic links
	name      string // the draft's own hidden name, while it has one
	older     string // the hidden name of the file that it replaces, while that is kept
	published bool
}

func createDraft(path string) (d *draft, err error) {
	d = &draft{path: path, target: followLinks(path)}
	if d.File, err = openUnnamed(filepath.Dir(d.target)); err != nil {
		d.name = d.hiddenName()
		d.File, err = os.OpenFile(d.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	}
	return d, err
}

func (d *draft) hiddenName() string {
	return filepath.Join(filepath.Dir(d.target), ".qmdgraph-"+strconv.FormatUint(rand.Uint64(), 36))
}

// finish closes the draft under a hidden name.
func (d *draft) finish() error {
	if d.name == "" {
		name := d.hiddenName()
		if err := giveName(d.File, name); err != nil {
			return err
		}
		d.name = name
	}
	return d.Close()
}

// keepOlder gives the file that will be replaced a second name, by which restoreOlder can bring it back.
func (d *draft) keepOlder() error {
	info, err := os.Lstat(d.target)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if info.IsDir() {
		return errors.New("is a directory")
	}
	name := d.hiddenName()
	if os.Link(d.target, name) != nil { // not every file system has hard links
		if err := os.Rename(d.target, name); err != nil {
			return err
		}
	}
	d.older = name
	return nil
}

// publish puts the finished draft in the place of its file.
func (d *draft) publish() error {
	if err := os.Rename(d.name, d.target); err != nil {
		return err
	}
	d.name, d.published = "", true
	return nil
}

// restoreOlder undoes keepOlder and publish.
func (d *draft) restoreOlder() error {
	if d.older == "" {
		if d.published {
			return os.Remove(d.target)
		}
		return nil
	}
	if err := os.Rename(d.older, d.target); err != nil {
		kept := d.older
		d.older = "" // so that discard spares the only copy
		return fmt.Errorf("%s: the older file cannot be put back, and is now %s: %w", d.path, kept, errors.Unwrap(err))
	}
	return nil
}

// discard removes the hidden files. That of the older one may be gone already.
func (d *draft) discard() error {
	_ = d.Close() // finish may have done so
	if d.older != "" {
		_ = os.Remove(d.older)
	}
	if d.name != "" {
		return os.Remove(d.name)
	}
	return nil
}
