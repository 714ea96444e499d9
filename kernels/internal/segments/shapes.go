package segments

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// lattice has the neighbours of each site.
type lattice [64]uint64

func (p *Problem) lattice() (l *lattice) {
	l = new(lattice)
	for _, bond := range p.Bonds {
		l[bond[0]] |= 1 << bond[1]
		l[bond[1]] |= 1 << bond[0]
	}
	return l
}

// isChain reports whether every bond joins a site to the next, or the last to the first.
func (p *Problem) isChain() bool {
	return !slices.ContainsFunc(p.Bonds, func(b [2]int) bool { return b[1]-b[0] != 1 && b[1]-b[0] != p.Sites-1 })
}

// shapes returns shapes that differ, with about so many classes in all: those of the base lengths,
// one of single sites, and then others with lengths near the base ones.
func (p *Problem) shapes(mostShapes, room int) (shapes []shape) {
	random, seen, l := rand.New(rand.NewPCG(p.Seed, 0)), map[uint64]bool{}, p.lattice()
	add := func(lengths []int, shuffle bool) {
		if !p.canBalance(lengths) || len(shapes) > 0 && p.classCount(lengths) > room {
			return
		}
		s := stretches(lengths)
		if !p.isChain() {
			l.compact(s, shuffle, random)
		}
		if mark := l.fingerprint(s, p.Flippable); !seen[mark] {
			shapes, room, seen[mark] = append(shapes, s), room-p.classCount(lengths), true
		}
	}
	bases := p.baseLengths(room / 8)
	if len(bases) > 0 && p.classCount(bases[0]) > room/4 {
		return []shape{p.mostCompact(l, bases[0], random)}
	}
	for _, lengths := range bases {
		add(lengths, false)
		add(lengths, true)
	}
	// Single sites hold the arithmetic blocks, and allow the tightest limits.
	for singles := p.Sites - 1; singles > 0; singles-- {
		lengths := append([]int{p.Sites - singles}, slices.Repeat([]int{1}, singles)...)
		if _, codes := p.strides(lengths); codes <= 1<<11 || p.Flippable != 0 && 1<<singles <= 4*p.Parts {
			if add(lengths, false); p.Flippable == 0 || 1<<singles <= p.Parts {
				break
			}
		}
	}
	for try := 0; try < 6*mostShapes && len(shapes) < mostShapes && len(bases) > 0; try++ {
		lengths := slices.Clone(bases[min(random.IntN(len(bases)), random.IntN(len(bases)+1))])
		for range random.IntN(4) {
			if from := random.IntN(len(lengths)); lengths[from] > 1 {
				lengths[from]--
				lengths[random.IntN(len(lengths))]++
			}
		}
		add(lengths, try%4 != 0)
	}
	return shapes
}

// mostCompact returns, of a few shapes with some lengths, the one with the most bonds inside its segments.
func (p *Problem) mostCompact(l *lattice, lengths []int, random *rand.Rand) (best shape) {
	if best = stretches(lengths); p.isChain() {
		return best
	}
	inside := func(s shape) (bonds int) {
		for _, mask := range s {
			bonds += l.bondsBetween(mask, mask)
		}
		return bonds
	}
	for try := range 16 {
		s := stretches(lengths)
		if l.compact(s, try > 0, random); inside(s) > inside(best) {
			best = s
		}
	}
	return best
}

// stretches returns segments of consecutive sites.
func stretches(lengths []int) (s shape) {
	site := 0
	for _, length := range lengths {
		s, site = append(s, (1<<length-1)<<site), site+length
	}
	return s
}

// compact swaps sites between segments so that few bonds join two of them. With shuffle it
// anneals, and so forgets how the sites are numbered; without, it only makes swaps that gain.
func (l *lattice) compact(s shape, shuffle bool, random *rand.Rand) {
	var sites, segmentOf []int
	for k, mask := range s {
		for ; mask != 0; mask &= mask - 1 {
			sites, segmentOf = append(sites, bits.TrailingZeros64(mask)), append(segmentOf, k)
		}
	}
	steps := 12 * len(sites) * len(sites)
	for step := range steps {
		draw := random.Uint64()
		x, y := int(draw&0xffff)*len(sites)>>16, int(draw>>16&0xffff)*len(sites)>>16
		i, j, a, b := sites[x], sites[y], segmentOf[x], segmentOf[y]
		if a == b {
			continue
		}
		restOfA, restOfB := s[a]&^(1<<i), s[b]&^(1<<j)
		lost := bits.OnesCount64(l[i]&restOfA) + bits.OnesCount64(l[j]&restOfB) -
			bits.OnesCount64(l[i]&restOfB) - bits.OnesCount64(l[j]&restOfA)
		var allowed float32
		if shuffle {
			allowed = 0.7 * float32(steps-step) / float32(steps) * exponentials[draw>>32&1023]
		}
		if float32(lost) < allowed {
			s[a], s[b], sites[x], sites[y] = restOfA|1<<j, restOfB|1<<i, j, i
		}
	}
}

// bondsBetween counts the bonds from one set of sites to another.
func (l *lattice) bondsBetween(a, b uint64) (bonds int) {
	for ; a != 0; a &= a - 1 {
		bonds += bits.OnesCount64(l[bits.TrailingZeros64(a)] & b)
	}
	return bonds
}

// fingerprint is the same for shapes that differ by a symmetry, and so have one quotient.
// It is the Weisfeiler–Lehman hash of the graph of the segments.
func (l *lattice) fingerprint(s shape, flippable uint64) (sum uint64) {
	mix := func(x uint64) uint64 {
		high, low := bits.Mul64(x^0x9e3779b97f4a7c15, 0xd6e8feb86659fd93)
		return high ^ low
	}
	marks, next := make([]uint64, len(s)), make([]uint64, len(s))
	for k, mask := range s {
		marks[k] = mix(uint64(bits.OnesCount64(mask)<<8 | bits.OnesCount64(mask&flippable)))
	}
	for range 3 {
		for a := range s {
			next[a] = mix(marks[a])
			for b := range s {
				if bonds := l.bondsBetween(s[a], s[b]); bonds > 0 && a != b {
					next[a] += mix(marks[b] + uint64(bonds))
				}
			}
		}
		marks, next = next, marks
	}
	for _, mark := range marks {
		sum += mix(mark)
	}
	return sum
}

// split returns a shape in which segment k has become two, the first of some length. On a chain they stay in order.
func (l *lattice) split(s shape, k, length int) shape {
	var half uint64
	for range length {
		// The half grows by the site that leaves the fewest bonds to the other.
		best, least := uint64(0), math.MaxInt
		for sites := s[k] &^ half; sites != 0; sites &= sites - 1 {
			if grown := half | sites&-sites; l.bondsBetween(grown, s[k]&^grown) < least {
				best, least = grown, l.bondsBetween(grown, s[k]&^grown)
			}
		}
		half = best
	}
	return slices.Concat(s[:k], shape{half, s[k] &^ half}, s[k+1:])
}
