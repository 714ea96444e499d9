package dense

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
)

// Epsilon is the relative error of rounding a float64.
const Epsilon = 0x1p-53

// implicitQL diagonalises a tridiagonal matrix of up to leafSize rows, by QL iterations with Wilkinson's shift.
// It is part of a matrix of size 1. The eigenvalues replace d, ascending, and the eigenvectors are the rows of q.
func implicitQL(d, beside []float64, q Matrix) {
	const mostSweeps = 60
	n := len(d)
	var e [leafSize]float64
	var rows [leafSize][leafSize]float64
	copy(e[:], beside)
	for i := range n {
		rows[i][i] = 1
	}
	for first, sweeps := 0, 0; first < n; sweeps++ {
		last := first
		for last < n-1 && math.Abs(e[last]) > Epsilon*(1+math.Abs(d[last])+math.Abs(d[last+1])) {
			last++
		}
		if last == first {
			first, sweeps = first+1, 0
			continue
		}
		if sweeps > mostSweeps {
			parallel.Must(fault.NotConverged("the eigensolver's QL iterations did not converge"))
		}
		sweepQL(d[first:last+1], e[first:last+1], rows[first:last+1])
	}
	var order [leafSize]int
	var values [leafSize]float64
	for i, value := range d {
		j := i
		for ; j > 0 && values[j-1] > value; j-- {
			values[j], order[j] = values[j-1], order[j-1]
		}
		values[j], order[j] = value, i
	}
	for i := range d {
		d[i] = values[i]
		copy(q.Row(i), rows[order[i]][:])
	}
}

// sweepQL chases a bulge from the last row of an unreduced matrix to the first.
func sweepQL(d, e []float64, rows [][leafSize]float64) {
	last := len(d) - 1
	ratio := (d[1] - d[0]) / (2 * e[0])
	shift := d[0] - e[0]/(ratio+math.Copysign(math.Sqrt(ratio*ratio+1), ratio))
	pivot, sine, cosine, moved := d[last]-shift, 1.0, 1.0, 0.0
	for i := last - 1; i >= 0; i-- {
		bulge, coupling := sine*e[i], cosine*e[i]
		radius := math.Sqrt(bulge*bulge + pivot*pivot)
		if e[i+1] = radius; radius < 1e-140 { // the matrix has split here
			d[i+1] -= moved
			e[last] = 0
			return
		}
		sine, cosine = bulge/radius, pivot/radius
		below := d[i+1] - moved
		mixed := (d[i]-below)*sine + 2*cosine*coupling
		moved = sine * mixed
		d[i+1], pivot = below+moved, cosine*mixed-coupling
		upper, lower := &rows[i], &rows[i+1]
		for k := range leafSize {
			upper[k], lower[k] = cosine*upper[k]-sine*lower[k], sine*upper[k]+cosine*lower[k]
		}
	}
	d[0] -= moved
	e[0], e[last] = pivot, 0
}
