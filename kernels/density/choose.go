package density

import (
	"errors"

	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/sp2"
	"github.com/qmdgraph/qmdgraph/kernels/internal/panel"
)

const (
	// Up to mostForDense orbitals, the exact answer costs about the same.
	mostForDense = 128
	// Up to mostForFallback, Auto can afford to look for a small gap with Dense.
	mostForFallback = 1024
)

func (c *call) method() Method {
	switch method := c.options.Method; {
	case method == Auto:
		return c.fasterMethod()
	case method == Graph && c.kT > 0:
		return Sparse
	default:
		return method
	}
}

// fasterMethod is nearly always Sparse, which skips small products and works
// in single precision even when P has no zeros. A fine threshold rules out both.
func (c *call) fasterMethod() Method {
	n := float64(c.h.N)
	filled := float64(c.h.Rows.NNZ()) / (n * n)
	switch threshold := c.options.Threshold; {
	case c.h.Group != nil:
		return Sparse
	case n <= mostForDense:
		return Dense
	case !c.denseFits():
		return Sparse
	case threshold == 0, threshold < sp2.LeastSingleTolerance && filled > 0.5:
		return Dense
	}
	return Sparse
}

func (c *call) denseFits() bool { return c.h.Team.Budget.Check(panel.Bytes(c.h.N), "") == nil }

// fallsBack reports whether Dense should take over from a method that ended so.
func (c *call) fallsBack(method Method, err error) bool {
	return c.options.Method == Auto && method == Sparse && c.kT == 0 && errors.Is(err, kernels.ErrNotConverged) &&
		c.h.Group == nil && c.h.N <= mostForFallback && c.denseFits()
}

// threshold returns the size under which a method drops elements.
func (c *call) threshold(method Method) float64 {
	if method == Dense {
		return 0
	}
	return c.options.Threshold
}
