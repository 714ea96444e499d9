// Package kernels holds what all kernels share: the kinds of error they
// return and the resources they may use.
package kernels

import "errors"

// Every error from a kernel or a file reader matches one of these with
// [errors.Is], unless it comes from the operating system or is a bug.
var (
	// ErrInvalidInput marks input or options that have no answer.
	ErrInvalidInput = errors.New("invalid input")
	// ErrNotConverged marks valid input that the chosen method cannot solve.
	ErrNotConverged = errors.New("not converged")
	// ErrLimit marks work that would pass the memory limit or a size limit.
	ErrLimit = errors.New("over a limit")
	// ErrCancelled marks work stopped through its context. The error also
	// matches the context's own.
	ErrCancelled = errors.New("cancelled")
)
