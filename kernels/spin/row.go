package spin

import (
	"math"
	"math/bits"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

// Index is the type of a row's number. An int32 will do for up to 2³¹ − 1 rows.
type Index interface{ int32 | int64 }

// rowMaker makes rows with no search and no ranking of their columns. For the state at hand, lowered[p] is what
// turning the spin at p down adds to its row, and raised[p] what turning it up adds, but for the offset of the new
// sector. An up spin that goes up from i to j then adds lowered[i] − lowered[j], and one that comes
// down from j to i adds raised[i] − raised[j].
//
// In a sector, the row is Σ C(p, k) over the up spins, where p is the site of the k-th (the combinatorial number
// system). A change at p moves every up spin above it by one place in that sum, so the two tables depend
// only on the spins from p upwards. From one row to the next, only their first few elements change.
type rowMaker struct {
	*Hamiltonian
	state           uint64
	lowered, raised [64]int64
	// ifEarlier[p] is what the up spins from p upwards add by each coming one place earlier; ifLater likewise.
	ifEarlier, ifLater [64]int64
	// upper is the last state but for its lowest byte, which seldom changes.
	upper uint64
	seen  []seenMoves
}

// seenMoves has the moves of a set that lead to a smaller state and to a larger one, and what upper toggles.
type seenMoves struct {
	falling, rising uint64
	byUpper         spinBits
}

func (h *Hamiltonian) newRowMaker() *rowMaker {
	// The spare room keeps the makers of two threads off one cache line.
	m := &rowMaker{Hamiltonian: h, state: math.MaxUint64, seen: make([]seenMoves, len(h.sets), len(h.sets)+4)}
	for p := range h.sites {
		if m.raised[p] = 1 << p; h.layout == byParity {
			m.raised[p] >>= 1
		}
		m.lowered[p] = -m.raised[p]
	}
	return m
}

// look finds a state's moves. It returns how many fall and how many there are, and the diagonal element.
func (m *rowMaker) look(s uint64) (falling, moves int, diagonal float64) {
	if s>>8 != m.upper {
		m.lookUpper(s >> 8)
	}
	diagonal = m.allDown + m.hz.over(s)
	for k := range m.seen {
		set, seen := &m.sets[k], &m.seen[k]
		spins := seen.byUpper.toggle(set.bySpins[0][uint8(s)])
		diagonal += set.zz.over(spins.differing)
		allowed := spins.differing & set.possible
		seen.falling, seen.rising = allowed&^spins.lowIsUp, allowed&spins.lowIsUp
		falling, moves = falling+bits.OnesCount64(seen.falling), moves+bits.OnesCount64(allowed)
	}
	return falling, moves, diagonal
}

func (m *rowMaker) lookUpper(upper uint64) {
	m.upper = upper
	for k := range m.seen {
		var spins spinBits
		for place := 1; place < len(m.sets[k].bySpins); place++ {
			spins = spins.toggle(m.sets[k].bySpins[place][uint8(upper>>(8*place-8))])
		}
		m.seen[k].byUpper = spins
	}
}

// length returns the elements of a state's row that are not 0.
func (m *rowMaker) length(s uint64) int {
	_, length, diagonal := m.look(s)
	if math.Abs(diagonal) > m.rounding {
		length++
	}
	return length + m.flipsApart
}

// follow brings the tables of a sector up to date.
func (m *rowMaker) follow(s uint64) {
	changed := bits.Len64(s ^ m.state)
	if bits.OnesCount64(s) != bits.OnesCount64(m.state) {
		changed = m.sites
	}
	m.state = s
	below := bits.OnesCount64(s & (1<<(changed&63) - 1))
	earlier, later := m.ifEarlier[changed&63], m.ifLater[changed&63]
	for p := changed - 1; p >= 0; p-- {
		up := int(s >> (p & 63) & 1)
		below -= up
		lowered, raised := earlier-choose.Of(p, below+up), later+choose.Of(p, below+up+1)
		earlier += (choose.Of(p, below) - choose.Of(p, below+1)) & int64(-up)
		later += (choose.Of(p, below+2) - choose.Of(p, below+1)) & int64(-up)
		m.lowered[p&63], m.raised[p&63], m.ifEarlier[p&63], m.ifLater[p&63] = lowered, raised, earlier, later
	}
}

// entries is where a row goes.
type entries[I Index] struct {
	columns []I
	values  []float64
}

func (h *Hamiltonian) roomForRow() *entries[int64] {
	return &entries[int64]{make([]int64, h.longestRow()), make([]float64, h.longestRow())}
}

// putRow writes the row of a state from a place, with its columns rising, and returns the next place.
func putRow[I Index](m *rowMaker, e *entries[I], at int, row int64, s uint64) int {
	if m.layout == bySector {
		m.follow(s)
	}
	switch {
	case m.flipsApart == 0:
		return putMoves(m, e, at, row, s)
	case m.layout == byParity && row < m.n/2:
		at = putMoves(m, e, at, row, s)
		return putRaised(m, e, putLowered(m, e, at, row+m.n/2, s), row+m.n/2, s)
	case m.layout == byParity:
		at = putRaised(m, e, putLowered(m, e, at, row-m.n/2, s), row-m.n/2, s)
		return putMoves(m, e, at, row, s)
	}
	up := bits.OnesCount64(s)
	for _, change := range m.nearSectors[up&63] {
		switch shifted := row - m.firsts[up&63] + m.firsts[(up+int(change))&63]; change {
		case 0:
			at = putMoves(m, e, at, row, s)
		case -1:
			at = putLowered(m, e, at, shifted, s)
		default:
			at = putRaised(m, e, at, shifted, s)
		}
	}
	return at
}

// putMoves writes the diagonal, and the moves of the sets on either side of it.
func putMoves[I Index](m *rowMaker, e *entries[I], at int, row int64, s uint64) int {
	falling, _, diagonal := m.look(s)
	left := at + falling
	if at = left; math.Abs(diagonal) > m.rounding {
		e.columns[at], e.values[at] = I(row), diagonal
		at++
	}
	for k := range m.seen {
		left = e.putSide(left-1, -1, row, &m.sets[k].moves, m.seen[k].falling, &m.raised) + 1
		at = e.putSide(at, 1, row, &m.sets[k].moves, m.seen[k].rising, &m.lowered)
	}
	return at
}

// putSide writes some moves outwards from the diagonal. It is kept apart so that its loop stays in registers.
//
//go:noinline
func (e *entries[I]) putSide(at, step int, row int64, moves *[64]move, chosen uint64, shift *[64]int64) int {
	columns, values := e.columns, e.values[:len(e.columns)]
	for ; chosen != 0; chosen &= chosen - 1 {
		mv := &moves[bits.TrailingZeros64(chosen)&63]
		columns[at], values[at] = I(row+shift[mv.low&63]-shift[mv.high&63]), mv.amplitude
		at += step
	}
	return at
}

// putLowered writes the flips from up to down, given the state's row moved to their sector.
func putLowered[I Index](m *rowMaker, e *entries[I], at int, row int64, s uint64) int {
	end := at + bits.OnesCount64(s&m.flippable)
	for left, sites := end-1, s&m.flippable; sites != 0; left, sites = left-1, sites&(sites-1) {
		p := bits.TrailingZeros64(sites) & 63
		e.columns[left], e.values[left] = I(row+m.lowered[p]), m.flip[p]
	}
	return end
}

// putRaised is putLowered for the flips from down to up.
func putRaised[I Index](m *rowMaker, e *entries[I], at int, row int64, s uint64) int {
	for sites := ^s & m.flippable; sites != 0; at, sites = at+1, sites&(sites-1) {
		p := bits.TrailingZeros64(sites) & 63
		e.columns[at], e.values[at] = I(row+m.raised[p]), m.flip[p]
	}
	return at
}
