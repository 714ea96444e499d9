package channels

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Sum is the direct sum of the real matrices of a set. A rank's rows of it are its rows of
// the first channel, then those of the second, and so on.
type Sum struct {
	// S is nil if no channel has an overlap.
	H, S *operator.Matrix
	// Cores is nil, or has the caller's block of each of this rank's rows.
	Cores []int32

	set *Set
	// home is the layout in which the channels were joined. move, unless it is nil, has taken the rows from there.
	home *rows.Layout
	move *rows.Move
	// starts[k][r] is the first row of rank r in channel k, and places[k][r] is that row in the sum.
	starts, places [][]int
}

// Sum joins the channels. One channel is its own sum, and is not copied.
func (s *Set) Sum() *Sum {
	first := s.List[0]
	sum := &Sum{H: first.RealH, S: first.RealS, set: s, home: first.RealH.Layout}
	sum.joinCores()
	if len(s.List) == 1 {
		return sum
	}
	ownRows := 0
	var overlap *operator.Matrix
	for _, c := range s.List {
		sum.starts = append(sum.starts, c.RealH.RowStarts())
		sum.places = append(sum.places, make([]int, first.Group.Size()))
		ownRows += c.RealH.Rows.Rows
		if c.RealS != nil {
			overlap = c.RealS
		}
	}
	n := 0
	for rank := range first.Group.Size() {
		for k, starts := range sum.starts {
			sum.places[k][rank] = n
			n += starts[rank+1] - starts[rank]
		}
	}
	parallel.Must(csr.CheckSize(int64(n), int64(n)))
	layout := rows.NewLayout(first.Team, first.Group, ownRows)
	sum.home = layout
	join := func(like *operator.Matrix, part func(Channel) *operator.Matrix) *operator.Matrix {
		return (&operator.Matrix{Layout: layout, Name: like.Name, Copies: s.Copies}).Like(sum.join(n, part))
	}
	sum.H = join(first.RealH, func(c Channel) *operator.Matrix { return c.RealH })
	if overlap != nil {
		sum.S = join(overlap, func(c Channel) *operator.Matrix { return c.RealS })
	}
	return sum
}

// Weights returns the weight of each of this rank's rows. All ranks must call it together.
func (s *Sum) Weights() (weights []float64) {
	for _, c := range s.set.List {
		weights = append(weights, slices.Repeat([]float64{c.Weight / float64(s.set.Copies)}, c.RealH.Rows.Rows)...)
	}
	if s.move != nil {
		return rows.Carry(s.move, s.home, weights)
	}
	return weights
}

// joinCores sets Cores. Each channel has blocks of its own.
func (s *Sum) joinCores() {
	copies, blocksBefore := s.set.Copies, 0.0
	for _, c := range s.set.List {
		if c.cores == nil {
			continue
		}
		if s.Cores == nil {
			s.Cores = []int32{}
		}
		end := blocksBefore
		for i := range c.RealH.Rows.Rows {
			s.Cores = append(s.Cores, int32(blocksBefore)+c.cores[i/copies])
			end = max(end, blocksBefore+float64(c.cores[i/copies])+1)
		}
		c.Group.Max(&end)
		blocksBefore = end
	}
}

// Moved returns the sum after a move of its rows. Split takes them back.
func (s *Sum) Moved(move *rows.Move) *Sum {
	moved, layout := *s, move.Layout(s.home)
	forward := func(m *operator.Matrix) *operator.Matrix {
		there := *m
		there.Layout = layout
		return there.Like(move.Forward(s.home, m.Rows))
	}
	moved.move, moved.H = move, forward(s.H)
	if s.S != nil {
		moved.S = forward(s.S)
	}
	if s.Cores != nil { // on all ranks or on none
		moved.Cores = rows.Carry(move, s.home, s.Cores)
	}
	return &moved
}

// join puts the matrices of the channels along the diagonal; nil is the identity.
func (s *Sum) join(n int, part func(Channel) *operator.Matrix) *sparse.Matrix {
	team, entries := s.set.List[0].Team, 0
	parts := make([]*sparse.Matrix, len(s.set.List))
	for k, c := range s.set.List {
		if parts[k] = identity(c.RealH); part(c) != nil {
			parts[k] = part(c).Rows
		}
		entries += parts[k].NNZ()
	}
	m := &sparse.Matrix{
		Cols: n, Offsets: []int64{0},
		Indices: parallel.Make[int32](team, entries, purpose)[:0],
		Values:  parallel.Make[float64](team, entries, purpose)[:0],
	}
	for k, own := range parts {
		for _, offset := range own.Offsets[1:] {
			m.Offsets = append(m.Offsets, int64(m.NNZ())+offset)
		}
		m.Rows += own.Rows
		m.Indices = appendMoved(m.Indices, own.Indices, s.starts[k], s.places[k])
		m.Values = append(m.Values, own.Values...)
	}
	return m
}

func identity(like *operator.Matrix) *sparse.Matrix {
	m := &sparse.Matrix{Rows: like.Rows.Rows, Offsets: []int64{0}}
	for i := range m.Rows {
		m.Offsets = append(m.Offsets, int64(i+1))
		m.Indices = append(m.Indices, int32(like.First+i))
		m.Values = append(m.Values, 1)
	}
	return m
}

// appendMoved appends columns, with each range that begins at from[r] moved to begin at to[r].
func appendMoved(out, columns []int32, from, to []int) []int32 {
	rank := 0
	for _, j := range columns {
		if int(j) < from[rank] || int(j) >= from[rank+1] {
			rank = group.Owner(from, int(j))
		}
		out = append(out, j+int32(to[rank]-from[rank]))
	}
	return out
}

// Split returns the matrix of each channel, complex if the set is, from one that is laid out as the sum is. It frees m.
func (s *Sum) Split(m *sparse.Matrix) []*sparse.Matrix {
	if m == nil {
		return nil
	}
	team := s.H.Team
	if s.move != nil {
		atHome := s.move.Back(s.home, m)
		csr.Free(team.Budget, m)
		m = atHome
	}
	if len(s.set.List) == 1 {
		return []*sparse.Matrix{Unembed(team, m, s.set.Copies)}
	}
	defer csr.Free(team.Budget, m)
	var parts []*sparse.Matrix
	for k, c := range s.set.List {
		starts, places := s.starts[k], s.places[k]
		first := places[c.Group.Rank()] - s.home.First
		// each visits the entries of a row that lie in the channel; rounding may have left some between channels.
		each := func(i int, visit func(column int32, value float64)) {
			columns, values := m.Row(first + i)
			rank := 0
			for e, j := range columns {
				if rank+1 < len(places) && int(j) >= places[rank+1] {
					rank = group.Owner(places, int(j))
				}
				if within := int(j) - places[rank]; within >= 0 && within < starts[rank+1]-starts[rank] {
					visit(int32(starts[rank]+within), values[e])
				}
			}
		}
		part, err := csr.Build(team, c.RealH.Rows.Rows, c.RealH.N, csr.Grain(m.Rows, m.NNZ()), purpose,
			func(i int) (count int) {
				each(i, func(int32, float64) { count++ })
				return count
			},
			func(i int, columns []int32, values []float64) error {
				e := 0
				each(i, func(column int32, value float64) {
					columns[e], values[e] = column, value
					e++
				})
				return nil
			})
		parallel.Must(err)
		parts = append(parts, Unembed(team, part, s.set.Copies))
	}
	return parts
}
