package eigen

import "github.com/qmdgraph/qmdgraph/kernels/internal/dense"

// Cost returns the work of Solve, as the operations that a large product in double precision does in the same time.
// It depends on sizes and on the state alone, and reads no element of H. The factors here are fitted to times on one
// thread.
func (s *State) Cost(p Problem) float64 {
	if p.S != nil && !s.basis.Resembles(p.S, p.OverlapCutoff) {
		return factorCost(p) + s.directCost(p)
	}
	// The changes of H in an SCF shrink, so one update is likely to be followed by another.
	if a := s.anchor; a != nil && a.cost > 0 && s.order == p.H.Rows && a.suits(p, p.S != nil) {
		return a.cost
	}
	return s.directCost(p)
}

// productCost is the cost of an operation in the products with Z, which are triangular.
const productCost = 1.1

// ifComplex returns factor for a complex problem, and else 1.
func (p *Problem) ifComplex(factor float64) float64 {
	if p.isComplex() {
		return factor
	}
	return 1
}

func factorCost(p Problem) float64 {
	n := float64(p.H.Rows)
	cost := p.ifComplex(2.8) * (productCost*2/3*n*n*n + 500*n*n + 20000*n)
	if p.OverlapCutoff > 0 {
		return 2 * cost // and an eigenproblem, if anything is dropped
	}
	return cost
}

func (s *State) directCost(p Problem) float64 {
	n, partial := float64(p.H.Rows), 0.0
	if s.order == p.H.Rows {
		partial = float64(s.partial) / 2
	}
	vectors, holes := min(p.Occupied+partial, n), min(n-p.Occupied+partial, n)
	// The reduction waits for memory once its triangle outgrows the cache.
	cost := (3.1+1.3*min(max(n-1500, 0)/2500, 1))*n*n*n + 640*n*n + 95000*n
	if p.prefersHoles(vectors, holes, 1) {
		if vectors = holes; p.S != nil && (s.anchor == nil || !s.anchor.hasInverse) {
			cost += productCost * n * n * n / 3
		}
	}
	if cost += 4.2 * n * n * vectors; p.S != nil {
		cost += productCost * n * n * (n + vectors)
	}
	if p.S != nil && s.order == p.H.Rows && s.basis.Splits() {
		cost += 0.7 * n * n * n
	}
	if p.EnergyWeighted {
		cost += n * n * (productCost*vectors + 330)
	}
	return cost * p.ifComplex(2.8)
}

func updateCost(order int, w window) float64 {
	n, rows, inside := float64(order), float64(w.end-w.first), float64(w.high-w.low)
	return n*n*(4.4*rows+700) + inside*inside*(3*n+6*inside+700) + 95000*inside
}

// Bytes returns the memory that Solve needs, with its result. With Keep, it takes about 36n² bytes more for the
// updates, but only if that leaves as much again as Bytes free.
func Bytes(p Problem) float64 {
	n := p.H.Rows
	matrix := float64(n+8) * float64(n+16)
	bytes := dense.WorkspaceBytes(n) + dense.ScratchBytes(n)
	if p.S != nil {
		bytes += 8 * matrix
	}
	result := 12 * matrix
	if p.isComplex() {
		bytes, result = 2*bytes, 20*matrix
	}
	if bytes += result; p.EnergyWeighted {
		bytes += result
	}
	return bytes
}
