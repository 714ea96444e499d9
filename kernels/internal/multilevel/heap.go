package multilevel

// heap is a max-heap of vertices whose keys can change.
type heap struct {
	entries []heapEntry
	// place is 1 + a vertex's position, or 0. Heaps with no vertex in common may share it.
	place []int32
}

type heapEntry struct {
	key    int64
	vertex int32
}

func (h *heap) empty() bool { return len(h.entries) == 0 }

func (h *heap) top() heapEntry { return h.entries[0] }

func (h *heap) clear() {
	for _, e := range h.entries {
		h.place[e.vertex] = 0
	}
	h.entries = h.entries[:0]
}

// set adds a vertex or changes its key. Among equal keys the latest comes
// first, which keeps a search in one region.
func (h *heap) set(v int32, key int64) {
	i := int(h.place[v]) - 1
	if i < 0 {
		i, h.entries = len(h.entries), append(h.entries, heapEntry{})
	} else if key < h.entries[i].key {
		h.sink(i, heapEntry{key, v})
		return
	}
	entries := h.entries
	for ; i > 0 && entries[(i-1)/2].key <= key; i = (i - 1) / 2 {
		entries[i] = entries[(i-1)/2]
		h.place[entries[i].vertex] = int32(i + 1)
	}
	entries[i], h.place[v] = heapEntry{key, v}, int32(i+1)
}

func (h *heap) pop() heapEntry {
	top, last := h.entries[0], h.entries[len(h.entries)-1]
	h.entries, h.place[top.vertex] = h.entries[:len(h.entries)-1], 0
	if !h.empty() {
		h.sink(0, last)
	}
	return top
}

func (h *heap) sink(i int, e heapEntry) {
	entries := h.entries
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) {
			child += bit(entries[child+1].key > entries[child].key)
		}
		if entries[child].key <= e.key {
			break
		}
		entries[i] = entries[child]
		h.place[entries[i].vertex], i = int32(i+1), child
	}
	entries[i], h.place[e.vertex] = e, int32(i+1)
}
