package metis

import (
	"context"
	"io"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// ReadHypergraph reads an hMETIS file, plain or compressed. An error names the line.
func ReadHypergraph(ctx context.Context, r io.Reader, resources kernels.Resources) (h *sparse.Hypergraph, err error) {
	defer parallel.Recover(&err)
	lines, team, err := text.Open(ctx, r, resources)
	parallel.Must(err)
	f := &netFile{Lines: lines, team: team, Hypergraph: sparse.Hypergraph{Offsets: []int64{0}}}
	nets, format := f.readHeader()
	for e := range nets {
		f.nextLine(e, nets, "nets")
		f.readNet(format%10 == 1)
		team.SetStage("reading", float64(e)/float64(nets))
	}
	for v := 0; format >= 10 && v < f.Vertices; v++ {
		f.nextLine(v, f.Vertices, "vertex weights")
		weight, rest := f.readWeight(f.Bytes(), "vertex weight")
		if text.HasData(rest) {
			return nil, f.Invalid("a vertex has one weight, not %s; is the header's count of nets right?",
				text.Quote(f.Bytes()))
		}
		f.VertexWeights = appended(team, f.VertexWeights, weight)
	}
	if f.NextWhere(text.HasData) {
		return nil, f.Invalid("more lines than the header's %d nets and fmt %d call for", nets, format)
	}
	parallel.Must(f.Err())
	parallel.Must(csr.CheckEmptyRows(int64(f.Vertices), int64(len(f.Pins)+len(f.VertexWeights))))
	return &f.Hypergraph, nil
}

type netFile struct {
	*text.Lines
	sparse.Hypergraph
	team *parallel.Team
}

func (f *netFile) readHeader() (nets int, format int64) {
	const form = "an hMETIS hypergraph begins with a line of its numbers of nets and vertices, and perhaps fmt"
	if !f.NextWhere(text.IsNumbers) {
		parallel.Must(f.Invalid("the file has no hypergraph: %s", form))
	}
	var numbers []int64
	for field, rest := text.DataField(f.Bytes(), true); len(field) > 0; field, rest = text.DataField(rest, true) {
		number, err := text.Int(field)
		if numbers = append(numbers, number); err != nil || number < 0 || len(numbers) > 3 {
			numbers = nil
			break
		}
	}
	if len(numbers) < 2 {
		parallel.Must(f.Invalid("%s, not %s", form, text.Quote(f.Bytes())))
	}
	if format = append(numbers, 0)[2]; format%10 > 1 || format/10 > 1 {
		parallel.Must(f.Invalid("fmt is %d; it must be 1 for net weights, 10 for vertex weights, or 11 for both", format))
	}
	parallel.Must(f.Locate(csr.CheckSize(numbers[1], numbers[0])))
	f.Vertices = int(numbers[1])
	return int(numbers[0]), format
}

// nextLine skips comments and blank lines.
func (f *netFile) nextLine(done, promised int, what string) {
	if !f.NextWhere(text.HasData) {
		parallel.Must(f.Invalid("the file is truncated: it ends after %d of %d %s", done, promised, what))
	}
	f.Keep()
}

func (f *netFile) readWeight(line []byte, name string) (weight int64, rest []byte) {
	field, rest := text.DataField(line, true)
	weight, err := text.Int(field)
	if err != nil || weight < 0 {
		parallel.Must(f.Invalid("a %s must be a whole number, 0 or more, not %s", name, text.Quote(field)))
	}
	return weight, rest
}

func (f *netFile) readNet(weighted bool) {
	rest := f.Bytes()
	if weighted {
		var weight int64
		weight, rest = f.readWeight(rest, "net weight")
		f.NetWeights = appended(f.team, f.NetWeights, weight)
	}
	parallel.Grow(f.team, &f.Pins, len(rest)/2+1, purpose)
	for field, rest := text.DataField(rest, true); len(field) > 0; field, rest = text.DataField(rest, true) {
		v, err := text.Int(field)
		if err != nil {
			parallel.Must(f.Invalid("a pin: %v", err))
		}
		if v < 1 || v > int64(f.Vertices) {
			parallel.Must(f.Invalid("the pin %d is out of range: hMETIS counts from 1, here to %d", v, f.Vertices))
		}
		f.Pins = append(f.Pins, int32(v-1))
	}
	f.Offsets = appended(f.team, f.Offsets, int64(len(f.Pins)))
}
