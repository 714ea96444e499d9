// Package trajectory runs a kernel on each frame of a file.
package trajectory

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Every stands for all frames.
const Every = -1

// Fragments is a request for the fragments in a file.
type Fragments struct {
	fragment.Options
	Types []molecule.Element
	// Frame is the one frame wanted, from 0, or Every.
	Frame     int
	Reactions bool
}

// Run gives each frame's result to use. If the last frame is cut short, the
// others are done, and cut says so.
func (f *Fragments) Run(ctx context.Context, r io.Reader, use func(*fragment.Result) error) (cut, err error) {
	if f.Frame < Every {
		return nil, fault.Invalid("frame is %d; frames count from 0", f.Frame)
	}
	solve, number := fragment.Solve, 0
	if f.Reactions {
		solve = new(fragment.Solver).Solve
	}
	for system, err := range frames.Read(ctx, r, frames.Options{Types: f.Types, Resources: f.Resources}) {
		if errors.Is(err, frames.ErrTruncated) && f.Frame == Every {
			return err, nil
		}
		if err != nil {
			return nil, err
		}
		if f.Frame == Every || f.Frame == number {
			result, err := solve(ctx, system, f.Options)
			if err != nil {
				return nil, fmt.Errorf("frame %d: %w", number, err)
			}
			result.Frame = number
			if err := use(result); err != nil || f.Frame == number {
				return nil, err
			}
		}
		number++
	}
	if f.Frame != Every {
		return nil, fault.Invalid("frame is %d, but the file has %d frames, which count from 0", f.Frame, number)
	}
	return nil, nil
}
