package sparse

// Graph is an undirected graph in CSR form, numbered from 0, as METIS takes
// it: each edge is listed at both of its ends, once, with the same weight.
// Neighbours may come in any order. Self-loops are ignored.
//
// A nil list of weights or sizes means 1 for all. None may be negative.
type Graph struct {
	// Offsets has an element for each vertex and one more: the neighbours of v
	// are Indices[Offsets[v]:Offsets[v+1]].
	Offsets []int64
	Indices []int32
	// EdgeWeights has an element for each of Indices.
	EdgeWeights []int64
	// VertexWeights is the work that each vertex stands for. With several
	// Constraints it has that many weights for each, vertex after vertex.
	VertexWeights []int64
	// VertexSizes is the data that a vertex sends to each block that needs it.
	VertexSizes []int64
	// Constraints counts the weights of a vertex, as METIS's ncon does; 0 means 1.
	Constraints int
}

// Vertices returns the number of vertices.
func (g *Graph) Vertices() int { return max(len(g.Offsets)-1, 0) }

// Neighbours returns the neighbours of v, without copying them.
func (g *Graph) Neighbours(v int) []int32 { return g.Indices[g.Offsets[v]:g.Offsets[v+1]] }
