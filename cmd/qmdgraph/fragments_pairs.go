package main

import (
	"context"
	"fmt"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/jobs/trajectory"
	"github.com/qmdgraph/qmdgraph/kernels/fragment"
)

// eachFrame is Run, but for --pairs.
func (o *fragmentsRequest) eachFrame(
	ctx context.Context, s *session, input io.Reader, use func(*fragment.Result) error,
) (cut, err error) {
	if len(o.pairPaths) > 0 {
		return nil, o.runOnPairs(ctx, s, input, use)
	}
	return o.Run(ctx, input, use)
}

// runOnPairs solves each frame that is taken with the bonds in the next file of --pairs, in place of any of its own.
func (o *fragmentsRequest) runOnPairs(
	ctx context.Context, s *session, input io.Reader, use func(*fragment.Result) error,
) error {
	var solver fragment.Solver
	number, used := -1, 0
	for system, err := range frames.Read(ctx, input, frames.Options{Types: o.Types, Resources: o.Resources}) {
		if err != nil {
			return err
		}
		if number++; o.Frame != trajectory.Every && o.Frame != number {
			continue
		}
		if used == len(o.pairPaths) {
			return fault.Invalid("there are more frames than the %d files of --pairs; give one for each, or --frame", used)
		}
		listed, err := readInput(ctx, s, o.pairPaths[used], frames.ReadPairs)
		if err != nil {
			return err
		}
		system.Bonds, system.Orders, system.PartialBonds = listed.Bonds, listed.Orders, false
		r, err := solver.Solve(ctx, system, o.Options)
		if err != nil {
			return fmt.Errorf("frame %d with %s: %w", number, o.pairPaths[used], err)
		}
		r.Frame = number
		if err := use(r); err != nil {
			return err
		}
		if used++; o.Frame == number {
			break
		}
	}
	if used < len(o.pairPaths) {
		return fault.Invalid("there are %d files of --pairs for %d frames taken; give one for each", len(o.pairPaths), used)
	}
	return nil
}
