package spin

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/internal/columns"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
	"github.com/qmdgraph/qmdgraph/kernels/table"
)

// Part is what one rank needs for products with its block. A vector has the block's own
// elements first, and then those of Receive; what one block sends another, that one receives in the same order.
type Part struct {
	// Rows has those of the block, rising.
	Rows []int64
	// Matrix has a row for each of Rows, and a column for each element of such a vector.
	Matrix *sparse.Matrix
	// Send names rows by their places in Rows, and Receive by their own numbers. Both are sorted.
	Send, Receive []Transfer
}

// Transfer is an element of a vector that goes to, or comes from, another block.
type Transfer struct {
	Block int32
	Row   int64
}

func inOrder(a, b Transfer) int {
	return cmp.Or(cmp.Compare(a.Block, b.Block), cmp.Compare(a.Row, b.Row))
}

// Part generates one block, with no word to any other rank.
func (r *Result) Part(ctx context.Context, block int, resources kernels.Resources) (*Part, error) {
	if block < 0 || block >= r.Parts {
		return nil, fault.Invalid("the block is %d, but there are %d parts, which count from 0", block, r.Parts)
	}
	p := new(Part)
	err := r.over(ctx, 0, 0, resources, func(team *parallel.Team) {
		size := r.Sizes[block]
		parallel.Must(team.Budget.Check(float64(size)*(24+24*float64(r.Edges())/float64(r.n)), "the rows of the block"))
		if size > math.MaxInt32/2 {
			parallel.Must(fault.Limit("the block has %d rows; the limit is %d", size, math.MaxInt32/2))
		}
		p.Rows = r.rowsOf(team, block)
		p.findHalo(team, r, int32(block))
		p.generate(team, r)
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (r *Result) rowsOf(team *parallel.Team, block int) []int64 {
	rows := parallel.Make[int64](team, int(r.Sizes[block]), purpose)[:0]
	switch {
	case r.bySegments != nil:
		r.bySegments.EachState(int32(block), r.up, func(s uint64) { rows = append(rows, r.row(s)) })
		slices.Sort(rows)
	case r.given != nil:
		for row, own := range r.given {
			if int(own) == block {
				rows = append(rows, int64(row))
			}
		}
	default:
		for k := range r.Sizes[block] {
			rows = append(rows, r.firstRow(block)+k)
		}
	}
	return rows
}

func (r *Result) blockOf(row int64) int32 {
	switch {
	case r.bySegments != nil:
		return r.bySegments.Block(r.state(row))
	case r.given != nil:
		return r.given[row]
	}
	return r.rangeOf(row)
}

// eachRow gives body some of the block's rows, by their places in Rows.
func (p *Part) eachRow(r *Result, begin, end int, body func(k int, columns []int64, values []float64)) {
	maker, e := r.newRowMaker(), r.roomForRow()
	for k := begin; k < end; k++ {
		length := putRow(maker, e, 0, p.Rows[k], r.state(p.Rows[k]))
		body(k, e.columns[:length], e.values[:length])
	}
}

// findHalo needs no other rank, since the matrix is symmetric: a row goes to each block that it has a column in.
func (p *Part) findHalo(team *parallel.Team, r *Result, own int32) {
	crossings := parallel.Collect(team, len(p.Rows), grain, purpose, func(begin, end int, found [][2]Transfer) [][2]Transfer {
		p.eachRow(r, begin, end, func(k int, columns []int64, _ []float64) {
			for _, column := range columns {
				if block := r.blockOf(column); block != own {
					found = append(found, [2]Transfer{{block, int64(k)}, {block, column}})
				}
			}
		})
		return found
	})
	for side, list := range [...]*[]Transfer{&p.Send, &p.Receive} {
		*list = parallel.Make[Transfer](team, len(crossings), purpose)
		for k := range crossings {
			(*list)[k] = crossings[k][side]
		}
		slices.SortFunc(*list, inOrder)
		*list = parallel.Clone(team, slices.Compact(*list), purpose)
	}
}

func (p *Part) generate(team *parallel.Team, r *Result) {
	var err error
	parallel.Must(csr.CheckSize(int64(len(p.Rows)), int64(len(p.Rows)+len(p.Receive))))
	p.Matrix, err = csr.New(team.Budget, len(p.Rows), len(p.Rows)+len(p.Receive), purpose)
	parallel.Must(err)
	team.Each(len(p.Rows), grain, func(_, begin, end int) {
		maker := r.newRowMaker()
		for k := begin; k < end; k++ {
			p.Matrix.Offsets[k+1] = int64(maker.length(r.state(p.Rows[k])))
		}
	})
	parallel.Must(csr.Allocate(team.Budget, p.Matrix, purpose))
	team.Each(len(p.Rows), grain, func(_, begin, end int) {
		p.eachRow(r, begin, end, func(k int, columns []int64, values []float64) {
			places, stored := p.Matrix.Row(k)
			copy(stored, values)
			for at, column := range columns {
				place, own := slices.BinarySearch(p.Rows, column)
				if !own {
					place, _ = slices.BinarySearchFunc(p.Receive, Transfer{r.blockOf(column), column}, inOrder)
					place += len(p.Rows)
				}
				places[at] = int32(place)
			}
		})
	})
	parallel.Must(csr.SortRows(team, p.Matrix))
}

// Figures returns the lengths of the tables "rows", "send" and "receive".
func (p *Part) Figures() *table.Table {
	return &table.Table{Name: "figures", Columns: []table.Column{
		{Name: "rows", Values: []int64{int64(len(p.Rows))}},
		{Name: "send", Values: []int64{int64(len(p.Send))}},
		{Name: "receive", Values: []int64{int64(len(p.Receive))}},
	}}
}

// Tables returns "rows", "send", "receive" and "warnings".
func (p *Part) Tables() []*table.Table {
	transfers := func(name, row string, list []Transfer) *table.Table {
		return &table.Table{Name: name, Columns: []table.Column{
			columns.Of("block", list, func(t Transfer) int32 { return t.Block }),
			columns.Of(row, list, func(t Transfer) int64 { return t.Row }),
		}}
	}
	return []*table.Table{
		{Name: "rows", Columns: []table.Column{{Name: "row", Values: p.Rows}}},
		transfers("send", "place", p.Send),
		transfers("receive", "row", p.Receive),
		columns.Warnings(nil),
	}
}
