package bmatch

import (
	"math"
	"math/bits"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// bands is Lazy Greedy with a bucket queue in place of one heap. An edge waits in the narrow band of gains
// that it had when it was last looked at. A round takes the top band and sifts it on all threads: most of its
// edges have lost an end or have fallen to a lower band, and only the few that are left go through a heap.
//
// Light edges are admitted late, as in Filter-Kruskal, since by then most have a full end and need no room at all.
type bands struct {
	*matching
	team *parallel.Team // which releases the bands' memory
	// above has the place in each row of its first edge to a later vertex.
	above []int32
	// Bands have equal widths in the bits of a gain, which are about its logarithm. Band 0 begins at top.
	top     uint64
	scale   uint64
	count   int
	sifters []sifter
	// Edges lighter than admitted are not yet in a band. floors has its next values, of which the last is 0.
	admitted float64
	floors   []float64
}

// sifter is one thread's share of the bands.
type sifter struct {
	// filling has the last chunk of each band, and filled the others.
	filling   [][]link
	filled    [][][]link
	spare     [][]link
	survivors []stored
	gains     [chunkLinks]float64
	_         [64]byte
}

const (
	chunkLinks = 64
	fewChunks  = 128
	mostBands  = 1 << 11
)

// siftBands adds edges while that is cheap, and reports whether the matching is complete. Ties are what makes it
// dear: they crowd a band, and at a hub with a large b they all fall again whenever the hub takes an edge.
func (m *matching) siftBands(epsilon, heaviest float64) (rounds int, complete bool) {
	edges, sample := m.NNZ()/2, m.sampleWeights(heaviest)
	crowded := max(edges/16, 1<<12)
	if tied := len(sample) - slices.Index(sample, heaviest); tied*edges > crowded*len(sample) {
		return 0, false
	}
	if m.team.Budget.Check(24*float64(edges), purpose) != nil {
		return 0, false // climbing stores no edges
	}
	b := newBands(m, sample)
	defer b.team.Close()
	// A step of the heap costs about as much as to sift eight edges. Work is counted, not timed.
	const stepCost = 8
	budget := 48 * edges
	var heap []stored
	for band := range b.count {
		m.team.SetStage("matching", float64(band)/float64(b.count))
		for len(b.floors) > 0 && b.of(2*m.rise(0, b.admitted)/clearly) <= band {
			b.admit(band)
		}
		sifted := b.sift(band, &heap)
		if budget -= sifted; budget < 0 || len(heap) > crowded {
			return rounds, false
		}
		rounds += min(sifted, 1)
		for heapify(heap); len(heap) > 0; siftDown(heap, 0) {
			if budget -= stepCost; budget < 0 {
				return rounds, false
			}
			if budget&(1<<16-1) < stepCost {
				parallel.Must(m.team.Poll())
			}
			switch gain, available := m.gainOf(heap[0].link); {
			case !available:
			case gain >= epsilon*heap[0].gain:
				m.take(heap[0].link)
			case b.of(gain) > band:
				b.put(&b.sifters[0], b.of(gain), heap[0].link)
			default:
				heap[0].gain = gain
				continue
			}
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
	}
	return rounds, true
}

// sampleWeights returns some hundreds of the weights in rising order, with the heaviest.
func (m *matching) sampleWeights(heaviest float64) []float64 {
	sample := []float64{heaviest}
	for at := 0; at < m.NNZ(); at += m.NNZ()/512 + 1 {
		if m.Values[at] > 0 {
			sample = append(sample, m.Values[at])
		}
	}
	slices.Sort(sample)
	return sample
}

func newBands(m *matching, sample []float64) *bands {
	heaviest := sample[len(sample)-1]
	b := &bands{matching: m, team: m.team.Phase(), admitted: math.Nextafter(heaviest, math.Inf(1))}
	b.sifters, b.above = make([]sifter, m.team.Threads()), parallel.Make[int32](b.team, m.Rows, purpose)
	b.team.Each(m.Rows, csr.Grain(m.Rows, m.NNZ()), func(_, begin, end int) {
		for v := int32(begin); v < int32(end); v++ {
			b.above[v] = int32(m.firstAbove(v) - m.Offsets[v])
		}
	})
	b.floors = []float64{sample[len(sample)-1-len(sample)/8], 0}
	// The bands reach down to a light edge between heavy loads. The last one takes whatever is under that.
	least := 2 * m.rise(16*sample[len(sample)/2], sample[len(sample)/16])
	b.top, b.count = math.Float64bits(2*m.rise(0, heaviest)), min(m.NNZ()/64+1, mostBands)
	span := b.top - min(math.Float64bits(least), b.top)
	b.scale, _ = bits.Div64(uint64(b.count), 0, max(span, uint64(b.count)+1))
	for k := range b.sifters {
		b.sifters[k].filling = parallel.Make[[]link](b.team, b.count, purpose)
		b.sifters[k].filled = parallel.Make[[][]link](b.team, b.count, purpose)
	}
	return b
}

// of returns the band of a gain.
func (b *bands) of(gain float64) int {
	band, _ := bits.Mul64(b.top-min(math.Float64bits(gain), b.top), b.scale)
	return int(min(band, uint64(b.count-1)))
}

func (b *bands) put(s *sifter, band int, l link) {
	chunk := &s.filling[band]
	if len(*chunk) == cap(*chunk) {
		b.nextChunk(s, band)
	}
	*chunk = append(*chunk, l)
}

func (b *bands) nextChunk(s *sifter, band int) {
	if len(s.filling[band]) > 0 {
		s.filled[band] = append(s.filled[band], s.filling[band])
	}
	if len(s.spare) == 0 {
		store := parallel.Make[link](b.team, 64*chunkLinks, purpose)
		s.spare = slices.AppendSeq(s.spare, slices.Chunk(store, chunkLinks))
	}
	s.filling[band], s.spare = s.spare[len(s.spare)-1][:0], s.spare[:len(s.spare)-1]
}

// admit puts the edges down to the next floor in their bands, none of which is above the current one.
func (b *bands) admit(current int) {
	floor, ceiling := max(b.floors[0], math.SmallestNonzeroFloat64), b.admitted
	b.admitted, b.floors = floor, b.floors[1:]
	b.team.Each(b.Rows, csr.Grain(b.Rows, b.NNZ()), func(worker, begin, end int) {
		s := &b.sifters[worker]
		var found [4 * chunkLinks]link
		count := 0
		flush := func() {
			for chunk := range slices.Chunk(b.withRoom(found[:count]), chunkLinks) {
				for k, gain := range b.gains(chunk, &s.gains) {
					b.put(s, max(b.of(gain), current), chunk[k])
				}
			}
			count = 0
		}
		for from := int32(begin); from < int32(end); from++ {
			if b.room[from] == 0 {
				continue
			}
			for at, last := b.Offsets[from]+int64(b.above[from]), b.Offsets[from+1]; at < last; at += chunkLinks {
				stop := min(at+chunkLinks, last)
				count += weighing(found[count:], from, b.Indices[at:stop], b.Values[at:stop], floor, ceiling)
				if count > len(found)-chunkLinks {
					flush()
				}
			}
		}
		flush()
	})
}

// weighing lists the edges from the floor up to the ceiling, with no branch to mispredict.
//
//go:noinline
func weighing(found []link, from int32, neighbours []int32, weights []float64, floor, ceiling float64) (count int) {
	least, span := math.Float64bits(floor), math.Float64bits(ceiling)-math.Float64bits(floor)
	for k, weight := range weights[:len(neighbours)] {
		found[count] = link{from, neighbours[k], weight}
		_, isWithin := bits.Sub64(math.Float64bits(weight)-least, span, 0)
		count += int(isWithin)
	}
	return count
}

// withRoom keeps, in place, the edges that have room at both ends. With no branch, its cache misses overlap.
//
//go:noinline
func (m *matching) withRoom(links []link) []link {
	count, full := 0, m.full
	for _, l := range links {
		links[count] = l
		count += int(^(full[l.from>>6]>>(l.from&63) | full[l.to>>6]>>(l.to&63)) & 1)
	}
	return links[:count]
}

// gains is concaveGain for a chunk. It fetches all the loads first, so that their cache misses overlap.
func (m *matching) gains(links []link, room *[chunkLinks]float64) []float64 {
	var ends [chunkLinks][2]float64
	gains, loads := room[:len(links)], m.loads
	for k, l := range links {
		ends[k] = [2]float64{loads[l.from], loads[l.to]}
	}
	if m.alpha == 0.5 {
		for k, l := range links {
			gains[k] = rootRise(ends[k][0], l.weight) + rootRise(ends[k][1], l.weight)
		}
		return gains
	}
	for k, l := range links {
		gains[k] = m.rise(ends[k][0], l.weight) + m.rise(ends[k][1], l.weight)
	}
	return gains
}

// sift empties a band, and returns how many edges it had. Those that still belong there are the survivors.
func (b *bands) sift(band int, survivors *[]stored) (sifted int) {
	var chunks [][]link
	for k := range b.sifters {
		s := &b.sifters[k]
		if chunks = append(chunks, s.filled[band]...); len(s.filling[band]) > 0 {
			chunks = append(chunks, s.filling[band])
		}
		sifted += chunkLinks*len(s.filled[band]) + len(s.filling[band])
		s.filled[band], s.filling[band], s.survivors = nil, nil, s.survivors[:0]
	}
	grain := 32
	if len(chunks) < fewChunks {
		grain = fewChunks // too little work to pay for waking a thread
	}
	b.team.Each(len(chunks), grain, func(worker, begin, end int) {
		s := &b.sifters[worker]
		for _, chunk := range chunks[begin:end] {
			parallel.Grow(b.team, &s.survivors, len(chunk), purpose)
			for k, gain := range b.gains(b.withRoom(chunk), &s.gains) {
				if lower := b.of(gain); lower > band {
					b.put(s, lower, chunk[k])
				} else {
					s.survivors = append(s.survivors, stored{chunk[k], gain})
				}
			}
			s.spare = append(s.spare, chunk)
		}
	})
	*survivors = (*survivors)[:0]
	for k := range b.sifters {
		parallel.Grow(b.team, survivors, len(b.sifters[k].survivors), purpose)
		*survivors = append(*survivors, b.sifters[k].survivors...)
	}
	return sifted
}
