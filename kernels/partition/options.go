package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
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
	// CutNet is the weight of a hypergraph's nets that have pins in several blocks.
	CutNet Objective = "cut-net"
	// Connectivity adds up the weight of each net times one less than the blocks that hold its pins.
	Connectivity Objective = "connectivity"
)

// IsForHypergraphs reports whether the objective counts nets, and not edges.
func (o Objective) IsForHypergraphs() bool { return o == CutNet || o == Connectivity }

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
	// 0, it comes from Architecture, DistanceMatrix, Targets or Initial.
	Parts     int
	Objective Objective
	// Imbalance is the most by which a block may outweigh its target, rounded up, as a share of that.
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

	// Shortfall is the most by which a block should weigh less than its target, as
	// a share of that. It yields to the other constraints, and 1 sets no bound.
	Shortfall float64
	// Targets shares the weight among the blocks in proportion to its elements; nil is
	// equal shares. It has one for each block or, block after block, for each weight of a vertex.
	Targets []float64
	// Fixed is nil, or gives the block of each vertex that must stay there, and −1 for each other.
	Fixed []int32
	// Contiguous asks that each block of a graph be in one piece.
	Contiguous bool
	// DistanceMatrix describes any machine, in place of Architecture: row after row,
	// the cost of an edge between two blocks. It is symmetric, with a diagonal of 0.
	DistanceMatrix []float64
	// Symmetrise takes a graph or a matrix A, which may have one-way edges, as |A| + |A|ᵀ.
	Symmetrise bool
	// Comm, unless it is nil, shares the work of [Solve] among ranks. Each gives the rows of its own vertices,
	// which follow those of the rank before, with the neighbours in global numbers. It gets their blocks, and the
	// figures of the whole graph. That is for Cut and Volume, with one weight for a vertex, Targets and Shortfall,
	// and for Score; other objectives and constraints are refused.
	Comm comm.Comm
}

// DefaultOptions returns the defaults of every language. Parts has none.
func DefaultOptions() Options {
	return Options{Objective: Cut, Imbalance: 0.03, Shortfall: 0.5, Effort: Default, Method: Multilevel, Proposals: 100}
}

// problem checks the options for n vertices, and leaves the bounds to be set.
func (o *Options) problem(team *parallel.Team, n int, hypergraph bool) (p multilevel.Problem, err error) {
	objective, objectiveErr := fault.OneOf("objective", o.Objective, Cut, Volume, CoreHalo, CutNet, Connectivity)
	effort, effortErr := fault.OneOf("effort", o.Effort, Fast, Default, Strong)
	_, methodErr := fault.OneOf("method", o.Method, Multilevel, Anneal, Score)
	parts, partsErr := o.parts(n)
	switch err := cmp.Or(objectiveErr, effortErr, methodErr, partsErr); {
	case err != nil:
		return p, err
	case !(o.Imbalance >= 0) || math.IsInf(o.Imbalance, 0):
		return p, fault.Invalid("imbalance is %v; it must be 0 or more, such as 0.03 for 3%%", o.Imbalance)
	case !(o.Shortfall >= 0 && o.Shortfall <= 1):
		return p, fault.Invalid("shortfall is %v; it must be from 0 to 1, where 1 sets no lower bound", o.Shortfall)
	case o.Proposals < 0:
		return p, fault.Invalid("proposals is %d; it must be 0 or more", o.Proposals)
	case o.Method == Score && o.Initial == nil:
		return p, fault.Invalid("method score needs the partition to score, as initial")
	}
	if err := cmp.Or(o.checkCombination(hypergraph), o.checkFixed(n, parts), o.checkDistanceMatrix(parts)); err != nil {
		return p, err
	}
	p = multilevel.Problem{
		Parts: parts, Objective: multilevel.Objective(objective), Effort: multilevel.Effort(effort),
		Contiguous: o.Contiguous, Proposals: o.Proposals, Seed: o.Seed,
	}
	switch {
	case o.Method == Anneal:
		p.Objective = multilevel.CoreHalo
	case hypergraph && o.Objective == Cut:
		p.Objective = multilevel.CutNet
	case hypergraph && o.Objective == Volume:
		p.Objective = multilevel.Connectivity
	}
	p.MayEmpty = p.Objective == multilevel.CoreHalo && !o.AllParts
	if slices.ContainsFunc(o.Fixed, func(b int32) bool { return b != level.None }) {
		p.Fixed = o.Fixed
	}
	if len(o.Architecture) > 0 {
		p.Machine = level.NewHierarchy(team, o.Architecture, o.Distances)
	} else if len(o.DistanceMatrix) > 0 {
		p.Machine = level.NewMachine(team, parts, o.DistanceMatrix)
	}
	return p, nil
}

// checkCombination refuses options that the objective, the method or the kind of input would ignore.
func (o *Options) checkCombination(hypergraph bool) error {
	coreHalo := o.Method == Anneal || o.Objective == CoreHalo
	machine := ""
	if len(o.Architecture) > 0 {
		machine = "an architecture"
	} else if len(o.DistanceMatrix) > 0 {
		machine = "a distance_matrix"
	}
	switch {
	case !hypergraph && o.Objective.IsForHypergraphs():
		return fault.Invalid("objective %s is for a hypergraph or a matrix, and this is a graph; use cut or volume",
			o.Objective)
	case hypergraph && (coreHalo || machine != "" || o.Contiguous || o.Symmetrise):
		return fault.Invalid("core-halo, anneal, contiguous, symmetrise and a machine are for graphs, " +
			"and this is a hypergraph")
	case o.Method == Score:
	case machine != "" && (o.Objective != Cut || o.Method == Anneal):
		return fault.Invalid("%s weighs the cut, so it needs objective cut and method multilevel", machine)
	case coreHalo && (len(o.Targets) > 0 || o.Fixed != nil || o.Contiguous):
		return fault.Invalid("core-halo and anneal shape the blocks themselves; " +
			"targets, fixed and contiguous need another objective, and method multilevel")
	}
	return nil
}

func (o *Options) checkFixed(n, parts int) error {
	if o.Fixed != nil && len(o.Fixed) != n {
		return fault.Invalid("fixed is for %d vertices, but the graph has %d", len(o.Fixed), n)
	}
	if v := slices.IndexFunc(o.Fixed, func(b int32) bool { return b < level.None || int(b) >= parts }); v >= 0 {
		return fault.Invalid("vertex %d (counting from 1) is fixed to block %d, outside 0 to %d; -1 leaves it free",
			v+1, o.Fixed[v], parts-1)
	}
	return nil
}

func (o *Options) checkDistanceMatrix(parts int) error {
	d := o.DistanceMatrix
	switch {
	case len(d) == 0:
		return nil
	case len(o.Architecture) > 0:
		return fault.Invalid("an architecture and a distance_matrix both describe the machine; give one")
	case len(d) != parts*parts:
		return fault.Invalid("the distance_matrix has %d elements; for %d parts it must be %[2]d x %[2]d", len(d), parts)
	}
	for at, distance := range d {
		row, column, rule := at/parts, at%parts, ""
		switch {
		case !(distance >= 0) || math.IsInf(distance, 0):
			rule = "each must be finite, and 0 or more"
		case row == column && distance != 0:
			rule = "its diagonal must be 0"
		case row > column && distance != d[column*parts+row]:
			rule = "it must be symmetric"
		default:
			continue
		}
		return fault.Invalid("the distance_matrix has %v in row %d, column %d (counting from 1); %s",
			distance, row+1, column+1, rule)
	}
	return nil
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
	case parts == 0 && len(o.DistanceMatrix) > 0:
		parts = int(math.Sqrt(float64(len(o.DistanceMatrix))))
	case parts == 0 && len(o.Targets) > 0:
		parts = len(o.Targets)
	case parts == 0 && o.Initial != nil:
		parts = max(int(slices.Max(o.Initial))+1, 1)
	}
	if parts < 1 || parts > n {
		return 0, fault.Invalid("parts is %d; it must be from 1 to the graph's %d vertices", parts, n)
	}
	if v := slices.IndexFunc(o.Initial, func(b int32) bool { return b < 0 || int(b) >= parts }); v >= 0 {
		return 0, fault.Invalid("the initial partition puts vertex %d (counting from 1) in block %d, outside 0 to %d",
			v+1, o.Initial[v], parts-1)
	}
	return parts, nil
}

// processors returns the size of the architecture or, with none, Parts.
func (o *Options) processors(n int) (int, error) {
	if len(o.Architecture) != len(o.Distances) {
		return 0, fault.Invalid("the architecture has %d levels and the distances have %d; give both, as 4:8 and 1:10",
			len(o.Architecture), len(o.Distances))
	}
	if len(o.Architecture) == 0 {
		return o.Parts, nil
	}
	count := 1
	for i, units := range o.Architecture {
		if units < 1 || units > n/count {
			return 0, fault.Invalid("the architecture is %v; each level must be 1 or more, and their product at "+
				"most the graph's %d vertices", o.Architecture, n)
		}
		if distance := o.Distances[i]; distance < 0 || distance > level.MostDistance {
			return 0, fault.Invalid("a distance is %d; each must be from 0 to %d", distance, level.MostDistance)
		}
		count *= units
	}
	if o.Parts != 0 && o.Parts != count {
		return 0, fault.Invalid("parts is %d, but the architecture has %d processors", o.Parts, count)
	}
	return count, nil
}
