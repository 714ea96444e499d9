// Package spins reads the couplings and fields of a spin model, and streams its Hamiltonian to
// METIS and Matrix Market files, in memory that does not grow with them.
package spins

import (
	"context"
	"fmt"
	"io"
	"strconv"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/spin"
)

const (
	pieceRows = 1 << 11
	// mostRows would make a file of about a terabyte.
	mostRows = 1 << 32
)

// piece is one worker's rows.
type piece struct {
	ctx              context.Context
	begin, end       int64
	offsets, columns []int64
	values           []float64
	text             []byte
}

var alone = kernels.Resources{Threads: 1}

func (p *piece) generate(h *spin.Hamiltonian) {
	nnz, err := h.Count(p.ctx, p.begin, p.end, alone)
	parallel.Must(err)
	if p.offsets == nil || int64(len(p.columns)) < nnz {
		room := nnz + nnz/4
		p.offsets, p.columns, p.values = make([]int64, pieceRows+1), make([]int64, room), make([]float64, room)
	}
	parallel.Must(spin.Rows(p.ctx, h, p.begin, p.offsets[:p.end-p.begin+1], p.columns, p.values, alone))
}

// stream writes a header and then the text of each piece, which is made on all threads.
func stream(
	ctx context.Context, w io.Writer, h *spin.Hamiltonian, resources kernels.Resources, header func() string,
	format func(*piece),
) (err error) {
	defer parallel.Recover(&err)
	if h.Size() > mostRows {
		return fault.Limit("there are %d rows and %d edges; the limit for a file is %d rows", h.Size(), h.Edges(), mostRows)
	}
	team, err := parallel.NewTeam(ctx, resources)
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, header()); err != nil {
		return err
	}
	pieces := make([]piece, min(2*team.Threads(), 32))
	for begin := int64(0); begin < h.Size(); begin += int64(len(pieces)) * pieceRows {
		team.SetStage("writing", float64(begin)/float64(h.Size()))
		pieces = pieces[:min(int64(len(pieces)), (h.Size()-begin+pieceRows-1)/pieceRows)]
		team.Each(len(pieces), 1, func(_, k, _ int) {
			p := &pieces[k]
			p.ctx, p.begin, p.text = ctx, begin+int64(k)*pieceRows, p.text[:0]
			p.end = min(p.begin+pieceRows, h.Size())
			format(p)
		})
		for k := range pieces {
			if _, err := w.Write(pieces[k].text); err != nil {
				return err
			}
		}
	}
	return nil
}

// WriteGraph writes the graph of the elements off the diagonal, for METIS.
func WriteGraph(ctx context.Context, w io.Writer, h *spin.Hamiltonian, resources kernels.Resources) error {
	return stream(ctx, w, h, resources, func() string { return fmt.Sprintln(h.Size(), h.Edges()) }, func(p *piece) {
		p.generate(h)
		text := p.text
		for k := range p.end - p.begin {
			start := len(text)
			for _, column := range p.columns[p.offsets[k]:p.offsets[k+1]] {
				if column != p.begin+k {
					text = append(strconv.AppendInt(text, column+1, 10), ' ')
				}
			}
			text = append(text[:max(len(text)-1, start)], '\n')
		}
		p.text = text
	})
}

// WriteMatrix writes the lower triangle as a symmetric Matrix Market file.
func WriteMatrix(ctx context.Context, w io.Writer, h *spin.Hamiltonian, resources kernels.Resources) error {
	header := func() string {
		nnz, err := h.Count(ctx, 0, h.Size(), resources)
		parallel.Must(err)
		return "%%MatrixMarket matrix coordinate real symmetric\n" + fmt.Sprintln(h.Size(), h.Size(), nnz-h.Edges())
	}
	return stream(ctx, w, h, resources, header, func(p *piece) {
		p.generate(h)
		text, spelled := p.text, map[float64]string{}
		var row []byte
		for k := range p.end - p.begin {
			row = append(strconv.AppendInt(row[:0], p.begin+k+1, 10), ' ')
			for at := p.offsets[k]; at < p.offsets[k+1] && p.columns[at] <= p.begin+k; at++ {
				value, known := spelled[p.values[at]]
				if !known {
					value = fmt.Sprintf(" %v\n", p.values[at])
					spelled[p.values[at]] = value
				}
				text = append(strconv.AppendInt(append(text, row...), p.columns[at]+1, 10), value...)
			}
		}
		p.text = text
	})
}

// WritePartition writes the block of each row, as gpmetis does.
func WritePartition(ctx context.Context, w io.Writer, r *spin.Result, resources kernels.Resources) error {
	return stream(ctx, w, r.Hamiltonian, resources, func() string { return "" }, func(p *piece) {
		states, blocks := make([]int64, p.end-p.begin), make([]int32, p.end-p.begin)
		parallel.Must(r.States(ctx, p.begin, states, alone))
		parallel.Must(r.Blocks(ctx, states, blocks, alone))
		for _, block := range blocks {
			p.text = append(strconv.AppendInt(p.text, int64(block), 10), '\n')
		}
	})
}
