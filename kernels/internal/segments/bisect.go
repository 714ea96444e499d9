package segments

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// bisector is recursive spectral bisection, with the Fiedler vector sought among the linear functions
// a·u of the segments' up spins u. The slowest modes of a lattice of swaps are such functions. Over a set of
// classes, the variance of a·u is aᵀCa for their covariance C, and its sum of squares along the edges
// goes as aᵀLa for the Laplacian L of the segments. So a is the leading eigenvector of L⁻¹C.
type bisector struct {
	*quotient
	team    *parallel.Team
	inverse mat.Dense // of L
	random  *rand.Rand
	blocks  []int32
}

type projected struct {
	value  float32
	vertex int32
}

// bisect returns a partition with no empty block, which is balanced to within the weight of a class or two.
func (q *quotient) bisect(team *parallel.Team, random *rand.Rand) []int32 {
	b := bisector{quotient: q, team: team, random: random, blocks: make([]int32, len(q.classes))}
	laplacian := mat.NewDense(len(q.segments), len(q.segments), nil)
	add := func(i, j int, value float64) { laplacian.Set(i, j, laplacian.At(i, j)+value) }
	for k, s := range q.segments {
		add(k, k, 1e-3*float64(s.Length)) // what is conserved costs next to nothing to cut
	}
	for _, p := range q.passages {
		switch bonds := float64(len(p.sites)); {
		case p.to == outside:
			add(p.from, p.from, 2*bonds) // every state can flip, but only half of them swap
		case p.from != outside:
			add(p.from, p.from, bonds)
			add(p.from, p.to, -bonds)
		}
	}
	parallel.Must(b.inverse.Inverse(laplacian))
	all := parallel.Make[projected](team, len(q.classes), purpose)
	for v := range all {
		all[v].vertex = int32(v)
	}
	b.divide(all, 0, q.Parts)
	return b.blocks
}

// inOrder gives the blocks equal ranges of classes. Along single sites, these are the arithmetic blocks.
func (q *quotient) inOrder() []int32 {
	blocks, before := make([]int32, len(q.classes)), 0.0
	for v, weight := range q.weights {
		middle := (before + float64(weight)/2) / float64(q.states)
		blocks[v], before = int32(min(int(middle*float64(q.Parts)), q.Parts-1)), before+float64(weight)
	}
	return blocks
}

// divide gives a set of classes to so many blocks, from the first on.
func (b *bisector) divide(set []projected, first, parts int) {
	if parts == 1 {
		for _, each := range set {
			b.blocks[each.vertex] = int32(first)
		}
		return
	}
	parallel.Must(b.team.Poll())
	direction, total := b.direction(set), 0.0
	for k, each := range set {
		value := 0.0
		for segment, up := range b.ups(int(each.vertex)) {
			value += float64(direction[segment] * float64(up))
		}
		set[k].value, total = float32(value), total+float64(b.weights[each.vertex])
	}
	slices.SortFunc(set, func(p, q projected) int { return cmp.Compare(p.value, q.value) })
	lower, middle := parts/2, 0
	for wanted := total * float64(lower) / float64(parts); middle < len(set)-(parts-lower); middle++ {
		weight := float64(b.weights[set[middle].vertex])
		if wanted < weight/2 && middle >= lower {
			break
		}
		wanted -= weight
	}
	b.divide(set[:middle], first, lower)
	b.divide(set[middle:], first+lower, parts-lower)
}

// direction finds a by a few steps of the power method, whose random start chooses among modes that are alike.
func (b *bisector) direction(set []projected) []float64 {
	const steps = 12
	n := len(b.segments)
	covariance, mean, total := make([]float64, n*n), make([]float64, n), 0.0
	for _, each := range set {
		ups, weight := b.ups(int(each.vertex)), float64(b.weights[each.vertex])
		total += weight
		for i, up := range ups {
			weighted, row := weight*float64(up), covariance[i*n:]
			mean[i] += weighted
			for j, other := range ups[:i+1] {
				row[j] += float64(weighted * float64(other))
			}
		}
	}
	a, spread := make([]float64, n), make([]float64, n)
	for i := range n {
		for j := range i + 1 {
			covariance[i*n+j] = (covariance[i*n+j] - mean[i]*mean[j]/total) / total
			covariance[j*n+i] = covariance[i*n+j]
		}
		a[i] = b.random.Float64() - 0.5
	}
	for range steps {
		multiply(spread, covariance, a)
		multiply(a, b.inverse.RawMatrix().Data, spread)
	}
	return a
}

// multiply sets y to a square matrix times x, scaled so that its largest element is about 1.
func multiply(y, matrix, x []float64) {
	largest := math.SmallestNonzeroFloat64
	for i := range y {
		y[i] = 0
		for j, each := range x {
			y[i] += float64(matrix[i*len(x)+j] * each)
		}
		largest = max(largest, math.Abs(y[i]))
	}
	for i := range y {
		y[i] /= largest
	}
}
