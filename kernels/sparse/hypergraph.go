package sparse

// Hypergraph has vertices, numbered from 0, and nets, each of which joins any
// number of them: its pins. It is stored as hMETIS takes it. A pin that a net
// repeats counts once.
//
// A nil list of weights means 1 for all. None may be negative.
type Hypergraph struct {
	Vertices int
	// Offsets has an element for each net and one more: the pins of net e are
	// Pins[Offsets[e]:Offsets[e+1]].
	Offsets []int64
	Pins    []int32
	// NetWeights has an element for each net.
	NetWeights []int64
	// VertexWeights and Constraints are as in a [Graph].
	VertexWeights []int64
	Constraints   int
}
