// Package metis reads graphs and hypergraphs, and reads and writes partitions, in the
// formats of METIS and hMETIS. docs/formats.md lists the forms that it accepts.
package metis

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"sort"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const purpose = "the graph"

// Read reads a graph, plain or compressed, and drops its self-loops. An error
// names the line.
func Read(ctx context.Context, r io.Reader, resources kernels.Resources) (g *sparse.Graph, err error) {
	defer parallel.Recover(&err)
	f := readLists(ctx, r, resources)
	g, err = csr.Simple(f.team, &f.graph)
	if bad, ok := errors.AsType[*csr.VertexError](err); ok {
		return nil, fmt.Errorf("line %d: %w", f.lineOf(bad.Vertex), err)
	}
	if err != nil {
		return nil, err
	}
	// Writers count a self-loop as nothing, as half an edge, or as one.
	edges, loops := int64(len(g.Indices)/2), int64(len(f.graph.Indices)-len(g.Indices))
	if f.edges < edges || f.edges > edges+loops {
		return nil, fault.Invalid("line %d: the header gives %d edges, but the file has %d, counting each once",
			f.anchors[0].line, f.edges, edges)
	}
	return g, nil
}

// ReadDirected reads the lists of neighbours as they stand, for partition's Symmetrise. An
// edge may be listed at one end alone, and the header may count the edges or the entries.
func ReadDirected(ctx context.Context, r io.Reader, resources kernels.Resources) (g *sparse.Graph, err error) {
	defer parallel.Recover(&err)
	f := readLists(ctx, r, resources)
	if entries := int64(len(f.graph.Indices)); f.edges > entries || 2*f.edges+1+f.vertices < entries {
		return nil, fault.Invalid("line %d: the header gives %d edges, but the file lists %d neighbours",
			f.anchors[0].line, f.edges, entries)
	}
	return &f.graph, nil
}

func readLists(ctx context.Context, r io.Reader, resources kernels.Resources) *file {
	lines, team, err := text.Open(ctx, r, resources)
	parallel.Must(err)
	f := &file{Lines: lines, team: team, graph: sparse.Graph{Offsets: []int64{0}}}
	parallel.Must(f.readHeader())
	parallel.Must(f.readBody())
	return f
}

type file struct {
	*text.Lines
	team  *parallel.Team
	graph sparse.Graph

	vertices, edges                      int64
	hasSizes, hasWeights, hasEdgeWeights bool
	// anchors gives the line of the header, and of each vertex after a comment.
	anchors []anchor
	blanks  int
}

type anchor struct{ vertex, line int }

func (f *file) lineOf(vertex int) int {
	a := f.anchors[sort.Search(len(f.anchors), func(i int) bool { return f.anchors[i].vertex > vertex })-1]
	return a.line + vertex - a.vertex
}

func isComment(line []byte) bool {
	field, _ := text.Field(line, true)
	return text.IsComment(field)
}

func (f *file) readHeader() error {
	const form = "a METIS graph begins with a line of its numbers of vertices and edges"
	if !f.NextWhere(text.IsNumbers) {
		return f.Invalid("the file has no graph: %s", form)
	}
	numbers := []int64{}
	field, rest := text.DataField(f.Bytes(), true)
	for ; len(field) > 0 && len(numbers) < 5; field, rest = text.DataField(rest, true) {
		number, err := text.Int(field)
		if err != nil || number < 0 {
			return f.Invalid("%s, not %s", form, text.Quote(f.Bytes()))
		}
		numbers = append(numbers, number)
	}
	if len(numbers) < 2 || len(numbers) > 4 {
		return f.Invalid("%s, and perhaps fmt and ncon, not %s", form, text.Quote(f.Bytes()))
	}
	numbers = append(numbers, 0, 0)
	format, constraints := numbers[2], numbers[3]
	f.vertices, f.edges, f.anchors = numbers[0], numbers[1], []anchor{{-1, f.Number()}}
	f.hasSizes, f.hasWeights, f.hasEdgeWeights = format/100 == 1, format/10%10 == 1, format%10 == 1
	switch {
	case format/100 > 1 || format/10%10 > 1 || format%10 > 1:
		return f.Invalid("fmt is %d; it must be up to three digits, each 0 or 1", format)
	case constraints > csr.MostConstraints:
		return f.Invalid("ncon is %d; a vertex may have from 1 to %d weights", constraints, csr.MostConstraints)
	case constraints > 0 && !f.hasWeights:
		return f.Invalid("ncon is %d, but fmt says that there are no vertex weights", constraints)
	case constraints > 1:
		f.graph.Constraints = int(constraints)
	}
	return f.Locate(csr.CheckSize(f.vertices, f.vertices))
}

func (f *file) readBody() error {
	g := &f.graph
	for int64(g.Vertices()) < f.vertices && f.NextWhere(func(line []byte) bool { return !isComment(line) }) {
		v := g.Vertices()
		f.Keep()
		if last := f.anchors[len(f.anchors)-1]; f.Number()-last.line != v-last.vertex {
			f.anchors = appended(f.team, f.anchors, anchor{v, f.Number()})
		}
		if err := f.readVertex(); err != nil {
			return err
		}
		f.team.SetStage("reading", float64(v)/float64(f.vertices))
	}
	if f.Err() != nil {
		return f.Err()
	}
	// The empty line of a last, isolated vertex is nothing without its newline.
	if int64(g.Vertices()) == f.vertices-1 && int64(len(g.Indices)) == 2*f.edges && !f.hasSizes && !f.hasWeights {
		g.Offsets = append(g.Offsets, int64(len(g.Indices)))
	}
	if int64(g.Vertices()) < f.vertices {
		return f.Invalid("the file is truncated: it ends after %d of %d vertices", g.Vertices(), f.vertices)
	}
	if f.NextWhere(text.HasData) {
		return f.Invalid("more lines than the %d vertices that the header gives "+
			"(a blank line is a vertex with no edges, and there are %d)", f.vertices, f.blanks)
	}
	return f.Err()
}

func appended[T any](team *parallel.Team, list []T, value T) []T {
	parallel.Grow(team, &list, 1, purpose)
	return append(list, value)
}

func (f *file) readVertex() (err error) {
	g, rest := &f.graph, f.Bytes()
	if len(bytes.TrimSpace(rest)) == 0 {
		if f.blanks++; f.blanks > csr.MaxEmptyRows {
			return f.Locate(fault.Limit("the limit is %d vertices with no edges", csr.MaxEmptyRows))
		}
	}
	if f.hasSizes {
		if rest, err = f.readWeight(rest, &g.VertexSizes, "vertex size"); err != nil {
			return err
		}
	}
	for c := 0; f.hasWeights && c < max(g.Constraints, 1); c++ {
		if rest, err = f.readWeight(rest, &g.VertexWeights, "vertex weight"); err != nil {
			return err
		}
	}
	parallel.Grow(f.team, &g.Indices, len(rest)/2+1, purpose)
	for field, rest := text.DataField(rest, true); len(field) > 0; field, rest = text.DataField(rest, true) {
		u, err := text.Int(field)
		if err != nil {
			return f.Invalid("a neighbour: %v", err)
		}
		if u < 1 || u > f.vertices {
			return f.Invalid("the neighbour %d is out of range: METIS counts from 1, here to %d", u, f.vertices)
		}
		if g.Indices = append(g.Indices, int32(u-1)); f.hasEdgeWeights {
			if rest, err = f.readWeight(rest, &g.EdgeWeights, "edge weight"); err != nil {
				return err
			}
		}
	}
	g.Offsets = appended(f.team, g.Offsets, int64(len(g.Indices)))
	// The slack lets small files fail later, with the edge that is at fault.
	if int64(len(g.Indices)) > 2*f.edges+int64(g.Vertices())+1<<20 {
		return f.Invalid("more edges than the %d that the header gives", f.edges)
	}
	return nil
}

func (f *file) readWeight(line []byte, list *[]int64, name string) (rest []byte, err error) {
	field, rest := text.DataField(line, true)
	if len(field) == 0 {
		return nil, f.Invalid("the %s is missing, which the header's fmt promises (a blank line counts as a vertex)", name)
	}
	weight, err := text.Int(field)
	if err != nil {
		return nil, f.Invalid("the %s: %v", name, err)
	}
	*list = appended(f.team, *list, weight)
	return rest, nil
}
