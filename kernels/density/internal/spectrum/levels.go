package spectrum

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

const (
	// LeastTransition is the least x − x² of a level that counts as partly filled in X.
	LeastTransition = 2e-3
	// mostVectors bounds the width of the block.
	mostVectors = 96
	// subspaceRounds are enough if the levels outside the block have a fifth of LeastTransition.
	subspaceRounds = 8
)

// Levels is some eigenpairs of H, from the lowest up.
type Levels struct {
	Energies []float64
	// Residuals has the norm of Hv − εv for each.
	Residuals []float64
	// Vectors has one for each level, and then zero ones.
	Vectors tiled.Block
	// Filling is the sum of their eigenvalues in X.
	Filling float64
}

// FindLevels returns the levels that x, a partly purified function of H, has not yet taken to 0 or 1.
// It fails if they are not few. h is H ÷ unit, in double precision, and the vectors are in team's memory.
//
// Those levels have the largest eigenvalues of X − X², and all others next to none. So subspace iteration
// with that matrix finds their span in a few rounds, and Rayleigh–Ritz with H then tells them apart.
func FindLevels(team *parallel.Team, g *group.Group, x, h *tiled.Matrix, unit float64, bounds Range, seed uint64,
) (Levels, bool) {
	width := tiled.Lanes * int(1+1.5*math.Abs(x.Moments().TraceError()))
	for ; width <= mostVectors; width *= 2 {
		s := subspace{team: team, group: g, v: x.Space().RandomBlock(team, width, seed)}
		s.image, s.spare = s.newBlock(), s.newBlock()
		transitions := s.iterate(x)
		if transitions[len(transitions)-2] > LeastTransition/5 {
			continue
		}
		count := slices.IndexFunc(transitions, func(t float64) bool { return t < LeastTransition })
		if count == 0 {
			break
		}
		rough := s.resolve(x, h, unit, count).Energies
		centre := (rough[0] + rough[count-1]) / 2
		s.narrow(count)
		s.dampFarLevels(h, centre/unit, max(centre-bounds.Lowest, bounds.Highest-centre)/unit, count)
		return s.resolve(x, h, unit, count), true
	}
	return Levels{}, false
}

// subspace is a block of vectors v, with room for a matrix times them.
type subspace struct {
	team            *parallel.Team
	group           *group.Group
	v, image, spare tiled.Block
}

func (s *subspace) newBlock() tiled.Block {
	values := parallel.Make[float64](s.team, len(s.v.Values), "the levels near the Fermi level")
	return tiled.Block{Values: values, Width: s.v.Width}
}

// iterate turns v into the leading eigenvectors of X − X², and returns their eigenvalues, from the largest down.
func (s *subspace) iterate(x *tiled.Matrix) []float64 {
	filter := func() {
		x.Times(s.image, s.v)
		x.Times(s.spare, s.image)
		floats.Sub(s.image.Values, s.spare.Values)
	}
	for range subspaceRounds {
		filter()
		s.v, s.image = s.image, s.v
		s.orthonormalise()
	}
	s.orthonormalise() // the first pass loses digits when the lengths differ much
	filter()
	floats.Scale(-1, s.image.Values)
	values, rotation := s.ritz(s.image, s.v.Width)
	s.rotate(&s.v, rotation)
	floats.Scale(-1, values)
	return values
}

// narrow drops the columns of tiles that have none of the first count vectors.
func (s *subspace) narrow(count int) {
	rows, width := s.v.Rows(), (count+tiled.Lanes-1)/tiled.Lanes*tiled.Lanes
	for i := range rows {
		copy(s.v.Values[i*width:], s.v.Row(i)[:width])
	}
	for _, b := range []*tiled.Block{&s.v, &s.image, &s.spare} {
		b.Values, b.Width = b.Values[:rows*width], width
	}
}

// dampFarLevels removes what the truncation of X has mixed into the first count vectors. It applies a Chebyshev
// polynomial of (H − centre)² that is ten times larger at the centre than from an eighth of the radius on.
func (s *subspace) dampFarLevels(h *tiled.Matrix, centre, radius float64, count int) {
	const degree, near = 12, 1.0 / 8
	middle, half := radius*radius*(1+near*near)/2, radius*radius*(1-near*near)/2
	older := s.newBlock()
	for k := range degree {
		h.Times(s.spare, s.v)
		floats.AddScaled(s.spare.Values, -centre, s.v.Values)
		h.Times(s.image, s.spare)
		factor := float64(min(k+1, 2)) / half
		for i, x := range s.v.Values {
			squared := s.image.Values[i] - centre*s.spare.Values[i]
			older.Values[i] = factor*(middle*x-squared) - older.Values[i]
		}
		s.v, older = older, s.v
	}
	squares, rotation := s.ritz(s.v, count)
	rotation.Apply(func(_, k int, x float64) float64 { return x / math.Sqrt(squares[k]) }, rotation)
	s.rotate(&s.v, rotation)
}

// resolve diagonalises H in the span of the first count vectors.
func (s *subspace) resolve(x, h *tiled.Matrix, unit float64, count int) Levels {
	x.Times(s.image, s.v)
	fillings, _ := s.ritz(s.image, count)
	h.Times(s.image, s.v)
	energies, rotation := s.ritz(s.image, count)
	s.rotate(&s.v, rotation)
	s.rotate(&s.image, rotation)
	residuals := make([]float64, count)
	for i := range s.v.Rows() {
		for k, energy := range energies {
			r := s.image.Row(i)[k] - energy*s.v.Row(i)[k]
			residuals[k] += r * r
		}
	}
	s.group.SumEach(residuals)
	for k := range energies {
		energies[k], residuals[k] = unit*energies[k], unit*math.Sqrt(residuals[k])
	}
	return Levels{Energies: energies, Residuals: residuals, Vectors: s.v, Filling: floats.Sum(fillings)}
}

// orthonormalise leaves zero vectors in place of those that depend on the others.
func (s *subspace) orthonormalise() {
	squares, rotation := s.ritz(s.v, s.v.Width)
	rotation.Apply(func(_, k int, x float64) float64 {
		if squares[k] <= 1e-13*squares[len(squares)-1] {
			return 0
		}
		return x / math.Sqrt(squares[k])
	}, rotation)
	s.rotate(&s.v, rotation)
}

// ritz returns the eigenvalues, from the lowest up, and the eigenvectors of vᵀ·image, for the first count vectors.
func (s *subspace) ritz(image tiled.Block, count int) ([]float64, *mat.Dense) {
	projected := make([]float64, count*count)
	for i := range s.v.Rows() {
		for k, x := range s.v.Row(i)[:count] {
			floats.AddScaled(projected[k*count:][:count], x, image.Row(i)[:count])
		}
	}
	s.group.SumEach(projected)
	return diagonalise(mat.NewDense(count, count, projected))
}

// diagonalise returns the eigenvalues, from the lowest up, and the eigenvectors of a small symmetric matrix.
func diagonalise(m *mat.Dense) ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(m.RawMatrix().Rows, m.RawMatrix().Data), true) {
		parallel.Must(fault.NotConverged("the levels near the Fermi level did not converge"))
	}
	vectors := new(mat.Dense)
	eigen.VectorsTo(vectors)
	return eigen.Values(nil), vectors
}

// rotate replaces a block with its product with a small square matrix, and zero vectors after that.
func (s *subspace) rotate(b *tiled.Block, by *mat.Dense) {
	count, _ := by.Dims()
	clear(s.spare.Values)
	for i := range b.Rows() {
		for k, x := range b.Row(i)[:count] {
			floats.AddScaled(s.spare.Row(i)[:count], x, by.RawRowView(k))
		}
	}
	*b, s.spare = s.spare, *b
}
