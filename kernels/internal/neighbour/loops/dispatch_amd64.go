package loops

import "github.com/qmdgraph/qmdgraph/kernels/internal/tile"

// Select returns the loops for the path that the package tile chooses. AVX-512 has none of its own, since a run
// seldom has over eight points.
func Select() Loops {
	if choice, err := tile.Select(); err != nil || choice.Path == tile.Portable {
		return Portable
	}
	return Loops{projectAVX2, siftWithinAVX2, siftBetweenAVX2}
}

//go:noescape
func projectAVX2(p *Projection, sites []Site, positions [][3]float64, atoms []int32)

//go:noescape
func siftWithinAVX2(s *Sieve)

//go:noescape
func siftBetweenAVX2(s *Sieve)
