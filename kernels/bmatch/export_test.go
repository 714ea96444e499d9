package bmatch

import (
	"context"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ByClimbing runs the half of Local that small graphs never reach.
func ByClimbing(graph *sparse.Matrix, o Options) *Result {
	team, err := parallel.NewTeam(context.Background(), o.Resources)
	parallel.Must(err)
	g, _, err := checked(team, graph)
	parallel.Must(err)
	m := newMatching(team, g, &o)
	m.climbInRounds(o.Epsilon)
	return m.result()
}
