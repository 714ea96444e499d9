package density

import (
	"hash/maphash"
	"math"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// basis holds an inverse factor Z of an overlap matrix.
type basis struct {
	z, turned *tiled.Matrix
	// The overlap and the tolerance that it was last made for.
	hash  uint64
	seed  maphash.Seed
	asked float64
	// tolerance is finer by about the squared norm of Z, which amplifies errors.
	tolerance float64
	// coldTiles is the size of Z when it was last made from nothing.
	coldTiles int
	precision
}

// mostCondition is the condition number from which an overlap counts as singular.
const mostCondition = 1e9

// factor returns the solver's inverse factor of an overlap matrix: the last
// step's if that still holds, or that refined, or a new one.
func (p *problem) factor(tolerance float64) (*basis, error) {
	p.team.SetStage("factoring the overlap", 0)
	s := p.solver
	if s.basis == nil {
		s.basis = &basis{z: s.tiles.Sibling(), turned: s.tiles.Sibling(), seed: maphash.MakeSeed()}
	}
	b := s.basis
	hash, usable := b.hashOf(p.h), b.asked == tolerance
	if usable && !p.group.Any(hash != b.hash) {
		return b, nil
	}
	b.hash, b.asked = hash, tolerance
	// Refining turns Z a little each time, which spreads it.
	if usable && b.z.Stored() <= b.coldTiles*5/4 {
		if b.load(s.tiles, p.h, 1, 0); b.finish(p, b.residual(p)) {
			return b, nil
		}
	}
	if err := p.analyse(analysis{bounds: true}); err != nil {
		return nil, err
	}
	if err := b.iterate(p); err != nil {
		return nil, err
	}
	b.coldTiles, b.precision = b.z.Stored(), b.tolerance >= leastSingleTolerance/6
	b.convert(b.z)
	return b, b.turned.Transpose(b.z)
}

// residual puts Δ = I − ZᵀSZ in the first scratch matrix; S is in the solver's tiles.
func (b *basis) residual(p *problem) quadratic.Moments {
	return sandwichInto(p.scratch(0), b.turned, p.solver.tiles, b.z, quadratic.Step{Square: -1, Constant: 1}, b.tolerance)
}

// update sets Z to Z(step.Linear + step.Square·by).
func (b *basis) update(by *tiled.Matrix, step quadratic.Step) {
	must(b.z.Multiply(tiled.Product{Left: b.z, Right: by, Old: b.z, Step: step, Skip: b.tolerance, Drop: b.tolerance, General: true}))
	parallel.Must(b.turned.Transpose(b.z))
}

// iterate makes Z from a multiple of the identity by Z ← αZ(3 − α²ZᵀSZ)/2. That
// keeps the eigenvalues of ZᵀSZ within (0, 1] and takes them to 1, if they begin
// there (Jansík and others, J. Chem. Phys. 126, 124104, 2007).
func (b *basis) iterate(p *problem) error {
	b.tolerance, b.precision = b.asked, double
	b.load(p.solver.tiles, p.h, 1, 0)
	b.loadIdentity(p.scratch(0), p.n, 1)
	b.loadIdentity(b.z, p.n, 1/math.Sqrt(p.highest))
	b.update(p.scratch(0), quadratic.Step{Linear: 1}) // makes it a general matrix
	least, growth := max(p.lowest/p.highest, 0.05), 1/p.highest
	for {
		delta := b.residual(p)
		switch {
		// An eigenvalue of Δ above 1 stands for a negative one of S, and soon explodes.
		case !(delta.NormSquared <= delta.Trace+1):
			return fault.Invalid("%s is not positive definite: it has a negative eigenvalue; check its signs and both of its triangles, and cut off less of it", p.name)
		case b.finish(p, delta):
			return nil
		case growth > 30*mostCondition:
			return fault.Invalid("%s is singular or nearly so: it has an eigenvalue under %.0e; remove the linearly dependent basis functions", p.name, 1/mostCondition)
		}
		squared := min(3/(1+math.Sqrt(least)+least), 2.4)
		alpha := math.Sqrt(squared)
		b.update(p.scratch(0), quadratic.Step{Square: alpha * squared / 2, Linear: alpha * (3 - squared) / 2})
		scaled := squared * least
		least = min(scaled*((3-scaled)*(3-scaled))/4, 1)
		growth *= 9 * squared / 4
		b.tolerance = max(b.asked/max(growth/16, 1), leastTolerance/10)
	}
}

// finish multiplies Z by (I − Δ)^(−1/2), if the series for that converges fast.
// Its terms soon get small, and so cost next to nothing.
func (b *basis) finish(p *problem, moments quadratic.Moments) bool {
	n := float64(p.n)
	if !(moments.NormSquared < 0.02*n) {
		return false
	}
	delta, term, sum, one := p.scratch(0), p.scratch(1), p.scratch(2), p.scratch(3)
	b.loadIdentity(one, p.n, 1)
	product := func(out, left, right, old *tiled.Matrix, step quadratic.Step) float64 {
		return must(out.Multiply(tiled.Product{Left: left, Right: right, Old: old, Step: step, Skip: b.tolerance, Drop: b.tolerance})).NormSquared
	}
	size := product(term, one, delta, nil, quadratic.Step{Square: 0.5})
	product(sum, one, term, nil, quadratic.Step{Square: 1})
	for k := 1.0; size > b.tolerance*b.tolerance*n; k++ {
		last := size
		if size = product(term, term, delta, nil, quadratic.Step{Square: (2*k + 1) / (2*k + 2)}); size > last/9 {
			return false
		}
		product(sum, one, term, sum, quadratic.Step{Square: 1, Linear: 1})
	}
	b.update(sum, quadratic.Step{Square: 1, Linear: 1})
	return true
}

func (b *basis) hashOf(m *sparse.Matrix) uint64 {
	var h maphash.Hash
	h.SetSeed(b.seed)
	hashSlice(&h, m.Offsets)
	hashSlice(&h, m.Indices)
	hashSlice(&h, m.Values)
	return h.Sum64()
}

func hashSlice[T int32 | int64 | float64](h *maphash.Hash, s []T) {
	_, _ = h.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0]))))
}
