package bmatch

import "math"

// sieve passes the edges at a vertex that might reach a gain, for α = 1/2. It works
// on tangents, which lie above the concave gains, and so needs few roots and no division.
type sieve struct {
	// An edge must be heavier than tooLight, and its far end must gain at least need − slope × weight.
	tooLight, need, slope float64
}

// newSieve returns the sieve that is finest for edges of about a weight.
func newSieve(load, gain, weight float64) (s sieve) {
	full, empty := math.Sqrt(load+weight), math.Sqrt(weight)
	need := clearly*gain - weight/(full+math.Sqrt(load))
	s.slope = 0.5 / full
	s.need = need + s.slope*weight
	s.tooLight = max(weight+(need-empty)*2*empty*(full/(full+empty)), 0)
	return s
}

const batch = 64

// heavy lists the places of the weights that are not too light, with no branch to mispredict.
//
//go:noinline
func (s *sieve) heavy(places *[batch]uint8, weights []float64) (count int) {
	least := int64(math.Float64bits(s.tooLight))
	for k, weight := range weights {
		places[count&(batch-1)] = uint8(k)
		count += int(uint64(least-int64(math.Float64bits(weight)&^(1<<63))) >> 63)
	}
	return count
}

// next returns the first of some places whose edge passes, or their number.
//
//go:noinline
func (s *sieve) next(places []uint8, neighbours []int32, weights []float64, loads []float64) int {
	weights = weights[:len(neighbours)]
	for i, k := range places {
		weight := weights[k]
		need := s.need - s.slope*weight
		// The root of a full vertex's load, which is negative, is NaN and so fails.
		if need <= 0 || weight >= need*(need+2*math.Sqrt(loads[neighbours[k]])) {
			return i
		}
	}
	return len(places)
}

// bestForRoot is best, for α = 1/2.
func (m *matching) bestForRoot(v int32, load float64, rival edge) (best edge, found bool) {
	var s sieve
	if best = rival; rival.gain > 0 {
		s = newSieve(load, rival.gain, m.Values[rival.at])
	}
	var room [batch]uint8
	for begin, last := m.Offsets[v], m.Offsets[v+1]; begin < last; begin += batch {
		end := min(begin+batch, last)
		neighbours, weights := m.Indices[begin:end], m.Values[begin:end]
		for places := room[:s.heavy(&room, weights)]; ; places = places[1:] {
			if places = places[s.next(places, neighbours, weights, m.loads):]; len(places) == 0 {
				break
			}
			to, at, weight := neighbours[places[0]], begin+int64(places[0]), weights[places[0]]
			toLoad, toHasRoom := m.load(to)
			if !toHasRoom || to == v || m.isChosen(at) {
				continue
			}
			if gain := m.rise(load, weight) + m.rise(toLoad, weight); best.losesTo(gain, to) {
				best, found, s = m.edgeAt(v, at, gain), true, newSieve(load, gain, weight)
			}
		}
	}
	return best, found
}
