// Package loops holds the innermost loops of the neighbour search. Each exists in AVX2 assembly, generated from the
// folder generate, and as a portable twin in Go.
package loops

//go:generate go run ./generate -out loops_amd64.s

// Loops is those of one kind of processor.
type Loops struct {
	// Project fills in a site for each of some atoms, but for its Kind and Radius. All twins give the same bits.
	Project func(p *Projection, sites []Site, positions [][3]float64, atoms []int32)
	// Within pairs each point with the later ones of its own layer, and Between with those of another.
	Within, Between func(s *Sieve)
}

// Portable runs anywhere.
var Portable = Loops{project, siftWithin, siftBetween}

// Site is an atom or a ghost of one, wrapped into the periodic cell.
type Site struct {
	At [3]float64
	// Bin, Row and Layer say which cell of the grid it is in.
	Bin, Row, Layer int32
	Atom            int32
	Kind            int32
	Radius          float32
}

// Projection takes a position to its cell of the grid. Each array has a number for the axes of the bins, the rows and
// the layers, or for x, y and z; and a fourth that is 0.
type Projection struct {
	// The fraction along each axis is the sum of x, y and z times their Duals, less Low.
	Duals [3][4]float64
	Low   [4]float64
	// Periodic is 1 or 0. Along an open axis, a position beyond an end is in the cell at that end.
	Periodic        [4]float64
	Cells, LastCell [4]float64
	// Edges has the edge of each axis, and Lift how many of those to add to a wrapped position.
	Edges [3][4]float64
	Lift  [4]float64
}

const (
	// Lanes is how far past the end of a list the loops may read or write.
	Lanes = 8
	// Batch is the number of pairs after which a sieve stops.
	Batch = 512
	// Slack times the size of a coordinate is more than single precision can err in a distance.
	Slack = 1.0 / (1 << 21)
)

// Points is the sites of a layer in single precision, sorted by their cells.
type Points struct {
	X, Y, Z, Radii []float32
	// Sites has where each was before the sort.
	Sites []int32
}

// Sieve finds the pairs of sites in adjacent cells that may be within the sum of their radii, and misses none that is.
// A call takes the own points from Next on, at least one, until it reaches End or has a Batch.
type Sieve struct {
	Own, Other Points
	// Cells has the cell of each own point among the other's, which are in rows of Bins. None is at their border.
	Cells []int32
	Bins  int
	// Starts has the first other point of each cell.
	Starts    []int32
	Next, End int
	// Firsts and Seconds get the own site and the other of Count pairs. They have room for a Batch and all other points.
	Firsts, Seconds []int32
	Count           int
}
