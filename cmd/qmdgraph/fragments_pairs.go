package main

import (
	"context"
	"fmt"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// pairFiles is the files of --pairs. Each has the bonds of one frame that is taken, in place of any of its own.
type pairFiles struct {
	paths []string
	used  int
}

func (p *pairFiles) amend(ctx context.Context, s *session, system *molecule.System) error {
	if len(p.paths) == 0 {
		return nil
	}
	if p.used == len(p.paths) {
		return fault.Invalid("there are more frames than the %d files of --pairs; give one for each, or --frame", p.used)
	}
	path := p.paths[p.used]
	listed, err := readInput(ctx, s, path, frames.ReadPairs)
	if err != nil {
		return err
	}
	system.Bonds, system.Orders, system.PartialBonds = listed.Bonds, listed.Orders, false
	if err := system.Check(); err != nil {
		return fmt.Errorf("with %s: %w", path, err)
	}
	p.used++
	return nil
}

func (p *pairFiles) checkAllUsed() error {
	if p.used < len(p.paths) {
		return fault.Invalid("there are %d files of --pairs for %d frames taken; give one for each",
			len(p.paths), p.used)
	}
	return nil
}
