// Package spin generates, orders and partitions the Hamiltonians of Heisenberg
// spins on a chain or any other lattice, from a function that gives any row.
// The orderings are those of Hennig's thesis (Bonn and DLR, 2017).
package spin

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/balance"
	"github.com/qmdgraph/qmdgraph/kernels/internal/segments"
)

// Options says how to order the rows, and how to part them. Start from [DefaultOptions].
type Options struct {
	// Order, if set, also makes the blocks equal ranges of rows. If it is empty,
	// the order is Arithmetic, and the blocks are the best that can be found.
	Order Order
	// Parts is the number of blocks, or 0 for no partition.
	Parts int
	// Imbalance is the share by which a block may outweigh the mean.
	Imbalance float64
	// Initial, unless it is nil, is a block for each row: a partition to score as it is.
	Initial []int32
	Seed    uint64

	kernels.Resources
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options { return Options{Imbalance: 0.03} }

const (
	mostParts = 1 << 24
	// Ranges of rows are scored row by row, which beyond this takes too long for the little that they may gain.
	mostRanged = 1 << 27
)

// Solve returns the Hamiltonian of a model, with any partition that the options ask for.
// Every process that calls it gets the same.
func Solve(ctx context.Context, chain Chain, options Options) (r *Result, err error) {
	defer parallel.Recover(&err)
	began := time.Now()
	team, err := parallel.NewTeam(ctx, options.Resources)
	if err != nil {
		return nil, err
	}
	r = new(Result)
	if r.Hamiltonian, err = newHamiltonian(chain, cmp.Or(options.Order, Arithmetic)); err != nil {
		return nil, err
	}
	if r.Parts, err = options.parts(r.n); err != nil {
		return nil, err
	}
	switch {
	case r.Parts == 0:
	case options.Initial != nil:
		r.given = parallel.Clone(team, options.Initial, "the partition")
		r.score(team)
	case options.Order != "" || !r.search(team, &options):
		r.score(team)
	}
	if r.Parts > 0 {
		r.Imbalance = balance.Of(slices.Max(r.Sizes), balance.Ideal(r.n, r.Parts))
	}
	r.Seconds = time.Since(began).Seconds()
	return r, nil
}

func (o *Options) parts(n int64) (int, error) {
	parts := o.Parts
	if o.Initial != nil && int64(len(o.Initial)) != n {
		return 0, fault.Invalid("the partition is of %d rows, but there are %d", len(o.Initial), n)
	}
	if o.Initial != nil && parts == 0 {
		parts = max(int(slices.Max(o.Initial))+1, 1)
	}
	if parts < 0 || int64(parts) > min(n, mostParts) {
		return 0, fault.Invalid("parts is %d; it must be from 1 to %d, for %d rows", parts, min(n, mostParts), n)
	}
	if row := slices.IndexFunc(o.Initial, func(b int32) bool { return b < 0 || int(b) >= parts }); row >= 0 {
		return 0, fault.Invalid("the partition puts row %d (counting from 1) in block %d, outside 0 to %d",
			row+1, o.Initial[row], parts-1)
	}
	if !(o.Imbalance >= 0) || math.IsInf(o.Imbalance, 0) {
		return 0, fault.Invalid("imbalance is %v; it must be 0 or more, such as 0.03 for 3%%", o.Imbalance)
	}
	return parts, nil
}

// search takes a partition by segments, and reports whether there is one that is no worse than ranges of rows.
func (r *Result) search(team *parallel.Team, o *Options) bool {
	p := segments.Search(team, segments.Problem{
		Sites: r.sites, Up: r.up, Bonds: r.bonds, Flippable: r.flippable,
		Parts: r.Parts, Limit: balance.Limit(r.n, r.Parts, o.Imbalance), Seed: o.Seed,
	})
	if p == nil && r.n > mostVisited {
		parallel.Must(fault.Limit("%d rows cannot be put in %d blocks within an imbalance of %v; "+
			"take fewer parts, or more imbalance", r.n, r.Parts, o.Imbalance))
	}
	if p == nil || r.layout == byValue && r.n <= mostRanged && r.arithmeticCut() < p.Cut {
		return false
	}
	if p.VolumeIsEstimated {
		r.warnings = append(r.warnings, "the volume is an estimate from samples, since it would take too long to count")
	}
	r.bySegments, r.Cut, r.Volume, r.Sizes = p, p.Cut, p.Volume, p.Sizes
	return true
}
