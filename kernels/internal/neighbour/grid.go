package neighbour

import (
	"cmp"
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/internal/neighbour/loops"
)

// axis measures along the normal of two faces of the cell.
type axis struct {
	// normal is scaled so that two atoms within reach differ by at most 1.
	normal, edge lattice.Vector
	periodic     bool
	// The grid runs from low over a length. Atoms beyond the ends of an open axis count as at them.
	low, length float64
	// cells is how many the grid has along it, each at least a reach thick.
	cells int32
}

// grid has the axis of the bins, that of the rows, and that of the layers, which is the longest.
type grid struct {
	axes [3]axis
	loops.Projection
}

func newGrid(positions []lattice.Vector, basis lattice.Basis, reach float64) *grid {
	const mostCells, atomsInLayer = 1 << 30, 32
	g := new(grid)
	for k := range g.axes {
		a := &g.axes[k]
		a.normal = lattice.Add(a.normal, basis.Heights[k]/reach, basis.Duals[k])
		if a.periodic, a.length = basis.Periodic[k], basis.Heights[k]/reach; a.periodic {
			a.edge = basis.Edges[k]
		} else {
			a.low, a.length = extent(positions, &a.normal)
		}
		a.cells = int32(max(1, min(a.length, mostCells)))
	}
	slices.SortStableFunc(g.axes[:], func(a, b axis) int { return cmp.Compare(a.length, b.length) })
	g.axes[0], g.axes[1] = g.axes[1], g.axes[0]
	g.axes[2].cells = max(1, min(g.axes[2].cells, int32(len(positions)/atomsInLayer)))
	for k, a := range g.axes {
		g.Low[k], g.Cells[k], g.LastCell[k] = a.low/a.length, float64(a.cells), float64(a.cells-1)
		if copy(g.Edges[k][:], a.edge[:]); a.periodic {
			g.Periodic[k] = 1
		}
		for c, component := range a.normal {
			g.Duals[c][k] = component / a.length
		}
	}
	return g
}

// firstGhost returns the cell from which the sites along an axis are ghosts.
func (a *axis) firstGhost() int32 {
	if a.periodic {
		return a.cells
	}
	return math.MaxInt32
}

// extent returns a range that holds the bulk of the atoms, and not the few that have flown far away.
func extent(positions []lattice.Vector, normal *lattice.Vector) (low, length float64) {
	sample := make([]float64, min(len(positions), 1024))
	for k := range sample {
		sample[k] = lattice.Dot(&positions[k*len(positions)/len(sample)], normal)
	}
	low, high := slices.Min(sample), slices.Max(sample)
	if trim := len(sample) / 100; trim > 0 {
		slices.Sort(sample)
		bulk := sample[len(sample)-1-trim] - sample[trim] + 1
		low, high = max(low, sample[trim]-10*bulk), min(high, sample[len(sample)-1-trim]+10*bulk)
	}
	margin := (high-low)/16 + 0.5
	return low - margin, high - low + 2*margin
}
