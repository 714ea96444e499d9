// Package trajectory runs a kernel on each frame of a file.
package trajectory

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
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
	team, err := parallel.NewTeam(ctx, f.Resources)
	if err != nil {
		return nil, err
	}
	q := queue{ctx: ctx, team: team, options: f.Options, solve: fragment.Solve, use: use, most: team.Threads() - 1}
	if f.Reactions {
		q.solve, q.most = new(fragment.Solver).Solve, min(q.most, 1)
	}
	defer q.abandon()
	number := 0
	for system, err := range frames.Read(ctx, r, frames.Options{Types: f.Types, Resources: f.Resources}) {
		if errors.Is(err, frames.ErrTruncated) && f.Frame == Every {
			return err, q.drain()
		}
		if err == nil && (f.Frame == Every || f.Frame == number) {
			if err = q.add(system, number); err != nil {
				return nil, err
			}
		}
		if err != nil || f.Frame == number {
			return nil, cmp.Or(q.drain(), err)
		}
		number++
	}
	if f.Frame != Every {
		return nil, fault.Invalid("frame is %d, but the file has %d frames, which count from 0", f.Frame, number)
	}
	return nil, q.drain()
}
