package analysis

import (
	"math"

	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// Tiling is an order of the orbitals, kept from step to step until atoms have
// moved enough to make it inefficient. The zero value has none yet.
type Tiling struct {
	// Space makes matrices in that order.
	Space *tiled.Space

	kernels tile.Kernels
	keep    bool
	watch   func(cost float64)
	// tileOf gives the tile of each orbital. When the order was new, the share
	// firstCohesion of the strong couplings lay within tiles of the diagonal.
	tileOf        []int32
	firstCohesion float64
}

// Begin hands the tiling to a call; keep says that another will follow.
// watch, which may be nil, is that of the Space.
func (t *Tiling) Begin(layout *rows.Layout, kernels tile.Kernels, keep bool, watch func(cost float64)) {
	t.kernels, t.keep, t.watch = kernels, keep, watch
	if t.Space != nil {
		t.Space.Adopt(layout.Team, kernels, layout.Group)
		t.Space.Watch = watch
	}
}

// Free gives up the order and all matrices in it.
func (t *Tiling) Free() {
	if t.Space != nil {
		t.Space.Free()
	}
	t.Space, t.tileOf = nil, nil
}

func (t *Tiling) cohesion(strong *sparse.Matrix) float64 {
	within, all := math.SmallestNonzeroFloat64, math.SmallestNonzeroFloat64
	for i, own := range t.tileOf {
		columns, values := strong.Row(i)
		for k, j := range columns {
			all += math.Abs(values[k])
			if t.tileOf[j] == own {
				within += math.Abs(values[k])
			}
		}
	}
	return within / all
}

func (t *Tiling) suits(strong *sparse.Matrix) bool {
	return t.Space != nil && t.cohesion(strong) >= 0.9*t.firstCohesion
}

func (t *Tiling) reorder(layout *rows.Layout, order []int32, strong *sparse.Matrix) {
	t.Free()
	t.Space = tiled.NewSpace(layout.Team, t.kernels, layout.Group, order)
	t.Space.Watch = t.watch
	if !t.keep {
		return
	}
	t.tileOf = make([]int32, len(order))
	for place, i := range order {
		t.tileOf[i] = int32(place / tile.Size)
	}
	t.firstCohesion = t.cohesion(strong)
}
