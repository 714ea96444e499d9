// Package partitionfile reads a file of any kind that can be partitioned, and partitions it.
package partitionfile

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/graphs"
	"github.com/qmdgraph/qmdgraph/formats/metis"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/files"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/partition"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Input is a graph, a hypergraph or a matrix.
type Input struct {
	graph      *sparse.Graph
	hypergraph *sparse.Hypergraph
	matrix     *sparse.Matrix
	threshold  float64
}

// Reader returns the reader for a file of some name. A matrix is told by content. But nearly every METIS
// file is also a valid hMETIS file, so a hypergraph needs a name that ends in .hgr, or one of its objectives.
func Reader(name string, threshold float64, o partition.Options) files.Reader[*Input] {
	name = strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".bz2")
	return func(ctx context.Context, r io.Reader, resources kernels.Resources) (in *Input, err error) {
		defer parallel.Recover(&err)
		in = &Input{threshold: threshold}
		switch in.matrix, r, err = graphs.ReadMatrix(ctx, r, threshold, resources); {
		case err != nil || in.matrix != nil:
		case strings.HasSuffix(name, ".hgr"):
			in.hypergraph, err = metis.ReadHypergraph(ctx, r, resources)
		case o.Objective.IsForHypergraphs():
			err = in.readEither(ctx, r, resources)
		case o.Symmetrise:
			in.graph, err = metis.ReadDirected(ctx, r, resources)
		default:
			in.graph, err = metis.Read(ctx, r, resources)
		}
		return in, err
	}
}

// readEither reads a hypergraph, unless the file is a sound graph, which a hypergraph is not by chance.
func (in *Input) readEither(ctx context.Context, r io.Reader, resources kernels.Resources) error {
	team, err := parallel.NewTeam(ctx, resources)
	parallel.Must(err)
	seen := &recorder{team: team}
	if in.graph, err = metis.Read(ctx, io.TeeReader(r, seen), resources); !errors.Is(err, kernels.ErrInvalidInput) {
		return err
	}
	in.hypergraph, err = metis.ReadHypergraph(ctx, io.MultiReader(bytes.NewReader(seen.bytes), r), resources)
	return err
}

// recorder keeps what is written to it, within a budget.
type recorder struct {
	team  *parallel.Team
	bytes []byte
}

func (r *recorder) Write(p []byte) (n int, err error) {
	defer parallel.Recover(&err)
	parallel.Grow(r.team, &r.bytes, len(p), "telling a graph from a hypergraph")
	r.bytes = append(r.bytes, p...)
	return len(p), nil
}

// Solve partitions the input.
func (in *Input) Solve(ctx context.Context, o partition.Options) (*partition.Result, error) {
	switch {
	case in.matrix != nil:
		return partition.SolveMatrix(ctx, in.matrix, in.threshold, o)
	case in.hypergraph != nil:
		return partition.SolveHypergraph(ctx, in.hypergraph, o)
	}
	return partition.Solve(ctx, in.graph, o)
}

// Pattern returns a square pattern to draw for an input that Solve has taken. It joins each pin of a net to the next.
func (in *Input) Pattern(ctx context.Context, o partition.Options) (pattern *sparse.Matrix, err error) {
	defer parallel.Recover(&err)
	team, err := parallel.NewTeam(ctx, o.Resources)
	parallel.Must(err)
	g, h, m := in.graph, in.hypergraph, in.matrix
	if m != nil && o.Symmetrise {
		m, err = csr.SumWithTranspose(team, m)
		parallel.Must(err)
	}
	switch {
	case m != nil && o.Objective.IsForHypergraphs():
		h, err = csr.ColumnNets(team, m, in.threshold)
	case m != nil:
		g, err = csr.GraphOf(team, m, in.threshold)
	}
	parallel.Must(err)
	if h == nil {
		return &sparse.Matrix{Rows: g.Vertices(), Cols: g.Vertices(), Offsets: g.Offsets, Indices: g.Indices}, nil
	}
	links := csr.NewTriplets(team, h.Vertices, h.Vertices, 1)
	for e := range len(h.Offsets) - 1 {
		for k := h.Offsets[e] + 1; k < h.Offsets[e+1]; k++ {
			parallel.Must(links.Add(h.Pins[k-1], h.Pins[k], 1))
		}
	}
	return links.Matrix()
}
