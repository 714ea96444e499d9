package trajectory

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Bonds is a request for bond orders.
type Bonds struct {
	bondorder.Options
	Input
	// Charge and Hydrogens replace those of each molecule, unless they are nil.
	Charge    *int
	Hydrogens []int32
	// Frame is the one molecule or frame wanted, from 0, or Every.
	Frame int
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
		system.Charge, system.ChargeGiven = *b.Charge, true
	}
	if b.Hydrogens != nil {
		system.Hydrogens = b.Hydrogens
	}
	r, err := bondorder.Solve(ctx, system, b.Options)
	if err == nil {
		system.Hydrogens = r.AddedHydrogens // for pictures
	}
	return &Molecule{Result: r, System: system}, err
}

// mostFailures bounds the errors that are held back until a molecule succeeds.
const mostFailures = 100_000

// Run gives each molecule of a file to use, those that fail too. If all fail, so does Run.
func (b *Bonds) Run(ctx context.Context, r io.Reader, use func(*Molecule) error) error {
	if _, err := bondorder.Solve(ctx, &molecule.System{}, b.Options); err != nil {
		return err // the options are at fault
	}
	reader, err := b.newReader(ctx, b.BondRule, b.Resources)
	if err != nil {
		return err
	}
	if b.Frame != Every {
		return b.runOne(ctx, reader.frames(ctx, r), use)
	}
	var failed []*Molecule // while none has succeeded
	number, anyGood := 0, false
	for system, err := range reader.frames(ctx, r) {
		m := &Molecule{System: &molecule.System{}}
		if err == nil {
			m, err = b.Solve(ctx, system)
		}
		if m.Number, number = number, number+1; err != nil {
			if !errors.Is(err, kernels.ErrInvalidInput) {
				return err
			}
			m.Result, m.System = &bondorder.Result{}, &molecule.System{Name: m.System.Name}
			m.Err = fmt.Errorf("molecule %d: %w", m.Number, err)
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

// runOne passes over the frames before the one that is wanted, even those that cannot be read.
func (b *Bonds) runOne(
	ctx context.Context, systems iter.Seq2[*molecule.System, error], use func(*Molecule) error,
) error {
	if b.Frame < 0 {
		return fault.Invalid("frame is %d; frames count from 0", b.Frame)
	}
	var last error
	number := 0
	for system, err := range systems {
		if err != nil && (number == b.Frame || !errors.Is(err, kernels.ErrInvalidInput)) {
			return err
		}
		if number == b.Frame {
			m, err := b.Solve(ctx, system)
			if m.Number = number; err != nil {
				return fmt.Errorf("molecule %d: %w", number, err)
			}
			return use(m)
		}
		number, last = number+1, err
	}
	return cmp.Or(last, fault.Invalid("frame is %d, but the file has %d frames, which count from 0", b.Frame, number))
}

// Figures has the molecule's number, its name and any error, with the kernel's figures.
func (m *Molecule) Figures() *table.Table {
	figures, failure := m.Result.Figures(), ""
	if m.Err != nil {
		failure = m.Err.Error()
	}
	figures.Columns = slices.Concat([]table.Column{
		{Name: "molecule", Values: []int64{int64(m.Number)}}, {Name: "name", Values: []string{m.System.Name}},
	}, insertAfter(figures.Columns, "seconds", table.Column{Name: "error", Values: []string{failure}}))
	return figures
}

// insertAfter puts columns after a named one. Released columns keep their numbers, so the kernel's newer ones follow.
func insertAfter(columns []table.Column, name string, more ...table.Column) []table.Column {
	at := slices.IndexFunc(columns, func(c table.Column) bool { return c.Name == name })
	return slices.Insert(columns, at+1, more...)
}
