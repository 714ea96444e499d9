package metis

import (
	"bufio"
	"context"
	"io"
	"math"
	"strconv"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// ReadPartition reads a partition as gpmetis writes it: a block a line, from 0.
func ReadPartition(ctx context.Context, r io.Reader, resources kernels.Resources) (blocks []int32, err error) {
	return readBlocks(ctx, r, resources, 0, "a line of a partition must be one block, from 0")
}

// ReadFixed reads a file of fixed vertices as hMETIS takes it: a block a line, from 0, or −1 for a free vertex.
func ReadFixed(ctx context.Context, r io.Reader, resources kernels.Resources) ([]int32, error) {
	return readBlocks(ctx, r, resources, -1, "a line must be one block, from 0, or -1 for a free vertex")
}

func readBlocks(
	ctx context.Context, r io.Reader, resources kernels.Resources, least int64, form string,
) (blocks []int32, err error) {
	defer parallel.Recover(&err)
	lines, team, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	for more := lines.NextWhere(text.IsNumbers); more; more = lines.NextWhere(text.HasData) {
		lines.Keep()
		field, rest := text.DataField(lines.Bytes(), true)
		block, err := text.Int(field)
		if err != nil || block < least || block > math.MaxInt32 || text.HasData(rest) {
			return nil, lines.Invalid("%s, not %s", form, text.Quote(lines.Bytes()))
		}
		blocks = appended(team, blocks, int32(block))
	}
	if lines.Err() != nil || blocks == nil {
		return nil, lines.Invalid("the file has no partition")
	}
	return blocks, nil
}

// WritePartition writes a partition as gpmetis does.
func WritePartition(w io.Writer, blocks []int32) error {
	out := bufio.NewWriterSize(w, 1<<16)
	for _, block := range blocks {
		if _, err := out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(block), 10), '\n')); err != nil {
			return err
		}
	}
	return out.Flush()
}
