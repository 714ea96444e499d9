package density

import (
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels"
)

// Method names a way to square the matrix.
type Method string

// The methods.
const (
	// Auto picks the faster of the others.
	Auto Method = "auto"
	// Dense keeps every element, and is exact to rounding.
	Dense Method = "dense"
	// Sparse drops what is under the threshold.
	Sparse Method = "sparse"
)

// Options says how to solve. Start from [DefaultOptions].
type Options struct {
	Method Method
	// Threshold is the size under which elements of P may be dropped, from 0
	// to 0.01. Dense drops nothing.
	Threshold float64
	// Seed picks the start vector from which the spectrum is bounded.
	Seed uint64

	kernels.Resources
}

// DefaultOptions returns the defaults of every language.
func DefaultOptions() Options {
	return Options{Method: Auto, Threshold: 1e-5}
}

const mostThreshold = 0.01

func (o *Options) check() error {
	if o.Method != Auto && o.Method != Dense && o.Method != Sparse {
		return fault.Invalid("method is %q; it must be auto, dense or sparse", o.Method)
	}
	if !(o.Threshold >= 0 && o.Threshold <= mostThreshold) {
		return fault.Invalid("threshold is %v; it must be from 0 to %v", o.Threshold, mostThreshold)
	}
	return nil
}
