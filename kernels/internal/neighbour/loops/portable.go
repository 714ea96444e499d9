package loops

import "math"

// fraction is the place of a position along an axis. The conversions keep the compiler from fusing a product
// with a sum, which would round otherwise than the assembly does.
func (p *Projection) fraction(axis int, x, y, z float64) float64 {
	return float64(x*p.Duals[0][axis]) - p.Low[axis] + float64(y*p.Duals[1][axis]) + float64(z*p.Duals[2][axis])
}

// place returns the cell of a fraction, and the edges to take from its position.
func (p *Projection) place(axis int, fraction float64) (cell int32, edges float64) {
	edges = math.Floor(fraction) * p.Periodic[axis]
	scaled := (fraction - edges) * p.Cells[axis]
	if scaled < 0 {
		scaled = 0
	} else if scaled > p.LastCell[axis] {
		scaled = p.LastCell[axis]
	}
	return int32(scaled), edges - p.Lift[axis]
}

// Layers gives the layer that Project would give each position.
func (p *Projection) Layers(layers []int32, positions [][3]float64) {
	for i := range layers {
		at := &positions[i]
		layers[i], _ = p.place(2, p.fraction(2, at[0], at[1], at[2]))
	}
}

func project(p *Projection, sites []Site, positions [][3]float64, atoms []int32) {
	// A loop of its own lets the loads of many scattered atoms overlap.
	for k, atom := range atoms {
		sites[k].At, sites[k].Atom = positions[atom], atom
	}
	for k := range atoms {
		s := &sites[k]
		var along, across, up float64
		s.Bin, along = p.place(0, p.fraction(0, s.At[0], s.At[1], s.At[2]))
		s.Row, across = p.place(1, p.fraction(1, s.At[0], s.At[1], s.At[2]))
		s.Layer, up = p.place(2, p.fraction(2, s.At[0], s.At[1], s.At[2]))
		for c := 0; c < len(s.At) && (along != 0 || across != 0 || up != 0); c++ {
			s.At[c] -= float64(along*p.Edges[0][c]) + float64(across*p.Edges[1][c]) + float64(up*p.Edges[2][c])
		}
	}
}

func siftWithin(s *Sieve) {
	for s.Count = 0; s.Next < s.End && s.Count < Batch; s.Next++ {
		cell := int(s.Cells[s.Next])
		s.list(int32(s.Next+1), s.Starts[cell+2])
		s.list(s.Starts[cell+s.Bins-1], s.Starts[cell+s.Bins+2])
	}
	s.test()
}

func siftBetween(s *Sieve) {
	for s.Count = 0; s.Next < s.End && s.Count < Batch; s.Next++ {
		cell := int(s.Cells[s.Next])
		s.list(s.Starts[cell-s.Bins-1], s.Starts[cell-s.Bins+2])
		s.list(s.Starts[cell-1], s.Starts[cell+2])
		s.list(s.Starts[cell+s.Bins-1], s.Starts[cell+s.Bins+2])
	}
	s.test()
}

// list pairs the next own point with a run of others. Listing them four at a time, and testing them later in one
// flat loop, avoids a mispredicted branch for each run.
func (s *Sieve) list(begin, end int32) {
	for own := int32(s.Next); ; begin += 4 {
		*(*[4]int32)(s.Firsts[s.Count:]) = [4]int32{own, own, own, own}
		seconds := (*[4]int32)(s.Seconds[s.Count:])
		seconds[0], seconds[1], seconds[2], seconds[3] = begin, begin+1, begin+2, begin+3
		if s.Count += int(min(end-begin, 4)); end-begin <= 4 {
			return
		}
	}
}

// test keeps the listed pairs that may be near, as sites.
func (s *Sieve) test() {
	size := func(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
	own, other, kept := &s.Own, &s.Other, 0
	firsts, seconds := s.Firsts[:s.Count], s.Seconds[:s.Count]
	for k, i := range firsts {
		j, x, y, z := seconds[k], own.X[i], own.Y[i], own.Z[i]
		longest := own.Radii[i] + other.Radii[j] + Slack*(size(x)+size(y)+size(z))
		x, y, z = x-other.X[j], y-other.Y[j], z-other.Z[j]
		firsts[kept], seconds[kept] = i, j
		// The sign bit stands in for a branch.
		kept += int(^math.Float32bits(longest*longest-(x*x+y*y+z*z)) >> 31)
	}
	for k := range kept {
		firsts[k], seconds[k] = own.Sites[firsts[k]], other.Sites[seconds[k]]
	}
	s.Count = kept
}
