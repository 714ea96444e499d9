package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// scratch returns one of the siblings of the solver's tiles that hold nothing between uses.
func (c *call) scratch(i int) *tiled.Matrix {
	s := c.solver
	for len(s.spare) <= i {
		s.spare = append(s.spare, s.tiles.Sibling())
	}
	return s.spare[i]
}

// threshold returns the size under which a method drops elements.
func (c *call) threshold(method Method) float64 {
	if method == Dense {
		return 0
	}
	return c.options.Threshold
}

// tolerance returns what a product may skip if no later round mends its bias.
func (c *call) tolerance(method Method) float64 {
	return min(max(c.threshold(method)/30, leastTolerance/10), 1e-5)
}

// must returns the moments of a matrix, or ends the call.
func must(moments quadratic.Moments, err error) quadratic.Moments {
	parallel.Must(limitAdvice(err))
	return moments
}

// precision says whether tiles are float32.
type precision bool

const single, double precision = true, false

// load sets x to matrix ÷ unit.
func (in precision) load(x *tiled.Matrix, matrix *sparse.Matrix, unit, drop float64) quadratic.Moments {
	return must(x.Load(matrix, quadratic.Start{Width: -unit}, drop, bool(in)))
}

// loadIdentity sets x to a multiple of the n x n identity.
func (in precision) loadIdentity(x *tiled.Matrix, n int, multiple float64) {
	empty := &sparse.Matrix{Rows: n, Cols: n, Offsets: make([]int64, n+1)}
	must(x.Load(empty, quadratic.Start{Zero: multiple, Width: 1}, 0, bool(in)))
}

// convert puts x in the precision.
func (in precision) convert(x *tiled.Matrix) {
	if in == single {
		parallel.Must(x.Narrow())
	} else {
		parallel.Must(x.Widen())
	}
}

// export returns x × unit, without the elements of x under threshold.
func (c *call) export(x *tiled.Matrix, unit, threshold float64) *sparse.Matrix {
	m, err := x.Export(threshold)
	parallel.Must(limitAdvice(err))
	for k := 0; unit != 1 && k < len(m.Values); k++ {
		m.Values[k] *= unit
	}
	return m
}

// sandwich returns left·x·right, which must be symmetric, in a scratch matrix.
func (c *call) sandwich(left, x, right *tiled.Matrix, tolerance float64) *tiled.Matrix {
	sandwichInto(c.scratch(0), left, x, right, quadratic.Step{Square: 1}, tolerance)
	return c.scratch(0)
}

func sandwichInto(out, left, x, right *tiled.Matrix, step quadratic.Step, tolerance float64) quadratic.Moments {
	must(out.Multiply(tiled.Product{Left: x, Right: right, Step: quadratic.Step{Square: 1}, Skip: tolerance, Drop: tolerance, General: true}))
	return must(out.Multiply(tiled.Product{Left: left, Right: out, Step: step, Skip: tolerance, Drop: tolerance}))
}

// unit returns a unit in which no element is above 1, and the share of it that
// the bands are wide.
func (p *problem) unit() (unit, bands float64) {
	_, exponent := math.Frexp(max(p.largestDiagonal, p.largestCoupling))
	if unit = math.Ldexp(1, exponent); p.bandWidth == 0 {
		return unit, 1e-3
	}
	return unit, min(p.bandWidth/unit, 1)
}

// inTiles puts the P of a result in the solver's tiles, in double precision.
func (p *problem) inTiles(r *Result) quadratic.Moments {
	if r.Matrix != nil {
		return double.load(p.solver.tiles, r.Matrix, 1, 0)
	}
	parallel.Must(p.solver.tiles.Widen())
	return r.rounds[len(r.rounds)-1].Moments
}

// energyWeighted returns Σ f ε c cᵀ in a scratch matrix, and its unit. That is PH,
// since the two commute; for a projector, PHP is the same with a smaller error.
func (p *problem) energyWeighted(r *Result) (*tiled.Matrix, float64) {
	p.inTiles(r)
	unit, bands := p.unit()
	x, w, tolerance := p.solver.tiles, p.scratch(1), p.tolerance(r.Method)*bands
	must(p.loadInto(w, quadratic.Start{Width: -unit}, tolerance, double))
	if p.kT > 0 {
		must(w.Multiply(tiled.Product{Left: x, Right: w, Step: quadratic.Step{Square: 1}, Skip: tolerance, Drop: tolerance}))
	} else {
		sandwichInto(w, x, w, x, quadratic.Step{Square: 1}, tolerance)
	}
	return w, unit
}
