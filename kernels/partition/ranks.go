package partition

import (
	"context"
	"time"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/distributed"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/level"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// solveAcrossRanks is Solve for a rank's rows.
func (o *Options) solveAcrossRanks(ctx context.Context, own *sparse.Graph) (result *Result, err error) {
	began := time.Now()
	err = group.Run(o.Comm, func(g *group.Group) error {
		team := must(parallel.NewTeam(ctx, o.Resources))
		team.Budget.BeFrugal()
		team.SetStage("checking", 0)
		parallel.Must(o.checkForRanks(own))
		if !g.Same(o.Parts, o.Objective, o.Imbalance, o.Effort, o.Method, o.Seed, o.Shortfall, o.Targets) {
			return fault.Invalid("the ranks have different options; all must give the same")
		}
		if g.Size() == 1 {
			result = o.solveGraph(team, must(csr.Simple(team, own)))
		} else {
			result = o.solveRows(distributed.Check(team, g, own))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	result.Seconds = time.Since(began).Seconds()
	return result, nil
}

// checkForRanks refuses what only one process does.
func (o *Options) checkForRanks(own *sparse.Graph) error {
	for _, option := range []struct {
		name    string
		isGiven bool
	}{
		{"objective " + string(o.Objective), o.Objective == CoreHalo || o.Objective.IsForHypergraphs()},
		{"method anneal", o.Method == Anneal},
		{"initial, unless the method is score,", o.Initial != nil && o.Method != Score},
		{"an architecture", len(o.Architecture)+len(o.Distances) > 0},
		{"a distance_matrix", len(o.DistanceMatrix) > 0},
		{"fixed", o.Fixed != nil},
		{"contiguous", o.Contiguous},
		{"symmetrise", o.Symmetrise},
		{"more than one weight for a vertex", own != nil && own.Constraints > 1},
	} {
		if option.isGiven {
			return fault.Invalid("%s does not work across ranks; leave it out, or partition in one process", option.name)
		}
	}
	return nil
}

// refuseRanks is the error, on all ranks, of the calls that take no communicator.
func (o *Options) refuseRanks() error {
	return group.Run(o.Comm, func(*group.Group) error {
		return fault.Invalid("across ranks, only a graph can be partitioned; give its rows to Solve")
	})
}

func (o *Options) solveRows(rows *distributed.Rows) *Result {
	team, g, n := rows.Team, rows.Group, rows.RowStarts()[rows.Group.Size()]
	// The options of the whole graph, less the one that differs among the ranks.
	whole := *o
	if whole.Initial = nil; o.Method == Score {
		whole.Method, whole.Parts = Multilevel, o.partsOfInitial(rows)
	}
	problem := must(whole.problem(team, n, false))
	shares := o.sharesOfRows(rows, problem.Parts)
	var blocks []int32
	if o.Method == Score {
		blocks = rows.WithGhosts(o.Initial)
	} else {
		rows.Local.VertexWeights = shares.weights
		bounds := must(shares.bounds(team, o))
		blocks = distributed.Partition(rows, distributed.Problem{
			Bounds: bounds, Objective: problem.Objective, Effort: problem.Effort, Seed: o.Seed,
		})
	}
	team.SetStage("scoring", 1)
	r := scoreRows(rows, blocks, problem)
	r.edges = int64(g.Total(len(rows.Local.Indices)) / 2)
	r.weigh(team, shares, o)
	return r
}

// partsOfInitial checks a rank's part of the partition to score.
func (o *Options) partsOfInitial(rows *distributed.Rows) int {
	if own := rows.Local.Vertices(); len(o.Initial) != own {
		parallel.Must(fault.Invalid("the initial partition is of %d vertices, but the rank has %d", len(o.Initial), own))
	}
	parts, used := o.Parts, 1.0
	for _, b := range o.Initial {
		used = max(used, float64(b)+1)
	}
	if rows.Group.Max(&used); parts == 0 {
		if parts = len(o.Targets); parts == 0 {
			parts = int(used)
		}
	}
	for v, b := range o.Initial {
		if b < 0 || int(b) >= parts {
			parallel.Must(csr.AtVertex(rows.First+v, "is in block %d of the initial partition, outside 0 to %d",
				b, parts-1))
		}
	}
	return parts
}

// sharesOfRows has the targets of the whole graph, and the weights of this rank.
func (o *Options) sharesOfRows(rows *distributed.Rows, parts int) *shares {
	own, total := &rows.Local, []int64{0}
	for v := range own.Vertices() {
		total[0] += csr.WeightAt(own.VertexWeights, v)
	}
	distributed.AddUp(rows.Group, total)
	s := must(newShares(rows.Team, rows.RowStarts()[rows.Group.Size()], total, 1, parts, o.Targets))
	if s.ranks, s.first, s.weights = rows.Group, rows.First, nil; !s.weightless && own.Vertices() > 0 {
		s.weights = own.VertexWeights
	}
	return s
}

// scoreRows is scoreGraph across ranks, given the blocks of the ghosts too.
func scoreRows(rows *distributed.Rows, blocks []int32, problem multilevel.Problem) *Result {
	team, own := rows.Team, rows.Local.Vertices()
	r := newResult(team, blocks[:own:own], problem.Parts, 0)
	s := scorer{&rows.Local, blocks, func(_, _ int32) float64 { return 1 }, r.scores, level.Make[int32](team, r.Parts)}
	// The volume is also added up in floats, since a sum over the ranks could wrap around unseen.
	var volume float64
	for v := range own {
		level.Poll(team, v)
		s.add(v)
	}
	counts := level.Make[int64](team, 4*r.Parts)[:0]
	for _, b := range r.scores {
		counts, volume = append(counts, b.core, b.halo, b.cut, b.volume), volume+float64(b.volume)
	}
	if rows.Group.Sum(&volume); volume >= 1<<63 {
		parallel.Must(errVolumeLimit)
	}
	distributed.AddUp(rows.Group, counts)
	for b := range r.scores {
		r.scores[b] = blockScore{core: counts[4*b], halo: counts[4*b+1], cut: counts[4*b+2], volume: counts[4*b+3]}
	}
	r.summariseHalos()
	r.MappingCost = float64(r.Cut)
	return r
}

// vertices counts those of all ranks.
func (r *Result) vertices() (n int64) {
	for _, b := range r.scores {
		n += b.core
	}
	return n
}
