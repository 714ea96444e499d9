package level

// Warmer is the workspace of Graph.Warm.
type Warmer struct {
	// Sink takes sums that nothing needs, so that the compiler keeps the reads.
	Sink   int32
	labels []int32
}

const (
	// leastForWarming is the number of vertices from which their arrays outgrow the second-level cache.
	leastForWarming = 1 << 15
	// mostWarmed is about the number of cache lines that it holds.
	mostWarmed = 1 << 14
)

// Warm reads the edges of some vertices and the labels of their ends, and returns
// those labels; for a small graph it does nothing. It stands in for a prefetch: a loop
// that branches on the data waits for each miss of the cache in turn, and these wait for many at once.
func (g *Graph) Warm(w *Warmer, vertices, label []int32) []int32 {
	if g.Size() < leastForWarming {
		return nil
	}
	var sink int32
	for _, v := range vertices {
		ends, costs := g.Edges(v)
		if last := len(ends) - 1; last >= 0 {
			sink += ends[0] + ends[last] + costs[0] + costs[last]
		}
	}
	labels := w.labels[:0]
	for _, v := range vertices {
		ends := g.Neighbours(v)
		labels = append(labels, ends[:min(len(ends), mostWarmed-len(labels))]...)
	}
	for i, u := range labels {
		labels[i] = label[u]
	}
	w.Sink, w.labels = sink, labels
	return labels
}
