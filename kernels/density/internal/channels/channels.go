// Package channels turns several Hamiltonians that share a Fermi level, real or complex, into one real symmetric one.
//
// A Hermitian A + iB has the levels of its real embedding, in which each element becomes the block
//
//	a  −b
//	b   a
//
// each of them twice; and any function of it is embedded in the same way. The direct sum of several matrices, which
// has them along its diagonal, has all their levels. So filling the sum fills every channel to one chemical
// potential, and a sparse solve of it costs as much as those of its parts.
package channels

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/group"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/operator"
	"github.com/qmdgraph/qmdgraph/kernels/density/internal/overlap"
	"github.com/qmdgraph/qmdgraph/kernels/internal/rows"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

const (
	purpose     = "joining the channels"
	hamiltonian = "the Hamiltonian"
)

// Given is a channel as the caller has it: this rank's rows. S is nil in an orthogonal basis.
type Given struct {
	H, S   *sparse.Matrix
	Weight float64
}

func (g Given) isComplex() bool {
	return g.H != nil && g.H.Imaginary != nil || g.S != nil && g.S.Imaginary != nil
}

func (g Given) hasWeight() bool { return g.Weight > 0 && g.Weight < 1e100 }

// Channel is one that has been checked. Its Given matrices are canonical, and are laid out by Layout.
type Channel struct {
	Given
	*rows.Layout
	// RealH and RealS are those matrices or, if any channel is complex, their embeddings.
	RealH, RealS *operator.Matrix
	// IsReal says that this channel has no complex matrix, on any rank.
	IsReal bool
	// cores, unless it is nil, has the caller's block for each of this rank's orbitals.
	cores []int32
}

// Set is the channels of one call.
type Set struct {
	List []Channel
	// Copies is how often the real matrices have each level: 2 if they are embeddings, and else 1.
	Copies int
}

// Check returns the set, or says what is wrong with a channel.
func Check(team *parallel.Team, g *group.Group, given []Given) (*Set, error) {
	set, isComplex := &Set{Copies: 1}, make([]bool, len(given))
	for k, c := range given {
		isComplex[k] = g.Any(c.isComplex())
		if isComplex[k] {
			set.Copies = 2
		}
	}
	for k, c := range given {
		checked, err := check(team, g, c, set.Copies)
		if err == nil && checked.RealH.Exponent != 0 && (len(given) > 1 || set.Copies > 1) {
			err = fault.Invalid("the Hamiltonian has elements near 2^%d; give it in a usual unit", checked.RealH.Exponent)
		}
		if err != nil && len(given) > 1 {
			err = fmt.Errorf("channel %d (counting from 1): %w", k+1, err)
		}
		if err != nil {
			return nil, err
		}
		checked.IsReal = !isComplex[k]
		set.List = append(set.List, checked)
	}
	return set, nil
}

func check(team *parallel.Team, g *group.Group, given Given, copies int) (c Channel, err error) {
	c.Given = given
	if !c.hasWeight() {
		return c, fault.Invalid("the weight is %v; it must be above 0", c.Weight)
	}
	if g != nil && c.H == nil {
		c.H = &sparse.Matrix{Offsets: []int64{0}}
	}
	ownRows := 0
	if c.H != nil {
		ownRows = max(c.H.Rows, 0)
	}
	if g.Any(c.S != nil) && c.S == nil {
		if ownRows > 0 {
			return c, fault.Invalid("the ranks differ: some give an overlap, and this one has rows but none")
		}
		c.S = &sparse.Matrix{Offsets: []int64{0}}
	}
	c.Layout = rows.NewLayout(team, g, ownRows)
	realLayout := c.Layout
	if copies > 1 {
		realLayout = rows.NewLayout(team, g, copies*ownRows)
	}
	if c.H, err = operator.Canonical(c.Layout, hamiltonian, c.H); err != nil {
		return c, err
	}
	c.RealH, err = operator.Check(realLayout, hamiltonian, Embed(team, c.H, copies), copies)
	if err != nil || c.S == nil {
		return c, err
	}
	if c.S, err = operator.Canonical(c.Layout, overlap.Name, c.S); err != nil {
		return c, err
	}
	if c.S.Cols != c.H.Cols {
		return c, fault.Invalid("%s has %d orbitals, but the Hamiltonian has %d", overlap.Name, c.S.Cols, c.H.Cols)
	}
	c.RealS, err = overlap.Check(realLayout, Embed(team, c.S, copies), copies)
	return c, err
}

// Capacity returns the sum of the orbitals by weight, and their plain sum.
func (s *Set) Capacity() (weighted float64, orbitals int) {
	for _, c := range s.List {
		weighted += c.Weight * float64(c.H.Cols)
		orbitals += c.H.Cols
	}
	return weighted, orbitals
}

// RowWeight returns the mean weight of a row of the sum, and whether all have that weight.
func (s *Set) RowWeight() (mean float64, allEqual bool) {
	for _, c := range s.List {
		if c.Weight != s.List[0].Weight {
			weighted, orbitals := s.Capacity()
			return weighted / float64(orbitals*s.Copies), false
		}
	}
	return s.List[0].Weight / float64(s.Copies), true
}

// SetCores gives each channel the caller's partition, if any rank has one. It is of all orbitals, or of the rank's own.
func (s *Set) SetCores(blocks []int32, parts int) error {
	g := s.List[0].Group
	if !g.Any(blocks != nil) {
		return nil
	}
	for k := range s.List {
		c := &s.List[k]
		switch len(blocks) {
		case c.H.Cols:
			c.cores = blocks[c.First:][:c.H.Rows]
		case c.H.Rows:
			c.cores = append([]int32{}, blocks...)
		default:
			return fault.Invalid("initial has %d entries, but there are %d orbitals; it gives the block of each",
				len(blocks), c.H.Rows)
		}
		end := cmp.Or(parts, c.H.Cols)
		if i := slices.IndexFunc(c.cores, func(block int32) bool { return block < 0 || int(block) >= end }); i >= 0 {
			return fault.Invalid("initial gives orbital %d (counting from 1) the block %d; "+
				"the blocks must be from 0 to %d, or 1 more in Fortran", c.First+i+1, c.cores[i], end-1)
		}
	}
	return nil
}

// Only returns the set of one of the channels.
func (s *Set) Only(k int) *Set { return &Set{List: s.List[k : k+1], Copies: s.Copies} }

// String is equal for two sets whose channels have the same rows on the same ranks.
func (s *Set) String() string {
	text := fmt.Sprint(s.Copies)
	for _, c := range s.List {
		text += c.String()
	}
	return text
}

// OnPattern returns a matrix of a channel on exactly the entries that its H or S lists.
func (c Channel) OnPattern(m *sparse.Matrix) *sparse.Matrix {
	work := c.Team.Phase()
	defer work.Close()
	pattern := c.H
	if c.S != nil && !operator.SamePattern(c.H, c.S) {
		pattern = operator.Sum(work, 1, c.H, 1, c.S)
	}
	if operator.SamePattern(m, pattern) {
		return m
	}
	on := operator.Clone(c.Team, pattern, purpose)
	clear(on.Values)
	if m.Imaginary != nil {
		on.Imaginary = parallel.Make[float64](c.Team, on.NNZ(), purpose)
	}
	c.Team.Each(on.Rows, csr.Grain(on.Rows, m.NNZ()), func(_, begin, end int) {
		for i := begin; i < end; i++ {
			from, last := m.Offsets[i], m.Offsets[i+1]
			for to := on.Offsets[i]; to < on.Offsets[i+1]; to++ {
				for from < last && m.Indices[from] < on.Indices[to] {
					from++
				}
				if from == last || m.Indices[from] != on.Indices[to] {
					continue
				}
				on.Values[to] = m.Values[from]
				if m.Imaginary != nil {
					on.Imaginary[to] = m.Imaginary[from]
				}
			}
		}
	})
	return on
}
