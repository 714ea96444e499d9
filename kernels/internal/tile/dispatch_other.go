//go:build !amd64 && !arm64

package tile

// Supported lists the paths that this processor runs, fastest first.
func Supported() []Path { return []Path{Portable} }

// Kernels returns the loops of a supported path.
func (Path) Kernels() Kernels { return portableKernels() }
