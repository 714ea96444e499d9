// Package tile holds the innermost loops of the density kernel: all that is specific to a processor. Each loop exists
// as a portable twin in Go, and in assembly for AVX-512, AVX2 and NEON, which the folder generate writes.
package tile

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/machine"
)

//go:generate go run ./generate -out kernels_amd64.s
//go:generate go run ./generate/neon -out kernels_arm64.s

// Path names a set of vector instructions.
type Path string

// The paths, as QMDGRAPH_SIMD names them.
const (
	Portable Path = "none"
	AVX2     Path = "avx2"
	AVX512   Path = "avx512"
	NEON     Path = "neon"
)

var allPaths = []Path{AVX512, AVX2, NEON, Portable}

// Choice is the path to use, with a warning for each better one that failed its check.
type Choice struct {
	Path
	Warnings []string
}

// Select returns the path that QMDGRAPH_SIMD forces, or else the fastest. If the loops of that path do not give the
// answers of the portable ones, it returns the next whose loops do.
func Select() (Choice, error) {
	paths, err := candidates()
	if err != nil {
		return Choice{}, err
	}
	var warnings []string
	for _, path := range paths[:len(paths)-1] {
		wrong := WrongLoop[path]()
		if wrong == "" {
			return Choice{path, warnings}, nil
		}
		warnings = append(warnings, fmt.Sprintf("the %s instructions gave a wrong answer in a check of the %s, "+
			"so slower ones were used; the fault is in this processor, its emulator or qmdgraph", path, wrong))
	}
	return Choice{Portable, warnings}, nil
}

// WrongLoop has, for each supported path, the result of Check, which runs once, when it is first wanted.
// Only tests change it.
var WrongLoop = func() map[Path]func() string {
	checks := map[Path]func() string{}
	for _, path := range Supported() {
		checks[path] = sync.OnceValue(func() string { return Check(path.Kernels()) })
	}
	return checks
}()

// candidates returns the supported paths, from the one that QMDGRAPH_SIMD forces on. The last is Portable.
func candidates() ([]Path, error) {
	paths, forced := Supported(), Path(strings.ToLower(strings.TrimSpace(machine.Getenv("QMDGRAPH_SIMD"))))
	switch place := slices.Index(paths, forced); {
	case forced == "":
		return paths, nil
	case place >= 0:
		return paths[place:], nil
	case slices.Contains(allPaths, forced):
		return nil, fault.Invalid("QMDGRAPH_SIMD is %s, which this processor does not support; it has %v",
			forced, paths)
	}
	return nil, fault.Invalid("QMDGRAPH_SIMD is %q; it must be avx512, avx2, neon or none", forced)
}
