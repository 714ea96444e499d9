// Package files connects the stream readers and writers to named files.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// Reader is the form of every reader under formats.
type Reader[T any] func(context.Context, io.Reader, kernels.Resources) (T, error)

// Read reads a file, and names it in any error.
func Read[T any](ctx context.Context, path string, read Reader[T], resources kernels.Resources) (result T, err error) {
	file, err := open(path)
	if err == nil {
		defer file.Close()
		// A wait on a pipe ends when the call is cancelled.
		defer context.AfterFunc(ctx, func() { _ = file.SetReadDeadline(time.Now()) })()
		result, err = read(ctx, file, resources)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) && ctx.Err() != nil {
		err = fault.Cancelled(ctx.Err())
	}
	if systemError, ok := errors.AsType[*fs.PathError](err); ok {
		return result, fault.Invalid("%s: cannot be read: %w", path, systemError.Err)
	}
	if err != nil {
		return result, fmt.Errorf("%s: %w", path, err)
	}
	return result, nil
}

// open is os.Open, with a name for standard input on Windows too.
func open(path string) (*os.File, error) {
	if runtime.GOOS == "windows" && path == "/dev/stdin" {
		return os.Stdin, nil
	}
	return os.Open(path)
}
