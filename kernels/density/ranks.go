package density

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const sharing = "sharing rows among ranks"

// meet checks that the ranks ask the same, finds where each one's rows begin, and returns that as text.
func (c *call) meet(system *System) string {
	if c.group == nil {
		return ""
	}
	if system.Hamiltonian == nil || system.Hamiltonian.Rows < 0 {
		parallel.Must(fault.Invalid("there is no Hamiltonian; a rank with no rows gives an empty one"))
	}
	if o := &c.options; !c.group.Same(system.Occupied, system.Overlap == nil, o.Method, o.Threshold, o.KT, o.Parts, o.EnergyWeighted, c.solver.once) {
		parallel.Must(fault.Invalid("the ranks differ in occupied or in an option; occupied is that of the whole system"))
	}
	c.firsts = c.group.Starts(system.Hamiltonian.Rows)
	c.first = c.firsts[c.group.Rank()]
	return fmt.Sprint(c.group.Rank(), c.firsts)
}

// ownRows checks the shape of a rank's rows. A caller that cannot know n gives csr.MaxRows for the columns.
func (c *call) ownRows(name string, m *sparse.Matrix) *sparse.Matrix {
	if c.group == nil {
		return m
	}
	n, rows, own := c.firsts[c.group.Size()], c.firsts[c.group.Rank()+1]-c.first, *m
	if m.Rows != rows || m.Cols != n && m.Cols != csr.MaxRows && rows > 0 {
		parallel.Must(fault.Invalid("%s is %d x %d here, but this rank has %d of the %d rows of all ranks", name, m.Rows, m.Cols, rows, n))
	}
	own.Cols = n
	return &own
}

// ownBlock returns the square part of a rank's rows that lies in its own columns. The values may be nil.
func (c *call) ownBlock(m *sparse.Matrix) *sparse.Matrix {
	if c.group == nil {
		return m
	}
	block := &sparse.Matrix{
		Rows: m.Rows, Cols: m.Rows, Offsets: parallel.Make[int64](c.team, m.Rows+1, sharing),
		Indices: parallel.Make[int32](c.team, len(m.Indices), sharing)[:0], Values: parallel.Make[float64](c.team, len(m.Values), sharing)[:0],
	}
	for i := range m.Rows {
		for k := m.Offsets[i]; k < m.Offsets[i+1]; k++ {
			if j := m.Indices[k] - int32(c.first); uint(j) < uint(m.Rows) {
				if block.Indices = append(block.Indices, j); m.Values != nil {
					block.Values = append(block.Values, m.Values[k])
				}
			}
		}
		block.Offsets[i+1] = int64(len(block.Indices))
	}
	return block
}

// shareOutside compares the sizes of the elements in the ranks' own blocks with those of all.
func (c *call) shareOutside(block, rows *sparse.Matrix) float64 {
	if c.group == nil {
		return 0
	}
	within, all := floats.Norm(block.Values, 1), floats.Norm(rows.Values, 1)
	c.group.Sum(&within, &all)
	return (all - within) / max(all, math.SmallestNonzeroFloat64)
}

// whole returns a vector, given this rank's part of it.
func (c *call) whole(own []float64) []float64 {
	return slices.Concat(group.Gather(c.group, c.team, own)...)
}

// ask sends each of some orbitals, once, to the rank that has its row. It returns what it has asked of each rank, and what each asks.
func (c *call) ask(orbitals []int32) (wanted, asked [][]int32) {
	wanted, seen := make([][]int32, c.group.Size()), parallel.Make[bool](c.team, c.firsts[c.group.Size()], sharing)
	for _, j := range orbitals {
		if !seen[j] {
			seen[j] = true
			group.Post(c.team, &wanted[group.Owner(c.firsts, int(j))], j)
		}
	}
	return wanted, group.Exchange(c.group, c.team, wanted)
}

// spreader returns a function that takes a rank's part of a vector, and returns all that some rows need of it.
func (p *problem) spreader(m *sparse.Matrix) func(own []float64) []float64 {
	if p.group == nil {
		return func(own []float64) []float64 { return own }
	}
	wanted, asked := p.ask(m.Indices)
	whole, out := parallel.Make[float64](p.team, p.n, sharing), make([][]float64, len(asked))
	return func(own []float64) []float64 {
		scratch := p.team.Phase()
		defer scratch.Close()
		for peer, orbitals := range asked {
			out[peer] = out[peer][:0]
			for _, j := range orbitals {
				out[peer] = append(out[peer], own[int(j)-p.first])
			}
		}
		for peer, values := range group.Exchange(p.group, scratch, out) {
			for k, value := range values {
				whole[wanted[peer][k]] = value
			}
		}
		return whole
	}
}

type entry struct {
	row, column int32
	value       float64
}

// deliver returns this rank's rows of the matrix whose entries the ranks produce.
func (p *problem) deliver(produce func(add func(entry))) *sparse.Matrix {
	scratch := p.team.Phase()
	defer scratch.Close()
	out, own := make([][]entry, p.group.Size()), csr.NewTriplets(p.team, p.h.Rows, p.n, 0)
	keep := func(e entry) { parallel.Must(own.Add(e.row-int32(p.first), e.column, e.value)) }
	produce(func(e entry) {
		if uint(int(e.row)-p.first) < uint(p.h.Rows) {
			keep(e)
		} else {
			group.Post(scratch, &out[group.Owner(p.firsts, int(e.row))], e)
		}
	})
	for _, entries := range group.Exchange(p.group, scratch, out) {
		for _, e := range entries {
			keep(e)
		}
	}
	m, err := own.Matrix()
	parallel.Must(err)
	return m
}

// withMirror visits each place in a rank's rows where a matrix or its transpose has an entry; NaN stands for none.
func (p *problem) withMirror(m *sparse.Matrix, visit func(i int, j int32, value, mirror float64)) {
	turned := p.deliver(func(add func(entry)) {
		for i := range m.Rows {
			columns, values := m.Row(i)
			for k, j := range columns {
				add(entry{j, int32(p.first + i), values[k]})
			}
		}
	})
	defer csr.Free(p.team.Budget, turned)
	for i := range m.Rows {
		for a, b := m.Offsets[i], turned.Offsets[i]; a < m.Offsets[i+1] || b < turned.Offsets[i+1]; {
			j, value, mirror := int32(math.MaxInt32), math.NaN(), math.NaN()
			if b < turned.Offsets[i+1] {
				j = turned.Indices[b]
			}
			if a < m.Offsets[i+1] && m.Indices[a] <= j {
				j, value, a = m.Indices[a], m.Values[a], a+1
			}
			if b < turned.Offsets[i+1] && turned.Indices[b] == j {
				mirror, b = turned.Values[b], b+1
			}
			visit(i, j, value, mirror)
		}
	}
}

// or returns x, or another number if it is NaN.
func or(x, other float64) float64 {
	if math.IsNaN(x) {
		return other
	}
	return x
}

func (p *problem) checkSymmetric(tolerance float64) error {
	if p.group == nil {
		return csr.CheckSymmetric(p.team, p.h, tolerance, func(i, j int) error { return p.unsymmetric(i, j, p.h.At(i, j), p.h.At(j, i)) })
	}
	difference, err := csr.Asymmetry(p.team, p.h, p.first, tolerance)
	if err != nil || p.group.Total(int(difference)) == 0 {
		return err
	}
	p.withMirror(p.h, func(i int, j int32, value, mirror float64) {
		if value, mirror = or(value, 0), or(mirror, 0); math.Abs(value-mirror) > tolerance {
			parallel.Must(p.unsymmetric(p.first+i, int(j), value, mirror))
		}
	})
	return nil
}
