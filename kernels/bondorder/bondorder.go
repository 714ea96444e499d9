// Package bondorder assigns bond orders and formal charges, from elements,
// connectivity and the total charge.
//
// As in Shi and Nguyen's parallel bond order assignment, multiple bonds are a matching. The steps are:
//
//  1. The skeleton of single bonds, less false contacts and ionic metals (skeleton.go, contacts.go, metals.go).
//  2. Missing hydrogens, from a drawing or from the geometry (hydrogens.go, infer.go, protons.go).
//  3. The matching. An atom has a slot for each lone pair that could become a bond. The slots that would
//     leave it an anion are matched first, exactly; those that would make it a cation, by cost (lewis.go).
//  4. Electrons are shared out to meet the total charge (charge.go, ions.go, total.go).
//  5. The structure is checked against the geometry and against what is usual (doubt.go).
//
// On molecules, each step takes time about linear in the atoms.
package bondorder

import (
	"context"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Options says which atoms are bonded, and how the total charge is found. Start from [DefaultOptions].
type Options struct {
	molecule.BondRule
	kernels.Resources
	// AutoCharge replaces the system's total charge, if it forces radicals or carbanions that another avoids.
	AutoCharge bool
	// MetalBonds keeps the contacts of metal ions with their ligands, as dative bonds.
	MetalBonds bool
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options { return Options{BondRule: molecule.DefaultBondRule()} }

const (
	purpose = "assigning bond orders"
	grain   = 1 << 14
)

// Solve assigns the bonds of a system, which is neither changed nor kept.
func Solve(ctx context.Context, system *molecule.System, options Options) (r *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	bonds, err := molecule.FindBonds(team.Context(), system, options.BondRule, options.Resources)
	if err == nil && len(bonds.Endless) > 0 && slices.ContainsFunc(bonds.Kinds, isIon) {
		rule := withoutIons(options.BondRule, bonds.Kinds)
		bonds, err = molecule.FindBonds(team.Context(), system, rule, options.Resources)
	}
	if err != nil {
		return nil, err
	}
	if system.Hydrogens != nil && len(system.Hydrogens) != len(system.Elements) {
		return nil, fault.Invalid("there are %d hydrogen counts for %d atoms", len(system.Hydrogens), len(system.Elements))
	}
	team.SetStage(purpose, 0.5)
	if k := slices.IndexFunc(system.AtomCharges, func(q float64) bool { return !(math.Abs(q) < 1000) }); k >= 0 {
		return nil, fault.Invalid("atom %d (counting from 1) has the charge %v", k+1, system.AtomCharges[k])
	}
	w := workspaces.Get().(*workspace)
	defer w.release()
	s := w.newSkeleton(team, system, bonds)
	s.findHydrogens(options.AutoCharge)
	if r, err = s.soundest(options.AutoCharge); err != nil {
		return nil, err
	}
	if options.MetalBonds {
		s.addDativeBonds(r)
	}
	r.Unwrapped = s.unwrapped(r)
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}

// withoutIons returns a rule that bonds no ion, since a cell may well be too small for those.
func withoutIons(rule molecule.BondRule, kinds []molecule.Element) molecule.BondRule {
	cutoffs := map[string]float64{}
	maps.Copy(cutoffs, rule.Cutoffs)
	maps.DeleteFunc(cutoffs, func(pair string, _ float64) bool {
		return slices.ContainsFunc(strings.Split(pair, "-"), func(symbol string) bool {
			e, _ := molecule.ParseElement(strings.TrimSpace(symbol))
			return isIon(e)
		})
	})
	for _, a := range kinds {
		for _, b := range kinds {
			if isIon(a) {
				cutoffs[a.String()+"-"+b.String()] = 0
			}
		}
	}
	rule.Cutoffs = cutoffs
	return rule
}
