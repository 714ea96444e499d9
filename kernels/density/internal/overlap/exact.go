package overlap

import (
	"hash/maphash"
	"math"
	"slices"
	"sort"
	"unsafe"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/dense"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// leastExactEigenvalue is the eigenvalue under which an overlap with a diagonal of ones counts as singular.
const leastExactEigenvalue = 1e-12

// Exact is a dense Z with ZᴴSZ = I to rounding. Its zero value is ready to use.
//
// Z is DWᴴ. The diagonal D, of powers of two, brings the diagonal of S near 1 without rounding. W is the inverse of
// the Cholesky factor of DSD. Where directions are dropped, its rows are instead the other eigenvectors, each over
// the root of its eigenvalue (Löwdin's canonical orthogonalisation).
type Exact struct {
	team *parallel.Team
	// width tells the vector path, on which the last bits of Z depend.
	width int

	w      dense.ComplexFactor
	scales []float64 // D, or nil for the identity
	roots  []float64 // of the diagonal of DSD
	least  float64
	reused bool

	// These tell an unchanged problem.
	seed        maphash.Seed
	fingerprint [4]uint64
	sample      []float64
	cutoff      float64
}

// Factor finds Z for a canonical, Hermitian s, unless it has that of the same s and cutoff. Either way, Z is counted
// in the team's budget, and the other methods run on that team. A positive cutoff drops the eigenvectors of s whose
// eigenvalues are under it. isComplex asks for a complex Z, which a complex s or H needs.
func (e *Exact) Factor(
	team *parallel.Team, engine *dense.Engine, s *sparse.Matrix, cutoff float64, isComplex bool,
) (err error) {
	defer func() {
		if err != nil {
			e.Free()
		}
	}()
	defer parallel.Recover(&err)
	if e.Holds(s, cutoff) && e.w.IsComplex() == isComplex && e.width == engine.Loops.Double.Width {
		if e.team.Budget != team.Budget {
			e.team = nil
			parallel.Must(team.Budget.Reserve(e.bytes(), dense.Purpose))
		}
		e.team, e.reused = team, true
		return nil
	}
	if e.team != nil && e.team.Budget == team.Budget {
		e.Free()
	}
	// The array of the last factor serves again, as it does at each step of a simulation.
	n, array, bytes := s.Rows, e.w.Array(), e.bytes()
	if *e = (Exact{}); cap(array.Re) == dense.Elements(n, n) && isComplex == (array.Im != nil) {
		parallel.Must(team.Budget.Reserve(bytes, dense.Purpose))
	} else {
		array = dense.NewComplex(team, n, n, isComplex).Array()
	}
	w := array.Shaped(n, n).As(dense.Lower)
	*e = Exact{team: team, width: engine.Loops.Double.Width, w: w, seed: maphash.MakeSeed(), cutoff: cutoff}
	return e.factorAnew(engine, s)
}

// Remember lets later calls know s, which Factor has just been given. Without it, Factor always begins anew.
func (e *Exact) Remember(s *sparse.Matrix) {
	if !e.reused {
		e.fingerprint, e.sample = exactFingerprint(e.seed, s), exactSample(s)
	}
}

func (e *Exact) bytes() float64 { return 8 * float64(cap(e.w.Re.Data)+cap(e.w.Im.Data)) }

// Holds reports whether Factor would have nothing to do.
func (e *Exact) Holds(s *sparse.Matrix, cutoff float64) bool {
	return e.Resembles(s, cutoff) && e.fingerprint == exactFingerprint(e.seed, s)
}

// Resembles is a quick guess at Holds, from a few elements of s.
func (e *Exact) Resembles(s *sparse.Matrix, cutoff float64) bool {
	return e.team != nil && e.w.Re.Cols == s.Rows && e.cutoff == cutoff && slices.Equal(e.sample, exactSample(s))
}

func exactSample(s *sparse.Matrix) (sample []float64) {
	const count = 64
	sample = append(make([]float64, 0, 2*count+1), float64(s.NNZ()))
	for _, part := range [...][]float64{s.Values, s.Imaginary} {
		for k := range min(count, len(part)) {
			sample = append(sample, part[k*len(part)/min(count, len(part))])
		}
	}
	return sample
}

// Reused reports whether the last Factor kept the Z that it had.
func (e *Exact) Reused() bool { return e.reused }

// Free forgets Z, and returns its memory to the budget of the last Factor.
func (e *Exact) Free() {
	if e.team != nil {
		e.w.Free(e.team.Budget)
	}
	*e = Exact{}
}

// Recycle offers the memory of Z, which must not be used again, to later calls.
func (e *Exact) Recycle() { e.w.Array().Recycle() }

// Least returns an estimate, from above, of the least eigenvalue of what is kept of S, once its diagonal is 1.
func (e *Exact) Least() float64 { return e.least }

// Dropped returns the number of directions under the cutoff.
func (e *Exact) Dropped() int { return e.w.Re.Cols - e.w.Re.Rows }

// exactFingerprint hashes a matrix, which takes less time and memory than keeping a copy to compare with.
func exactFingerprint(seed maphash.Seed, s *sparse.Matrix) [4]uint64 {
	return [4]uint64{
		exactHash(seed, s.Offsets), exactHash(seed, s.Indices), exactHash(seed, s.Values), exactHash(seed, s.Imaginary),
	}
}

func exactHash[T int32 | int64 | float64](seed maphash.Seed, x []T) uint64 {
	start := (*byte)(unsafe.Pointer(unsafe.SliceData(x)))
	return maphash.Bytes(seed, unsafe.Slice(start, len(x)*int(unsafe.Sizeof(x[0]))))
}

func (e *Exact) factorAnew(engine *dense.Engine, s *sparse.Matrix) error {
	const (
		indefinite = "the overlap matrix is not positive definite"
		singular   = "the overlap matrix is singular or nearly so"
		wayOut     = "remove the linearly dependent basis functions, or set overlap_cutoff"
	)
	diagonal := make([]float64, s.Rows)
	for i := range diagonal {
		columns, values := s.Row(i)
		if k, found := slices.BinarySearch(columns, int32(i)); found {
			diagonal[i] = values[k]
		}
		if diagonal[i] <= 0 {
			return fault.Invalid("%s: it has %v on the diagonal, in row %d (counting from 1)",
				indefinite, diagonal[i], i+1)
		}
	}
	e.chooseScales(diagonal)
	// S − cutoff has a Cholesky factor just if nothing is to be dropped, which costs far less than the eigenvalues.
	if e.cutoff > 0 && !e.choleskyShifted(engine, s, func(i int) float64 { return -e.cutoff / diagonal[i] }) {
		if err := e.dropDirections(engine, s); err != nil {
			return err
		}
	} else if !e.choleskyShifted(engine, s, func(int) float64 { return 0 }) {
		if e.choleskyShifted(engine, s, func(int) float64 { return 1e-9 }) {
			return fault.Invalid("%s: it has no Cholesky factor; %s", singular, wayOut)
		}
		return fault.Invalid("%s: it has a negative eigenvalue; check its signs and both of its triangles, "+
			"cut off less of it, or set overlap_cutoff", indefinite)
	}
	if e.least = e.estimateLeast(engine); !(e.least >= leastExactEigenvalue) {
		if e.cutoff > 0 {
			return fault.Invalid("%s: it keeps an eigenvalue under %.0e; raise overlap_cutoff",
				singular, leastExactEigenvalue)
		}
		return fault.Invalid("%s: it has an eigenvalue under %.0e; %s", singular, leastExactEigenvalue, wayOut)
	}
	return nil
}

func (e *Exact) chooseScales(diagonal []float64) {
	scales := make([]float64, len(diagonal))
	e.roots = make([]float64, len(diagonal))
	for i, element := range diagonal {
		root := math.Sqrt(element)
		if scales[i] = 1 / dense.PowerOfTwo(root*math.Sqrt2); scales[i] != 1 {
			e.scales = scales
		}
		e.roots[i] = root * scales[i]
	}
}

// choleskyShifted sets W for an S whose diagonal elements have each grown by some fraction, if it can.
func (e *Exact) choleskyShifted(engine *dense.Engine, s *sparse.Matrix, fraction func(i int) float64) bool {
	unit := engine.Load(e.w.Complex, s, e.scales)
	engine.EachRow(s.Rows, func(i int) {
		if unit != 1 {
			engine.ScaleRow(e.w.Complex, i, unit)
		}
		e.w.Re.Row(i)[i] *= 1 + fraction(i)
	})
	return engine.InvertFactor(e.w.Complex)
}

// dropDirections sets W from the eigenvectors of S as it was given.
func (e *Exact) dropDirections(engine *dense.Engine, s *sparse.Matrix) error {
	n, phase := s.Rows, e.team.Phase()
	defer phase.Close()
	work := engine.NewWorkspace(phase, n, e.w.IsComplex())
	unit := engine.Load(work.Matrix.Shaped(n, n), s, nil)
	spectrum := engine.Diagonalise(work, n)
	dropped := sort.Search(n, func(i int) bool { return spectrum.Values[i]*unit >= e.cutoff })
	if dropped == n {
		return fault.Invalid("overlap_cutoff is %v, above every eigenvalue of the overlap matrix; the largest is %.3g",
			e.cutoff, spectrum.Values[n-1]*unit)
	}
	vectors := spectrum.Vectors(engine, dropped, n)
	for part := range e.w.Parts {
		clear(part.Data) // the failed factor may have overflowed
	}
	e.w = e.w.Array().Shaped(n-dropped, n).As(dense.Full)
	engine.EachRow(e.w.Re.Rows, func(i int) {
		factor := 1 / math.Sqrt(spectrum.Values[dropped+i]*unit)
		e.w.CopyRow(vectors, i, n)
		for part := range e.w.Parts {
			for j, x := range part.Row(i) {
				part.Row(i)[j] = x * factor / e.scaleOf(j)
			}
		}
	})
	return nil
}

func (e *Exact) scaleOf(i int) float64 {
	if e.scales == nil {
		return 1
	}
	return e.scales[i]
}

// estimateLeast runs the power method on S⁻¹, for the S with a diagonal of ones. That is RWᴴWR, with the roots in R.
func (e *Exact) estimateLeast(engine *dense.Engine) float64 {
	const steps = 6
	n, largest := len(e.roots), 1.0
	x := dense.Array{Re: dense.Probe(n)}
	y := dense.Array{Re: make([]float64, len(x.Re))}
	if e.w.IsComplex() {
		x.Im, y.Im = make([]float64, len(x.Re)), make([]float64, len(x.Re))
	}
	timesRoots := func(x []float64, divisor float64) (squares float64) {
		for j := range min(len(x), n) {
			x[j] *= e.roots[j] / divisor
			squares += x[j] * x[j]
		}
		return squares
	}
	for range steps {
		timesRoots(x.Re, largest)
		timesRoots(x.Im, largest)
		e.ApplyInverse(engine, y, x)
		x, y = y, x
		largest = math.Sqrt(timesRoots(x.Re, 1) + timesRoots(x.Im, 1))
		parallel.Must(e.team.Poll())
	}
	return 1 / largest
}
