package trajectory

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/frames"
	"github.com/qmdgraph/qmdgraph/formats/sdf"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Bonds is a request for bond orders.
type Bonds struct {
	bondorder.Options
	Types []molecule.Element
	// Charge and Hydrogens replace those of each molecule, unless they are nil.
	Charge    *int
	Hydrogens []int32
}

// Molecule is what became of one molecule. If Err is set, it has no atoms.
type Molecule struct {
	*bondorder.Result
	System *molecule.System
	Number int
	Err    error
}

// Solve assigns the bonds of one system, which it may change.
func (b *Bonds) Solve(ctx context.Context, system *molecule.System) (*Molecule, error) {
	if b.Charge != nil {
		system.Charge = *b.Charge
	}
	if b.Hydrogens != nil {
		system.Hydrogens = b.Hydrogens
	}
	r, err := bondorder.Solve(ctx, system, b.Options)
	return &Molecule{Result: r, System: system}, err
}

// mostFailures bounds the errors that are held back until a molecule succeeds.
const mostFailures = 100_000

// Run gives each molecule of a file to use, those that fail too. If all fail, so does Run.
func (b *Bonds) Run(ctx context.Context, r io.Reader, use func(*Molecule) error) error {
	if _, err := bondorder.Solve(ctx, &molecule.System{}, b.Options); err != nil {
		return err // the options are at fault
	}
	var failed []*Molecule // while none has succeeded
	number, anyGood := 0, false
	for system, err := range frames.Read(ctx, r, frames.Options{Types: b.Types, Resources: b.Resources}) {
		m := &Molecule{System: &molecule.System{}}
		if err == nil {
			m, err = b.Solve(ctx, system)
		}
		if m.Number, number = number, number+1; err != nil {
			if !errors.Is(err, kernels.ErrInvalidInput) {
				return err
			}
			m.Result, m.System, m.Err = &bondorder.Result{}, &molecule.System{Name: m.System.Name}, fmt.Errorf("molecule %d: %w", m.Number, err)
		}
		if failed, anyGood = append(failed, m), anyGood || err == nil; !anyGood {
			if len(failed) == mostFailures {
				return fmt.Errorf("the first %d molecules all fail; %w", mostFailures, failed[0].Err)
			}
			continue
		}
		for _, m := range failed {
			if err := use(m); err != nil {
				return err
			}
		}
		failed = nil
	}
	switch len(failed) {
	case 0:
		return nil
	case 1:
		return errors.Unwrap(failed[0].Err)
	}
	return fmt.Errorf("all %d molecules fail; %w", len(failed), failed[0].Err)
}

// Write writes the molecule as SDF. One that failed is an empty record, so that the others keep their places.
func (m *Molecule) Write(ctx context.Context, w io.Writer) error {
	return sdf.Write(ctx, w, m.System, m.Result)
}

// Figures has the molecule's number, its name and any error, with the kernel's figures.
func (m *Molecule) Figures() *table.Table {
	figures, failure := m.Result.Figures(), ""
	if m.Err != nil {
		failure = m.Err.Error()
	}
	figures.Columns = append(append([]table.Column{
		{Name: "molecule", Values: []int64{int64(m.Number)}}, {Name: "name", Values: []string{m.System.Name}},
	}, figures.Columns...), table.Column{Name: "error", Values: []string{failure}})
	return figures
}
