package multilevel

import "github.com/qmdgraph/qmdgraph/kernels/internal/multilevel/refinement"

// Effort trades time for quality.
type Effort int

// The efforts.
const (
	Fast Effort = iota
	Default
	Strong
)

// plan holds what an effort stands for.
type plan struct {
	// population is a power of two; cycles follow its last pair.
	population, cycles int
	// meshCluster is the most vertices in a cluster of a regular graph.
	meshCluster int32
	// bisections is the tries for the first; later ones get fewer.
	bisections int
	// sweeps is the length of the annealing on each level, which starts at heat.
	sweeps int
	heat   float64
	// irregularSweeps is that on the finest level of an irregular graph.
	irregularSweeps int
	search          refinement.LocalSearch

	haloCycles, haloSweeps int
	// A hypergraph gets netTries initial partitions, and netCycles after the first.
	netTries, netCycles, netSweeps int
}

var plans = [...]plan{
	Fast: {
		population: 1, meshCluster: 6, bisections: 2, sweeps: 4, heat: 0.5, irregularSweeps: 8,
		search:     refinement.LocalSearch{Patience: 10, Reach: 0.15, Depth: 0.25},
		haloCycles: 1, haloSweeps: 3, netTries: 1, netSweeps: 6,
	},
	Default: {
		population: 1, meshCluster: 4, bisections: 4, sweeps: 36, heat: 0.7, irregularSweeps: 28,
		search:     refinement.LocalSearch{Patience: 40, Reach: 0.6, Depth: 0.6},
		haloCycles: 2, haloSweeps: 5, netTries: 6, netCycles: 1, netSweeps: 30,
	},
	Strong: {
		population: 4, cycles: 1, meshCluster: 4, bisections: 4, sweeps: 60, heat: 1, irregularSweeps: 60,
		search:     refinement.LocalSearch{Patience: 40, Reach: 0.6, Depth: 1.5},
		haloCycles: 5, haloSweeps: 16, netTries: 12, netCycles: 3, netSweeps: 80,
	},
}
