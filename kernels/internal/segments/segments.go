// Package segments partitions the graph of a spin model without building it.
//
// The sites are divided into segments: stretches of a chain, or patches of another lattice.
// A state's class is its number of up spins in each. Only a swap between two segments, or
// a flip, changes the class, so the graph of the classes (the quotient) is small, and its
// weights have a closed form. A partition of it has exactly the cut and the sizes of the
// states that it stands for.
//
// [Search] lists shapes, which are ways to choose the segments (lengths.go, shapes.go). It builds the
// quotient of each (quotient.go), bisects it recursively (bisect.go), and anneals (candidate.go, anneal.go, repair.go).
package segments

import (
	"math/bits"

	"github.com/qmdgraph/qmdgraph/kernels/internal/choose"
)

const purpose = "partitioning the classes of states"

// Problem is a lattice, and the blocks that are wanted.
type Problem struct {
	// Up is the number of up spins, or -1 for any.
	Sites, Up int
	// Bonds has each pair of sites that can swap, once, and Flippable a bit for each site that can flip.
	Bonds     [][2]int
	Flippable uint64
	Parts     int
	// Limit is the most states in a block.
	Limit int64
	Seed  uint64
}

// Segment adds Stride to the number of a class for each of its up spins. Mask has a bit for each of its sites.
type Segment struct {
	Length, Stride int
	Mask           uint64
}

// Partition is a function from state to block.
type Partition struct {
	// Segments, on a chain, are stretches in order from site 0.
	Segments []Segment
	// Blocks has that of each class, or -1 if it has no states.
	Blocks            []int32
	Sizes             []int64
	Cut, Volume       int64
	VolumeIsEstimated bool
}

// Block returns the block of a state.
func (p *Partition) Block(s uint64) int32 { return p.Blocks[classOf(p.Segments, s)] }

func classOf(segments []Segment, s uint64) (class int) {
	for k := range segments {
		class += segments[k].Stride * bits.OnesCount64(s&segments[k].Mask)
	}
	return class
}

// EachState visits the states of a block, class by class. up is as in a Problem.
func (p *Partition) EachState(block int32, up int, visit func(uint64)) {
	ups := make([]int, len(p.Segments))
	var fill func(k int, s uint64)
	fill = func(k int, s uint64) {
		if k == len(ups) {
			visit(s)
			return
		}
		for pattern := uint64(1)<<ups[k] - 1; pattern>>p.Segments[k].Length == 0; pattern = choose.Next(pattern) {
			if fill(k+1, s|spread(pattern, p.Segments[k].Mask)); pattern == 0 {
				break
			}
		}
	}
	for class, own := range p.Blocks {
		if own != block {
			continue
		}
		rest := up
		for k, s := range p.Segments {
			if ups[k] = rest; s.Stride > 0 {
				ups[k] = class / s.Stride % (mostUp(s.Length, up) + 1)
			}
			rest -= ups[k]
		}
		fill(0, 0)
	}
}

// spread puts the bits of a pattern on the sites of a mask, lowest first.
func spread(pattern, mask uint64) (s uint64) {
	for ; pattern != 0; pattern, mask = pattern>>1, mask&(mask-1) {
		s |= mask & -mask * (pattern & 1)
	}
	return s
}

// mostUp returns the most up spins that a segment can have.
func mostUp(length, up int) int {
	if up < 0 {
		return length
	}
	return min(length, up)
}
