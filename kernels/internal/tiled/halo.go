package tiled

import (
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// Across ranks, each makes the columns of tiles of its own orbitals. After a product it
// hands the tiles in others' rows to them, so that all have their columns whole. Before
// one, it fetches those parts of others' columns that are large enough to matter.

// parcel is a tile on its way, with its place in the list of a column. It travels with the global numbers.
type parcel[T tile.Real] struct {
	column, row int32
	transposed  uint16 // 0 or 1
	exponent    uint16
	tile        tile.Tile[T]
}

// receive puts parcels in the slots after the leased ones, and gives each slot to place.
func receive[T tile.Real](m *Matrix, team *parallel.Team, out [][]parcel[T], place func(int, *parcel[T])) (end int) {
	in, s := group.Exchange(m.group, team, out), m.current
	slot := int(s.leased.Load())
	var named []int32
	for _, parcels := range in {
		for k := range parcels {
			named = append(named, parcels[k].column, parcels[k].row)
		}
	}
	m.admit(named)
	end = slot + len(named)/2
	must(s.grow(m.team.Budget, end, words[T]()))
	tiles := view[T](s.storage)
	for _, parcels := range in {
		for k := range parcels {
			p := &parcels[k]
			tiles[slot], p.column, p.row = p.tile, m.localColumn(p.column), m.localColumn(p.row)
			place(slot, p)
			slot++
		}
	}
	return end
}

// handOver gives each rank the stored tiles in its rows, as parts of the columns that they are from.
func handOver[T tile.Real](m *Matrix) {
	messages := m.team.Phase()
	defer messages.Close()
	s, out := m.current, make([][]parcel[T], m.group.Size())
	tiles := view[T](s.storage)
	for column := m.own.Begin; column < m.own.End; column++ {
		for slot := s.columns[column].Begin; slot < s.columns[column].End; slot++ {
			if l := s.labels[slot]; !m.owns(int(l.row)) {
				p := parcel[T]{m.global[column], m.global[l.row], 0, uint16(l.exponent), tiles[slot]}
				group.Post(messages, &out[m.ownerOf(p.row)], p)
			}
		}
	}
	last := int32(-1)
	s.leased.Store(int64(receive(m, messages, out, func(slot int, p *parcel[T]) {
		if p.column != last {
			s.columns[p.column].Begin, last = slot, p.column
		}
		s.columns[p.column].End, s.labels[slot] = slot+1, label{p.row, uint8(p.exponent)}
	})))
}

// request asks for the tiles of a column to an exponent.
type request struct{ column, exponent int32 }

// need describes some products by the tiles of a matrix that choose them: tile [K,I] of guide, unless it is beyond
// largestExponent, needs those tiles of column K whose exponents add up with its own to at most limit.
type need struct {
	guide                  *Matrix
	largestExponent, limit int32
}

// requests lists, by rank, the columns that are needed.
func (m *Matrix) requests(team *parallel.Team, needs []need) [][]request {
	exponents, out := parallel.Make[int32](team, m.side, purpose), make([][]request, m.group.Size())
	for _, n := range needs {
		for column := m.own.Begin; column < m.own.End; column++ {
			for _, e := range n.guide.index.list(column) {
				if e.Exponent <= n.largestExponent {
					exponents[e.Key>>1] = max(exponents[e.Key>>1], n.limit-e.Exponent+1)
				}
			}
		}
	}
	for column, exponent := range exponents {
		if exponent > 0 && !m.owns(column) {
			group.Post(team, &out[m.ownerOf(m.global[column])], request{m.global[column], exponent - 1})
		}
	}
	return out
}

// fetch completes the lists of the other ranks' columns of m that are needed, and returns the slot after the last
// that it has filled. With lowerOnly, rows above the rank's own are left out.
func fetch[T tile.Real](m *Matrix, lowerOnly bool, needs ...need) (end int) {
	if m.group == nil {
		return int(m.current.leased.Load())
	}
	messages := m.team.Phase()
	defer messages.Close()
	x, out, tiles := &m.index, make([][]parcel[T], m.group.Size()), view[T](m.current.storage)
	for peer, asked := range group.Exchange(m.group, messages, m.requests(messages, needs)) {
		begin, end := int32(m.firstColumns[peer]), int32(m.firstColumns[peer+1])
		for _, r := range asked {
			for _, e := range x.list(int(m.localColumn(r.column))) {
				row := m.global[e.Key>>1]
				// The peer has the tiles in its own rows of a symmetric matrix.
				lacks := row >= end || row >= begin && m.shape != symmetric || row < begin && !lowerOnly
				if lacks && e.Exponent <= r.exponent {
					p := parcel[T]{r.column, row, uint16(e.Key & 1), uint16(e.Exponent), tiles[e.Slot]}
					group.Post(messages, &out[peer], p)
				}
			}
		}
	}
	for column := range x.lists {
		x.lists[column] = span{Begin: x.starts[column], End: x.starts[column+1]}
		if m.shape != symmetric && !m.owns(column) {
			x.lists[column] = span{}
		}
	}
	x.neighbours = x.neighbours[:x.starts[m.side]]
	var fetched []int32
	end = receive(m, messages, out, func(slot int, p *parcel[T]) {
		list := &x.lists[p.column]
		parallel.Grow(m.team, &x.neighbours, list.End-list.Begin+1+tile.Lookahead, purpose)
		if len(fetched) == 0 || fetched[len(fetched)-1] != p.column {
			known := x.list(int(p.column))
			fetched, list.Begin = append(fetched, p.column), len(x.neighbours)
			x.neighbours = append(x.neighbours, known...)
		}
		key := 2*uint32(p.row) + uint32(p.transposed)
		x.neighbours = append(x.neighbours, neighbour{Key: key, Slot: uint32(slot), Exponent: int32(p.exponent)})
		list.End = len(x.neighbours)
	})
	var room []neighbour
	for _, column := range fetched {
		list := x.list(int(column))
		room = slices.Grow(room[:0], len(list))[:len(list)]
		sortByExponent(list, room)
	}
	return end
}
