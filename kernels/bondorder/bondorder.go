// Package bondorder assigns bond orders and formal charges, from elements,
// connectivity and the total charge.
//
// As in Shi and Nguyen's method, multiple bonds are a matching. An atom has a
// slot for each lone pair that could become a bond. The slots that would leave it
// an anion are matched first, exactly; those that would make it a cation are
// matched by cost. Electrons are then shared out to meet the total charge.
package bondorder

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Options says which atoms are bonded. Start from [DefaultOptions].
type Options struct {
	molecule.BondRule
	kernels.Resources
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
		bonds, err = molecule.FindBonds(team.Context(), system, withoutIons(options.BondRule, bonds.Kinds), options.Resources)
	}
	if err != nil {
		return nil, err
	}
	if system.Hydrogens != nil && len(system.Hydrogens) != len(system.Elements) {
		return nil, fault.Invalid("there are %d hydrogen counts for %d atoms", len(system.Hydrogens), len(system.Elements))
	}
	team.SetStage(purpose, 0.5)
	l := newLewis(newSkeleton(team, system, bonds))
	l.match()
	err = l.meetCharge()
	if l.lacksHydrogens {
		parallel.Must(l.checkWithoutHydrogens())
	}
	if err != nil {
		return nil, err
	}
	r = l.result()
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
