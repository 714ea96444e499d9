package seeded

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Without a seed, a property test draws other cases in each run, and may fail on a change that has no part in it.
func TestEveryPackageWithPropertyTestsIsSeeded(t *testing.T) {
	list := exec.Command("go", "list", "-f", "{{.ImportPath}} {{.TestImports}} {{.XTestImports}}", "./...")
	list.Dir, list.Stderr = filepath.Join("..", ".."), os.Stderr
	packages, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	found := 0
	for line := range strings.Lines(string(packages)) {
		name, imports, _ := strings.Cut(line, " ")
		if !strings.Contains(imports, "pgregory.net/rapid") {
			continue
		}
		found++
		if !strings.Contains(imports, "internal/seeded") {
			t.Errorf("%s has property tests, and no TestMain that calls seeded.Main", name)
		}
	}
	if found == 0 {
		t.Error("no package has property tests")
	}
}
