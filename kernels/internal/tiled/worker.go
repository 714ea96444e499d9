package tiled

import (
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// worker is the scratch space of one thread.
type worker struct {
	targets []target // by row of tiles; all zero between tasks
	touched []int32  // the targets in use
	factors []factor // by row of tiles, like targets
	local   []float64
	found   tile.Listing
	pairs   []tile.Pair // those of a column, by target
	shared  []tile.Pair // those of a heavy tile
	sorted  []neighbour
	lease   span
	writer  any
	_       [64]byte // keeps the next worker off this cache line
}

// target is what a task knows about one tile of its column.
type target struct {
	products [2]int32 // plain and transposed: first counts, then cursors
	local    int32    // the old tile's place in the local buffer; 0 is a zero tile
	weight   uint16   // for a heavy tile, present less its exponent; else 0
	seen     uint8
}

// localTiles returns the worker's buffer: a zero tile, then count more.
func localTiles[T tile.Real](m *Matrix, w *worker, count int) ([]tile.Tile[T], error) {
	if err := memory.Fit(m.team.Budget, &w.local, (count+1)*words[T](), purpose); err != nil {
		return nil, err
	}
	local := view[T](w.local)
	local[0] = tile.Tile[T]{}
	return local, nil
}

// words returns the float64 words in a tile. Both precisions share storage.
func words[T tile.Real]() int { return int(unsafe.Sizeof(tile.Tile[T]{}) / 8) }

func precisionOf[T tile.Real]() Precision { return words[T]() < elements }

func view[T tile.Real](storage []float64) []tile.Tile[T] {
	return unsafe.Slice((*tile.Tile[T])(unsafe.Pointer(unsafe.SliceData(storage))), len(storage)/words[T]())
}

func bit(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
