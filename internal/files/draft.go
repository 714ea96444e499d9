package files

import (
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
)

// draft is a file being written. Where the system allows, it has no name until
// it is whole, so that not even a killed process leaves one behind.
type draft struct {
	*os.File
	name  string
	named bool
}

func createDraft(path string) (d *draft, err error) {
	d = &draft{name: filepath.Join(filepath.Dir(path), ".qmdgraph-"+rand.Text())}
	if d.File, err = openUnnamed(filepath.Dir(path)); err != nil {
		d.File, err = os.OpenFile(d.name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		d.named = true
	}
	return d, err
}

// publish puts the draft in the place of a file.
func (d *draft) publish(path string) error {
	err := d.Sync()
	if err == nil && !d.named {
		err = giveName(d.File, d.name)
		d.named = err == nil
	}
	if err := errors.Join(err, d.Close()); err != nil {
		return err
	}
	return os.Rename(d.name, path)
}

func (d *draft) discard() error {
	_ = d.Close() // publish may have done so
	if d.named {
		return os.Remove(d.name)
	}
	return nil
}
