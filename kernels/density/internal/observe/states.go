package observe

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/spectrum"
	"github.com/qmdgraph/qmdgraph/kernels/internal/quadratic"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tiled"
)

const (
	// mostExact is the size up to which every orbital has its own vector.
	mostExact = 256
	// noiseOverPeak bounds the standard deviation that random vectors leave, as a share of the peak.
	noiseOverPeak = 0.0125
	// The Chebyshev coefficient k of a Gaussian falls as exp(−(k·broadening ÷ radius)² ÷ 2). The series
	// ends where that is 1e-8 in an exact table, and 3e-4 in one that has noise anyway.
	exactSeries, noisySeries = 6, 4
	mostMoments              = 200_000
)

// DensityOfStates returns Σ weight × Gaussian(E − level) for the levels of h, in its unit of energy.
// weights has one for each of this rank's rows, or is nil for all 1; h couples only rows of equal weight.
//
// It uses the moments Tr Tₖ(H) of Weiße, Wellein, Alvermann and Fehske, "The kernel polynomial method" (2006),
// with the Gaussian's own series in place of a damping kernel. The traces come from probing vectors: each
// orbital is in just one, with a random sign, so with as many vectors as orbitals they are exact. Each eight
// vectors cost (width of the spectrum ÷ broadening) products, and a larger system needs fewer vectors.
func DensityOfStates(h *operator.Matrix, bounds spectrum.Range, space *tiled.Space, weights []float64,
	broadening float64, seed uint64,
) Histogram {
	checkBroadening(broadening)
	centre, radius := (bounds.Lowest+bounds.Highest)/2, bounds.Width()/2+broadening/4
	vectors, series, drop := tiled.Lanes, float64(noisySeries), 1e-3*broadening/radius
	if h.N <= mostExact {
		vectors, series, drop = h.N, exactSeries, 0
	}
	if !(exactSeries*radius/broadening < mostMoments) {
		parallel.Must(fault.Limit("the broadening of the density of states is %.3g of the width of the spectrum, "+
			"which would take a series of over %d terms; raise it, or use method eigen",
			broadening/bounds.Width(), mostMoments))
	}
	work := h.Team.Phase()
	defer work.Close()
	x := space.New()
	defer x.Release()
	h.Load(x, quadratic.Start{Zero: centre, Width: -radius}, drop, drop > 1e-6)
	p := probes{h: h, x: x.Operator(work), v: space.NewBundle(work, tiled.Lanes), weights: weights, seed: seed}
	moments := parallel.Make[float64](work, 2*int(series*radius/broadening/2)+8, dosPurpose)
	for {
		p.measure(moments, vectors)
		levels, shares := quadrature(work, moments)
		floats.Scale(radius, levels)
		floats.AddConst(centre, levels)
		table := Broaden(h.Team, levels, shares, broadening)
		needed := p.vectorsFor(floats.Max(table.Density) * broadening)
		if vectors >= h.N || !(needed > float64(vectors)) {
			table.removeRipples()
			return table
		}
		memory.Free(h.Team.Budget, &table.Energies)
		memory.Free(h.Team.Budget, &table.Density)
		// Noise has made the peak seem higher than it is.
		vectors = min(int(min(1.2*needed, float64(h.N))/tiled.Lanes+1)*tiled.Lanes, h.N)
	}
}

// probes takes the weighted traces of polynomials of x, which is h mapped into [−1, 1].
type probes struct {
	h       *operator.Matrix
	x       tiled.Operator
	v       *tiled.Bundle
	weights []float64
	seed    uint64
}

func (p *probes) weight(row int) float64 {
	if p.weights == nil {
		return 1
	}
	return p.weights[row]
}

// measure sets the moments, from some number of vectors. Each run of that many orbitals is dealt out
// among them, from a random one on, so that the period of a crystal cannot fall in step.
func (p *probes) measure(moments []float64, vectors int) {
	clear(moments)
	for first := 0; first < vectors; first += tiled.Lanes {
		p.h.Team.SetStage("density of states", float64(first)/float64(vectors))
		p.v.Fill(func(orbital int, elements []float64) {
			offset := int(p.random(2*(orbital/vectors)) % uint64(vectors))
			if lane := (orbital+offset)%vectors - first; 0 <= lane && lane < tiled.Lanes {
				sign := 1 - 2*float64(p.random(2*orbital+1)>>63)
				elements[lane] = sign * math.Sqrt(p.weight(orbital-p.h.First))
			}
		})
		p.x.Moments(moments, p.v)
	}
	if !(floats.Norm(moments, math.Inf(1)) <= 1.01*moments[0]) || floats.HasNaN(moments) {
		parallel.Must(fault.NotConverged("a level lies outside the bounds of the spectrum, so the density of states " +
			"diverged; try another seed, or use method eigen"))
	}
}

// random returns bits that depend only on the seed and a key, and so not on the ranks.
func (p *probes) random(key int) uint64 {
	const golden = 0x9e3779b97f4a7c15 // spreads consecutive keys over all bits
	return rand.NewPCG(p.seed, uint64(key)*golden).Uint64()
}

// vectorsFor returns how many vectors a table needs whose peak, times the broadening, is given. The variance at
// E is at most 2·Σ (weight × Gaussian)² ÷ vectors, which is about weight × density ÷ (√π × broadening × vectors).
func (p *probes) vectorsFor(peak float64) float64 {
	heaviest := 0.0
	for row := range p.h.Rows.Rows {
		heaviest = max(heaviest, p.weight(row))
	}
	p.h.Group.Max(&heaviest)
	return heaviest / (math.SqrtPi * peak * noiseOverPeak * noiseOverPeak)
}

// quadrature returns points of [−1, 1] and weights, some negative, that have the given Chebyshev moments.
// Any function that so many terms describe has the same sum over them as over the true levels.
func quadrature(team *parallel.Team, moments []float64) (points, weights []float64) {
	intervals := 1 << bits.Len(uint(len(moments)))
	parallel.Must(team.Budget.Reserve(64*float64(intervals), dosPurpose))
	points, weights = make([]float64, intervals+1), make([]float64, intervals+1)
	copy(weights, moments)
	fourier.NewDCT(intervals+1).Transform(weights, weights)
	floats.Scale(1/float64(intervals), weights)
	weights[0] /= 2
	weights[intervals] /= 2
	for j := range points {
		points[j] = math.Cos(math.Pi * float64(j) / float64(intervals))
	}
	return points, weights
}

// removeRipples clears the slightly negative values that the end of the series leaves in a gap, and keeps the integral.
func (t Histogram) removeRipples() {
	before := floats.Sum(t.Density)
	for i, density := range t.Density {
		t.Density[i] = max(density, 0)
	}
	if before > 0 {
		floats.Scale(before/floats.Sum(t.Density), t.Density)
	}
}
