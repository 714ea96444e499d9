package density

import (
	"math"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/comm"
)

// Method names a way to compute the density matrix.
type Method string

// The methods.
const (
	// Auto picks the faster of Sparse and Eigen, and the other if that one cannot give the answer.
	Auto Method = "auto"
	// Dense keeps every element, and is exact to rounding.
	Dense Method = "dense"
	// Sparse drops what is under the threshold.
	Sparse Method = "sparse"
	// Graph partitions the graph of P, and runs dense SP2 on each core with its
	// halo. Where a temperature matters, it diagonalises those blocks.
	Graph Method = "graph"
	// Eigen diagonalises H. It needs no gap, and is the fastest where P is full.
	Eigen Method = "eigen"
)

// Smearing names an occupation function of x = (level − μ) ÷ KT.
type Smearing string

// The smearings.
const (
	// Fermi is 1 ÷ (1 + exp x), the physical one.
	Fermi Smearing = "fermi"
	// Gaussian is erfc(x) ÷ 2.
	Gaussian Smearing = "gaussian"
	// MethfesselPaxton is that with the correction of first order.
	MethfesselPaxton Smearing = "methfessel-paxton"
	// Cold is Marzari and Vanderbilt's, which is never negative.
	Cold Smearing = "cold"
)

// Options says how to solve. Start from [DefaultOptions].
type Options struct {
	Method Method
	// Threshold is the size under which elements of P may be dropped, from 0
	// to 0.01. Dense drops nothing.
	Threshold float64
	// KT is the electronic temperature, in the unit of H; 0 gives a projector.
	KT float64
	// Parts is the number of blocks for Graph, none empty; 0 lets it choose.
	Parts int
	// EnergyWeighted asks for Result.EnergyWeighted.
	EnergyWeighted bool
	// Seed picks the start vector from which the spectrum is bounded, and the partition.
	Seed uint64
	// Comm, unless it is nil, shares the work among ranks. Each gives its rows of H and S, which follow
	// those of the rank before and have all n columns, and gets the same rows of P. There is no Dense.
	Comm comm.Comm

	kernels.Resources

	// OverlapCutoff, unless it is 0, drops the eigenvectors of S whose eigenvalues are under it.
	OverlapCutoff float64
	// ChemicalPotential fixes μ, in the unit of H, where System.Occupied is NaN. Otherwise it is NaN itself.
	ChemicalPotential float64
	// Smearing is how occupations fall from 1 to 0 at μ, over a width of KT.
	Smearing Smearing
	// Pattern gives P and the energy-weighted matrix on exactly the entries that H or S lists.
	Pattern bool
	// Levels asks for the table "levels", with so many on each side of μ.
	Levels int
	// DOS, unless it is 0, asks for the table "dos". It is the standard deviation
	// of the Gaussian that broadens each level, in the unit of H.
	DOS float64
	// Atoms asks for the tables "populations" and "bond_orders". It has the atom of each
	// orbital, from 0; of all orbitals, also across ranks.
	Atoms []int32
	// Initial, unless it is nil, is the partition for Graph: the block whose core has each orbital, from 0.
	// Across ranks, each gives those of all orbitals, or of its own rows.
	Initial []int32
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options {
	return Options{Method: Auto, Threshold: 1e-5, ChemicalPotential: math.NaN(), Smearing: Fermi}
}

const mostThreshold = 0.01

// smearings are in the order of their numbers in package fermi.
var smearings = []Smearing{Fermi, Gaussian, MethfesselPaxton, Cold}

func (o *Options) check() error {
	if _, err := fault.OneOf("method", o.Method, Auto, Eigen, Dense, Sparse, Graph); err != nil {
		return err
	}
	if o.Comm != nil && o.Method == Dense {
		return fault.Invalid("method is dense, which does not run across ranks; use sparse, or eigen")
	}
	if !(o.KT >= 0) || math.IsInf(o.KT, 0) {
		return fault.Invalid("kt is %v; it must be 0 or more, in the unit of H", o.KT)
	}
	if !(o.OverlapCutoff >= 0) || math.IsInf(o.OverlapCutoff, 0) {
		return fault.Invalid("overlap_cutoff is %v; it must be 0 or more", o.OverlapCutoff)
	}
	if _, err := fault.OneOf("smearing", o.Smearing, smearings...); err != nil && o.Smearing != "" {
		return err
	}
	if math.IsInf(o.ChemicalPotential, 0) {
		return fault.Invalid("chemical_potential is %v; it must be finite", o.ChemicalPotential)
	}
	if o.Levels < 0 {
		return fault.Invalid("levels is %d; it must be 0 or more", o.Levels)
	}
	if !(o.DOS >= 0) || math.IsInf(o.DOS, 0) {
		return fault.Invalid("dos is %v; it must be a broadening in the unit of H, or 0", o.DOS)
	}
	if o.Parts < 0 || o.Parts > 0 && o.Method != Graph {
		return fault.Invalid("parts is %d; it must be 0 or, for method graph alone, more", o.Parts)
	}
	if o.Initial != nil && o.Method != Graph {
		return fault.Invalid("initial is a partition, which only method graph takes; the method is %s", o.Method)
	}
	if !(o.Threshold >= 0 && o.Threshold <= mostThreshold) {
		return fault.Invalid("threshold is %v; it must be from 0 to %v", o.Threshold, mostThreshold)
	}
	return nil
}
