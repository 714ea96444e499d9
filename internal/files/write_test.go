package files

import (
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

func TestWriteIsWholeOrNothingAndKeepsLinksAndModes(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink("file", link)); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		failure error
		want    string
	}{{io.ErrShortWrite, "old"}, {nil, "new"}} {
		err := Write(link, func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return errors.Join(err, c.failure)
		})
		text, _ := os.ReadFile(file)
		info, _ := os.Stat(file)
		entries, _ := os.ReadDir(folder)
		if !errors.Is(err, c.failure) || string(text) != c.want || info.Mode() != 0o600 || len(entries) != 2 {
			t.Errorf("got %v, %q with mode %v, and the files %v", err, text, info.Mode(), entries)
		}
	}
}

func TestABatchReplacesAllOrNone(t *testing.T) {
	// The batch is: a file that exists, one that does not, and two more that exist.
	names := []string{"a", "b", "c", "d"}
	for blocked := -1; blocked < len(names); blocked++ {
		t.Chdir(t.TempDir())
		var batch Batch
		for _, name := range names {
			if name != "b" {
				must(t, os.WriteFile(name, []byte("old"), 0o600))
			}
			must(t, batch.Write(name, func(w io.Writer) error {
				_, err := io.WriteString(w, "new")
				return err
			}))
		}
		want := map[string]string{"a": "new", "b": "new", "c": "new", "d": "new"}
		if blocked >= 0 { // a folder takes the name, so that its rename fails
			must(t, errors.Join(os.RemoveAll(names[blocked]), os.Mkdir(names[blocked], 0o700)))
			want = map[string]string{"a": "old", "c": "old", "d": "old"}
			want[names[blocked]] = ""
		}
		err := batch.Commit()
		if got := contents(t); (err != nil) != (blocked >= 0) || !maps.Equal(got, want) {
			t.Errorf("with file %d blocked, got %v and %v; want %v", blocked, err, got, want)
		}
	}
}

func TestADraftThatVanishesLeavesTheOlderFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("a", []byte("old"), 0o600))
	d, err := createDraft("a")
	must(t, err)
	must(t, errors.Join(d.finish(), d.keepOlder(), os.Remove(d.name)))
	if d.publish() == nil {
		t.Fatal("a missing draft was published")
	}
	must(t, d.restoreOlder())
	_ = d.discard()
	if got := contents(t); !maps.Equal(got, map[string]string{"a": "old"}) {
		t.Errorf("got %v", got)
	}
}

// contents returns the text of each file in the working folder.
func contents(t *testing.T) map[string]string {
	entries, err := os.ReadDir(".")
	must(t, err)
	texts := map[string]string{}
	for _, entry := range entries {
		text, _ := os.ReadFile(entry.Name())
		texts[entry.Name()] = string(text)
	}
	return texts
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
