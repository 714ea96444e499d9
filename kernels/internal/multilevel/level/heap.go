package level

// Heap is a max-heap of vertices whose keys can change.
type Heap struct {
	entries []Entry
	// Place is 1 + a vertex's position, or 0. Heaps with no vertex in common may share it.
	Place []int32
}

// Entry is a vertex in a Heap.
type Entry struct {
	Key    int64
	Vertex int32
}

// Empty reports whether the heap holds nothing.
func (h *Heap) Empty() bool { return len(h.entries) == 0 }

// Top returns the entry of the largest key.
func (h *Heap) Top() Entry { return h.entries[0] }

// Clear removes all entries.
func (h *Heap) Clear() {
	for _, e := range h.entries {
		h.Place[e.Vertex] = 0
	}
	h.entries = h.entries[:0]
}

// Set adds a vertex or changes its key. Among equal keys the latest comes
// first, which keeps a search in one region.
func (h *Heap) Set(v int32, key int64) {
	i := int(h.Place[v]) - 1
	if i < 0 {
		i, h.entries = len(h.entries), append(h.entries, Entry{})
	} else if key < h.entries[i].Key {
		h.sink(i, Entry{key, v})
		return
	}
	entries := h.entries
	for ; i > 0 && entries[(i-1)/2].Key <= key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
		h.Place[entries[i].Vertex] = int32(i + 1)
	}
	entries[i], h.Place[v] = Entry{key, v}, int32(i+1)
}

// Pop removes the entry of the largest key.
func (h *Heap) Pop() Entry {
	top, last := h.entries[0], h.entries[len(h.entries)-1]
	h.entries, h.Place[top.Vertex] = h.entries[:len(h.entries)-1], 0
	if !h.Empty() {
		h.sink(0, last)
	}
	return top
}

func (h *Heap) sink(i int, e Entry) {
	entries := h.entries
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) {
			child += Bit(entries[child+1].Key > entries[child].Key)
		}
		if entries[child].Key <= e.Key {
			break
		}
		entries[i] = entries[child]
		h.Place[entries[i].Vertex], i = int32(i+1), child
	}
	entries[i], h.Place[e.Vertex] = e, int32(i+1)
}
