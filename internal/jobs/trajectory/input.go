package trajectory

import (
	"context"
	"io"
	"iter"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/spelling"
	"github.com/qmdgraph/qmdgraph/internal/unitcell"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Input is what a user adds to the files of atoms.
type Input struct {
	spelling.Types
	// Topology is empty, or the path of a file that names the atoms.
	Topology string
	// Cell is nil, or replaces that of every frame: three lengths, those and three angles, or three edges.
	Cell []float64
	// Warn, unless it is nil, is told where a file may have been misread.
	Warn func(message string)
}

func (in *Input) warn(message string) {
	if in.Warn != nil {
		in.Warn(message)
	}
}

// reader reads the files of one run.
type reader struct {
	frames.Options
	cell *molecule.Cell
}

func (in *Input) newReader(ctx context.Context, rule molecule.BondRule, resources kernels.Resources) (*reader, error) {
	r := &reader{Options: frames.Options{
		Types: in.InOrder, Labels: in.ByLabel, Listed: rule.Bonds == molecule.Listed,
		Warn: in.warn, Resources: resources,
	}}
	var err error
	if r.cell, err = in.cell(); err != nil || in.Topology == "" {
		return r, err
	}
	options := r.Options
	options.Warn = func(message string) { in.warn(in.Topology + ": " + message) }
	r.Topology, err = files.Read(ctx, in.Topology,
		func(ctx context.Context, file io.Reader, _ kernels.Resources) (*frames.Topology, error) {
			return frames.ReadTopology(ctx, file, options)
		}, resources)
	return r, err
}

func (in *Input) cell() (*molecule.Cell, error) {
	if in.Cell == nil {
		return nil, nil
	}
	cell, err := unitcell.Parse(in.Cell)
	return &cell, err
}

// frames gives those of the next file.
func (r *reader) frames(ctx context.Context, file io.Reader) iter.Seq2[*molecule.System, error] {
	return func(yield func(*molecule.System, error) bool) {
		for system, err := range frames.Read(ctx, file, r.Options) {
			if err == nil {
				r.giveCell(system)
			}
			if !yield(system, err) {
				return
			}
		}
	}
}

func (r *reader) giveCell(system *molecule.System) {
	if r.cell != nil {
		system.Cell.Vectors, system.Cell.Periodic = r.cell.Vectors, r.cell.Periodic
	}
}

// Apply gives the cell to atoms that come from no file, and refuses what only a file can use.
func (in *Input) Apply(system *molecule.System) error {
	if in.Topology != "" || in.ByLabel != nil {
		return fault.Invalid("topology, and labels in types, are for files; arrays have their elements or types")
	}
	cell, err := in.cell()
	if cell != nil {
		system.Cell.Vectors, system.Cell.Periodic = cell.Vectors, cell.Periodic
	}
	return err
}
