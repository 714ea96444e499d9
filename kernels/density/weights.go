package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/fermi"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/placement"
)

// expandChannels expands the sum of the channels. That counts every orbital alike, which is all there is to do if the
// weights are equal. If they are not, it is still right at once for an insulator with as many bands in each channel.
func (c *call) expandChannels(method Method) (*Result, error) {
	_, equalWeights := c.set.RowWeight()
	for tried := []float64{}; !slices.Contains(tried, c.occupied) && len(tried) < 20; {
		tried = append(tried, c.occupied)
		r, err := c.expandSum(method)
		if err != nil || equalWeights {
			return r, err
		}
		isProjector := c.filling.KT == 0 || math.Abs(r.Entropy) < fermi.NoEntropy
		missing := c.missing(r)
		switch {
		case isProjector && !(math.Abs(missing) > c.leastWeight()/100):
			c.scaleCount(r, missing)
			return r, nil
		case c.filling.KT > 0:
			return c.searchPotential(method, r)
		}
		rowWeight, _ := c.set.RowWeight()
		copies := float64(c.set.Copies)
		levels := math.Copysign(max(math.Round(math.Abs(missing)/rowWeight/copies), 1), missing)
		c.occupied = min(max(c.occupied+copies*levels, 0), float64(c.sum.H.N))
	}
	return nil, fault.NotConverged("no gap at the Fermi level: with these weights, "+
		"no whole levels hold %v occupied orbitals; check occupied, or set kt", c.filling.Count)
}

// expandSum returns the matrices of the channels, and figures for the mean weight.
func (c *call) expandSum(method Method) (*Result, error) {
	r, err := c.expandSmoothly(method)
	if err != nil {
		return nil, err
	}
	rowWeight, _ := c.set.RowWeight()
	r.Entropy *= rowWeight
	r.IdempotencyError *= rowWeight
	r.Matrices, r.EnergyWeightedMatrices = c.sum.Split(r.Matrix), c.sum.Split(r.EnergyWeighted)
	if len(c.set.List) > 1 || c.set.Copies > 1 {
		r.Blocks = nil
	}
	if r.Matrices[0] != r.Matrix || rowWeight != 1 {
		r.tracesOf = nil
	}
	return r, nil
}

// missing returns the electrons that a result lacks; NaN if μ is fixed.
func (c *call) missing(r *Result) float64 { return c.filling.Count - c.set.Measure(r.Matrices).Count }

func (c *call) leastWeight() float64 {
	least := math.Inf(1)
	for _, channel := range c.set.List {
		least = min(least, channel.Weight)
	}
	return least
}

// scaleCount makes up what little a result is missing.
func (c *call) scaleCount(r *Result, missing float64) {
	for _, p := range r.Matrices {
		if c.filling.Count > 0 {
			operator.Scale(c.sum.H.Team, p, c.filling.Count/(c.filling.Count-missing))
		}
	}
}

// searchPotential fills the channels one by one to a μ, and moves that until their count is right.
// It starts from the result for their sum, whose table of states it keeps.
func (c *call) searchPotential(method Method, start *Result) (*Result, error) {
	search := fermi.Search{Potential: start.ChemicalPotential, KT: c.filling.KT}
	enough := max(c.threshold(method), 1e-11) * max(10*c.leastWeight(), c.filling.Count/10)
	for range 60 {
		r, err := c.expandEach(method, search.Potential)
		if err != nil {
			return nil, err
		}
		r.dos = start.dos
		missing := c.missing(r)
		if !(math.Abs(missing) > enough) {
			c.scaleCount(r, missing)
			return r, nil
		}
		search.Step(missing, r.IdempotencyError)
		c.discard(r)
	}
	return nil, fault.NotConverged("no chemical potential gives %v occupied orbitals; lower the threshold", c.filling.Count)
}

// expandEach fills each channel by itself to a fixed μ.
func (c *call) expandEach(method Method, potential float64) (*Result, error) {
	all := &Result{Method: method, Parts: 1, HOMO: math.NaN(), LUMO: math.NaN(), ChemicalPotential: potential}
	if c.warm.ofChannels == nil {
		c.warm.ofChannels = make([]placement.State, len(c.set.List))
	}
	for k := range c.set.List {
		one := *c
		one.keep, one.warm, one.set = false, new(warmState), c.set.Only(k)
		given := one.set.Sum()
		one.sum, _ = c.warm.ofChannels[k].Place(given, c.options.Seed)
		one.occupied, one.filling.Count, one.filling.Potential = math.NaN(), math.NaN(), potential
		one.options.Levels, one.options.DOS = 0, 0
		one.warm.tiling.Begin(one.sum.H.Layout, c.kernels, false, nil)
		r, err := one.expandSum(method)
		one.warm.tiling.Free()
		placement.Free(given, one.sum)
		if err != nil {
			return nil, err
		}
		all.Matrices = append(all.Matrices, r.Matrices...)
		all.EnergyWeightedMatrices = append(all.EnergyWeightedMatrices, r.EnergyWeightedMatrices...)
		all.rounds = append(all.rounds, r.rounds...)
		all.warnings = append(all.warnings, r.warnings...)
		all.Entropy += r.Entropy
		all.IdempotencyError += r.IdempotencyError
		if r.Method != method {
			all.Method = r.Method
		}
	}
	return all, nil
}

// discard returns the memory of a result that is not the answer.
func (c *call) discard(r *Result) {
	for _, m := range slices.Concat(r.Matrices, r.EnergyWeightedMatrices) {
		csr.Free(c.sum.H.Team.Budget, m)
	}
}
