// Package tile holds the innermost loops of the density kernel: all that is
// specific to a processor. Each loop exists in AVX-512 and AVX2 assembly,
// generated from the folder generate, and as a portable twin in Go.
package tile

import (
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/machine"
)

//go:generate go run ./generate -out kernels_amd64.s

// Path names a set of vector instructions.
type Path string

// The paths, as QMDGRAPH_SIMD names them.
const (
	Portable Path = "none"
	AVX2     Path = "avx2"
	AVX512   Path = "avx512"
)

// Select returns the path that QMDGRAPH_SIMD forces, or else the fastest.
func Select() (Path, error) {
	forced := Path(strings.ToLower(strings.TrimSpace(machine.Getenv("QMDGRAPH_SIMD"))))
	for _, path := range Supported() {
		if forced == "" || forced == path {
			return path, nil
		}
	}
	if forced == AVX2 || forced == AVX512 {
		return "", fault.Invalid("QMDGRAPH_SIMD is %s, which this processor does not support; it has %v", forced, Supported())
	}
	return "", fault.Invalid("QMDGRAPH_SIMD is %q; it must be avx512, avx2 or none", forced)
}
