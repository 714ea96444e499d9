package fragment

import (
	"context"
	"slices"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/internal/canonical"
	"github.com/qmdgraph/qmdgraph/kernels/internal/lattice"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// products has the first molecule of each species that is neither huge nor endless, in the order of their coming.
type products struct {
	examples []example
	// kept has every species that has been seen, and whether it has an example.
	kept map[identity]bool
}

type example struct {
	name      string
	graph     canonical.Graph
	positions []lattice.Vector
}

// keepProducts adds a molecule of each species that has none yet.
func (s *step) keepProducts(m *molecules, pairs [][2]int32, spans []int32) {
	wanted := make([]bool, len(m.species))
	for k, species := range m.species {
		wanted[k] = !s.products.kept[species.identity()]
	}
	var fragments []int32
	for f, k := range m.speciesOf {
		if wanted[k] && m.isSmall(int32(f), spans) {
			fragments, wanted[k] = append(fragments, int32(f)), false
		}
	}
	if fragments != nil {
		if m.bonds == nil {
			m.bonds = newBondSet(s.team, len(m.labels), pairs)
		}
		chosen := s.choose(m, fragments)
		parallel.Must(s.team.Budget.Reserve(48*float64(len(chosen.atoms)), "the products"))
		for k, f := range fragments {
			e := example{name: m.species[m.speciesOf[f]].Name()}
			if chosen.cut(k, &e.graph); s.system.Positions != nil {
				e.positions = s.madeWhole(chosen.members(k), e.graph.Pairs)
			}
			s.products.examples = append(s.products.examples, e)
		}
	}
	if s.products.kept == nil {
		s.products.kept = map[identity]bool{}
	}
	for k, species := range m.species {
		s.products.kept[species.identity()] = !wanted[k]
	}
}

// madeWhole returns the positions of a molecule's atoms, each at the image that is nearest along its bonds.
func (s *step) madeWhole(atoms []int32, pairs [][2]int32) []lattice.Vector {
	positions, placed := make([]lattice.Vector, len(atoms)), make([]bool, len(atoms))
	positions[0], placed[0] = s.system.Positions[atoms[0]], true
	for slices.Contains(placed, false) {
		for _, pair := range pairs {
			from, to := pair[0], pair[1]
			if placed[to] {
				from, to = to, from
			}
			if placed[from] && !placed[to] {
				bond := s.cell.Between(&s.system.Positions[atoms[from]], &s.system.Positions[atoms[to]])
				positions[to], placed[to] = lattice.Add(positions[from], 1, bond), true
			}
		}
	}
	return positions
}

// EachProduct calls use with one whole molecule of each species, and its Lewis structure, in the order in which
// they were first seen. None is huge or endless.
// A bond of order 0 is a contact for which the valences have no room.
func (s *Summary) EachProduct(ctx context.Context, use func(*molecule.System, *bondorder.Result) error) (err error) {
	defer parallel.Recover(&err)
	if s.lacksProducts {
		return fault.Invalid("there are no products when the atoms of a frame are on several ranks")
	}
	var labeller canonical.Labeller
	for _, e := range s.examples {
		// In canonical order, the structure is that of the SMILES.
		g, positions := e.graph, e.positions
		labeller.Load(g)
		if form, order := labeller.Form(); form != nil {
			g, positions = canonical.Parse(form), slices.Clone(positions)
			for k := range positions {
				positions[k] = e.positions[order[k]]
			}
		}
		system := &molecule.System{Name: e.name, Elements: g.Elements, Positions: positions}
		if err := use(system, lewisStructure(ctx, g)); err != nil {
			return err
		}
	}
	return nil
}
