package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const overlapName = "the overlap matrix"

// solveWithOverlap solves for ZᵀHZ, where ZᵀSZ = I, and returns ZPZᵀ.
func (p *problem) solveWithOverlap(overlap *sparse.Matrix) (*Result, error) {
	s, err := p.newProblem(overlapName, overlap)
	if err != nil {
		return nil, err
	}
	if s.n != p.n {
		return nil, fault.Invalid("%s has %d orbitals, but the Hamiltonian has %d", overlapName, s.n, p.n)
	}
	factors, err := s.normalisers()
	if err != nil {
		return nil, err
	}
	method, h := p.method(), p.rescaled(factors)
	if err := h.analyse(analysis{order: true}); err != nil {
		return nil, err
	}
	b, err := s.rescaled(factors).factor(p.tolerance(method))
	if err != nil {
		return nil, err
	}
	inner, r, err := p.solveInBasis(b, h, method)
	if err != nil {
		return nil, err
	}
	p.team.SetStage("changing the basis", 1)
	back := func(x *tiled.Matrix, unit, threshold float64) *sparse.Matrix {
		b.convert(x)
		m := p.export(p.sandwich(b.z, x, b.turned, b.tolerance), unit, threshold)
		p.rescale(m, m.Values, factors)
		return m
	}
	if p.options.EnergyWeighted {
		w, unit := inner.energyWeighted(r)
		r.EnergyWeighted = back(w, p.inCallersUnit(unit), p.tolerance(method))
	}
	r.IdempotencyError = math.Abs(excess(inner.inTiles(r)))
	r.Matrix = back(p.solver.tiles, 1, p.threshold(method))
	return r, p.measure(r, s.h)
}

// normalisers returns the factors that give an overlap a diagonal of ones, or
// nil if it nearly has one.
func (p *problem) normalisers() ([]float64, error) {
	factors, needed := make([]float64, len(p.rows)), false
	for i, row := range p.rows {
		if row.diagonal <= 0 {
			return nil, fault.Invalid("%s is not positive definite: it has %v on the diagonal, in row %d (counting from 1)", p.name, row.diagonal, p.first+i+1)
		}
		factors[i], needed = 1/math.Sqrt(row.diagonal), needed || math.Abs(row.diagonal-1) > 0.2
	}
	if p.exponent != 0 {
		return nil, fault.Invalid("%s has elements near 2^%d; normalise the basis", p.name, p.exponent)
	}
	if !p.group.Any(needed) {
		return nil, nil
	}
	return p.whole(factors), nil
}

// rescaled returns the problem of DHD, for a diagonal D; nil is the identity.
func (p *problem) rescaled(factors []float64) *problem {
	if factors == nil {
		return p
	}
	m := *p.h
	m.Values = parallel.Make[float64](p.team, m.NNZ(), p.name)
	p.rescale(&m, p.h.Values, factors)
	scaled, err := p.describe(p.name, &m)
	parallel.Must(err)
	return scaled
}

func (c *call) rescale(m *sparse.Matrix, values, factors []float64) {
	if factors == nil {
		return
	}
	for i, factor := range factors[c.first:][:m.Rows] {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			m.Values[k] = values[k] * (factor * factors[m.Indices[k]])
		}
	}
}

// outline is ZᵀHZ in tiles, of which a problem has only the large elements as its matrix.
type outline struct {
	tiles *tiled.Matrix
	unit  float64
	// rest bounds the norm of what the matrix lacks.
	rest float64
}

// solveInBasis solves ZᵀHZ, where h is the problem's matrix in the normalised basis.
func (p *problem) solveInBasis(b *basis, h *problem, method Method) (inner *problem, r *Result, err error) {
	p.team.SetStage("changing the basis", 0)
	unit, bands := h.unit()
	b.load(p.solver.tiles, h.h, unit, b.tolerance*bands)
	x := p.sandwich(b.turned, p.solver.tiles, b.z, b.tolerance*bands)
	// Z magnifies the errors of the P that comes back.
	finer := *p.call
	finer.options.Threshold *= b.tolerance / b.asked
	describe := func(threshold float64) *problem {
		inner, err := finer.describe(p.name, p.export(x, unit, threshold))
		parallel.Must(err)
		inner.exponent, inner.filling, inner.occupied, inner.kT, inner.bandWidth = p.exponent, p.filling, p.occupied, p.kT, h.bandWidth
		return inner
	}
	// Sparse SP2 can start from the tiles, and needs a matrix only to bound the spectrum.
	if cutoff := weakCoupling * bands / bandWidthOverCoupling / tile.Size; method == Sparse && p.kT == 0 {
		if inner = describe(cutoff); !inner.isTrivial() {
			inner.outline = &outline{x, unit, unit * x.NormUnder(cutoff)}
			if r, err = inner.solveOrthogonal(method, false); !inner.fallsBack(err) {
				return inner, r, err
			}
			method = Dense
		}
	}
	inner = describe(b.tolerance * bands / 8)
	r, err = inner.solveOrthogonal(method, false)
	return inner, r, err
}

// loadInto sets x to a linear function of the problem's matrix.
func (p *problem) loadInto(x *tiled.Matrix, start quadratic.Start, drop float64, in precision) (quadratic.Moments, error) {
	o := p.outline
	if o == nil {
		return x.Load(p.h, start, drop, bool(in))
	}
	if in == double {
		in.convert(o.tiles)
	}
	moments, err := x.Rescale(o.tiles, -o.unit/start.Width, start.Zero/start.Width, drop)
	if err == nil {
		in.convert(x)
	}
	return moments, err
}
