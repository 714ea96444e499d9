package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
)

// Objective names what to minimise.
type Objective string

// The objectives.
const (
	// Cut is the weight of the edges between blocks, each counted once.
	Cut Objective = "cut"
	// Volume adds up the size of each vertex times the other blocks that it touches.
	Volume Objective = "volume"
	// CoreHalo is Σ (core + halo)³, in vertices. It has no balance constraint.
	CoreHalo Objective = "core-halo"
)

// Effort trades time for quality.
type Effort string

// The efforts.
const (
	Fast    Effort = "fast"
	Default Effort = "default"
	Strong  Effort = "strong"
)

// Method names what to do.
type Method string

// The methods.
const (
	// Multilevel makes a partition, or improves Options.Initial.
	Multilevel Method = "multilevel"
	// Anneal lowers the core-halo cost, whatever the objective, by the annealing
	// of Djidjev and others: from Options.Initial, or from a partition for volume.
	Anneal Method = "anneal"
	// Score measures Options.Initial, and changes nothing.
	Score Method = "score"
)

// Options says how to partition. Start from [DefaultOptions].
type Options struct {
	// Parts is the number of blocks, from 1 to the number of vertices. If it is
	// 0, it comes from Architecture or from Initial.
	Parts     int
	Objective Objective
	// Imbalance is the most by which a block may outweigh ⌈total ÷ Parts⌉, as a share of that.
	Imbalance float64
	Effort    Effort
	Method    Method
	// Initial gives a block, from 0, for each vertex.
	Initial []int32
	// AllParts forbids CoreHalo to leave a block empty. The other objectives never do.
	AllParts bool
	// Proposals is the length of Anneal.
	Proposals int
	// Architecture describes a machine from its lowest level up: {4, 8} is 4 cores
	// in each of 8 nodes, and block b is core b%4 of node b/4. Distances has, for
	// each level, the cost of an edge that crosses it and no higher one.
	Architecture, Distances []int
	Seed                    uint64

	kernels.Resources
}

// DefaultOptions returns the defaults of every language. Parts has none.
func DefaultOptions() Options {
	return Options{Objective: Cut, Imbalance: 0.03, Effort: Default, Method: Multilevel, Proposals: 100}
}

const mostDistance = 1 << 29

// problem checks the options for a graph of n vertices.
func (o *Options) problem(team *parallel.Team, n int) (p multilevel.Problem, err error) {
	objective, objectiveErr := fault.OneOf("objective", o.Objective, Cut, Volume, CoreHalo)
	effort, effortErr := fault.OneOf("effort", o.Effort, Fast, Default, Strong)
	_, methodErr := fault.OneOf("method", o.Method, Multilevel, Anneal, Score)
	parts, partsErr := o.parts(n)
	switch err := cmp.Or(objectiveErr, effortErr, methodErr, partsErr); {
	case err != nil:
		return p, err
	case !(o.Imbalance >= 0) || math.IsInf(o.Imbalance, 0):
		return p, fault.Invalid("imbalance is %v; it must be 0 or more, such as 0.03 for 3%%", o.Imbalance)
	case o.Proposals < 0:
		return p, fault.Invalid("proposals is %d; it must be 0 or more", o.Proposals)
	case o.Method == Score && o.Initial == nil:
		return p, fault.Invalid("method score needs the partition to score, as initial")
	}
	p = multilevel.Problem{
		Parts: parts, Objective: multilevel.Objective(objective), Effort: multilevel.Effort(effort), Proposals: o.Proposals, Seed: o.Seed,
	}
	if o.Method == Anneal {
		p.Objective = multilevel.CoreHalo
	}
	p.MayEmpty = p.Objective == multilevel.CoreHalo && !o.AllParts
	if len(o.Architecture) > 0 {
		if p.Objective != multilevel.Cut && o.Method != Score {
			return p, fault.Invalid("an architecture weighs the cut, so it needs objective cut and method multilevel")
		}
		p.Machine = multilevel.NewMachine(team, o.Architecture, o.Distances)
	}
	return p, nil
}

func (o *Options) parts(n int) (int, error) {
	parts, err := o.processors(n)
	switch {
	case n == 0:
		return 0, fault.Invalid("the graph has no vertices")
	case err != nil:
		return 0, err
	case o.Initial != nil && len(o.Initial) != n:
		return 0, fault.Invalid("the initial partition is of %d vertices, but the graph has %d", len(o.Initial), n)
	case parts == 0 && o.Initial != nil:
		parts = max(int(slices.Max(o.Initial))+1, 1)
	}
	if parts < 1 || parts > n {
		return 0, fault.Invalid("parts is %d; it must be from 1 to the graph's %d vertices", parts, n)
	}
	if v := slices.IndexFunc(o.Initial, func(b int32) bool { return b < 0 || int(b) >= parts }); v >= 0 {
		return 0, fault.Invalid("the initial partition puts vertex %d (counting from 1) in block %d, outside 0 to %d", v+1, o.Initial[v], parts-1)
	}
	return parts, nil
}

// processors returns the size of the architecture or, with none, Parts.
func (o *Options) processors(n int) (int, error) {
	if len(o.Architecture) != len(o.Distances) {
		return 0, fault.Invalid("the architecture has %d levels and the distances have %d; give both, as 4:8 and 1:10", len(o.Architecture), len(o.Distances))
	}
	if len(o.Architecture) == 0 {
		return o.Parts, nil
	}
	count := 1
	for level, units := range o.Architecture {
		if units < 1 || units > n/count {
			return 0, fault.Invalid("the architecture is %v; each level must be 1 or more, and their product at most the graph's %d vertices", o.Architecture, n)
		}
		if distance := o.Distances[level]; distance < 0 || distance > mostDistance {
			return 0, fault.Invalid("a distance is %d; each must be from 0 to %d", distance, mostDistance)
		}
		count *= units
	}
	if o.Parts != 0 && o.Parts != count {
		return 0, fault.Invalid("parts is %d, but the architecture has %d processors", o.Parts, count)
	}
	return count, nil
}
