package density

import (
	"math"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/memory"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// call is what all steps of one solve share.
type call struct {
	team    *parallel.Team
	kernels tile.Kernels
	options Options
	solver  *Solver
	// A matrix has this rank's rows alone, from first on; firsts has that of each rank, and then n.
	group  *group.Group
	first  int
	firsts []int
}

// problem is a checked matrix, and what is known of it before SP2 begins.
type problem struct {
	*call
	name     string
	h        *sparse.Matrix // canonical; the caller's divided by 2^exponent
	exponent int
	n        int
	rows     []rowSummary
	outline  *outline // nil if h is whole
	// The largest sizes on and off the diagonal.
	largestDiagonal, largestCoupling float64

	// From fill. occupied is filling, rounded; kT is in the unit of h.
	filling, kT float64
	occupied    int

	// From analyse.
	lowest, highest float64 // bounds of the spectrum
	bandWidth       float64
	// scattered is the share of the couplings that lies between ranks.
	scattered float64
}

type rowSummary struct {
	diagonal float64
	// The largest size and the sum of the squares, off the diagonal.
	largest, squares float64
}

// asymmetry is how far H may be from symmetric, relative to its largest
// coupling: enough for single precision, or for seven printed digits.
const asymmetry = 1e-6

func (c *call) newProblem(name string, matrix *sparse.Matrix) (*problem, error) {
	h, err := csr.Canonical(c.team, c.ownRows(name, matrix))
	if err != nil {
		return nil, err
	}
	if h.Rows != h.Cols && c.group == nil || h.Cols == 0 {
		return nil, fault.Invalid("%s is %d x %d; it must be square, with at least one orbital", name, h.Rows, h.Cols)
	}
	p, err := c.describe(name, h)
	if err != nil {
		return nil, err
	}
	tolerance := max(asymmetry*p.largestCoupling, 1e-13*p.largestDiagonal)
	if err := p.checkSymmetric(tolerance); err != nil {
		return nil, err
	}
	return p, p.avoidOverflow()
}

// describe starts a problem on a matrix that is square and canonical.
func (c *call) describe(name string, h *sparse.Matrix) (p *problem, err error) {
	p = &problem{call: c, name: name, h: h, n: h.Cols}
	if p.rows, err = memory.Make[rowSummary](c.team.Budget, h.Rows, name); err != nil {
		return nil, err
	}
	return p, p.summarise()
}

func (p *problem) fill(occupied float64) error {
	// Hosts compute it as a filling times n, perhaps in single precision.
	whole := math.Round(occupied)
	isWhole := math.Abs(occupied-whole) <= min(1e-6*max(whole, 1), 0.05)
	p.filling, p.kT = occupied, math.Ldexp(p.options.KT, -p.exponent)
	if isWhole && (p.kT == 0 || whole == 0 || whole == float64(p.n)) {
		p.filling = whole
	}
	switch {
	case !(p.filling >= 0 && p.filling <= float64(p.n)):
		return fault.Invalid("occupied is %v; it must be from 0 to the %d orbitals (it counts doubly occupied orbitals: half the electrons)", occupied, p.n)
	case !isWhole && p.kT == 0:
		return fault.Invalid("occupied is %v; at zero temperature it must be a whole number (set kt or, for an odd number of electrons, solve each spin by itself)", occupied)
	case p.options.Parts > p.n:
		return fault.Invalid("parts is %d, but there are only %d orbitals", p.options.Parts, p.n)
	}
	p.occupied = int(whole)
	return nil
}

func (p *problem) summarise() error {
	err := p.team.Ranges(p.h.Rows, csr.Grain(p.h.Rows, p.h.NNZ()), func(_, begin, end int) error {
		for i := begin; i < end; i++ {
			columns, values := p.h.Row(i)
			p.rows[i] = summariseRow(int32(p.first+i), columns, values)
			if row := &p.rows[i]; math.IsNaN(row.diagonal*0 + row.largest*0) {
				return p.notFinite(p.first+i, columns, values)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, row := range p.rows {
		p.largestDiagonal, p.largestCoupling = max(p.largestDiagonal, math.Abs(row.diagonal)), max(p.largestCoupling, row.largest)
	}
	p.group.Max(&p.largestDiagonal, &p.largestCoupling)
	return nil
}

func summariseRow(i int32, columns []int32, values []float64) (row rowSummary) {
	var largest uint64 // as bits, in which NaN is larger than any number
	values = values[:len(columns)]
	for k, j := range columns {
		if j == i {
			row.diagonal = values[k]
			continue
		}
		largest = max(largest, math.Float64bits(values[k])<<1)
		row.squares += values[k] * values[k]
	}
	row.largest = math.Float64frombits(largest >> 1)
	return row
}

func (p *problem) notFinite(i int, columns []int32, values []float64) error {
	k := slices.IndexFunc(values, func(x float64) bool { return math.IsNaN(x * 0) })
	return fault.Invalid("%s has %v in row %d, column %d (counting from 1); every element must be finite", p.name, values[k], i+1, columns[k]+1)
}

func (p *problem) unsymmetric(i, j int, value, mirror float64) error {
	return fault.Invalid("%s is not symmetric: element (%d, %d) is %v but (%d, %d) is %v (counting from 1); "+
		"give both triangles (or mark a file of one triangle symmetric), or pass (H + H^T)/2", p.name, i+1, j+1, value, j+1, i+1, mirror)
}

// avoidOverflow rescales a Hamiltonian whose squares would leave the range of
// a float64. A power of two changes no digit.
func (p *problem) avoidOverflow() error {
	_, exponent := math.Frexp(max(p.largestDiagonal, p.largestCoupling))
	if -200 < exponent && exponent < 200 {
		return nil
	}
	scaled := *p.h
	var err error
	if scaled.Values, err = memory.Make[float64](p.team.Budget, p.h.NNZ(), "rescaling the Hamiltonian"); err != nil {
		return err
	}
	for k, value := range p.h.Values {
		scaled.Values[k] = math.Ldexp(value, -exponent)
	}
	p.h, p.exponent, p.largestDiagonal, p.largestCoupling = &scaled, exponent, 0, 0
	return p.summarise()
}

func (p *problem) inCallersUnit(energy float64) float64 { return math.Ldexp(energy, p.exponent) }
