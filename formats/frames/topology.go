package frames

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/qmdgraph/qmdgraph/formats/internal/frame"
	"github.com/qmdgraph/qmdgraph/formats/internal/lammps"
	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/internal/ids"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Topology names the atoms of a trajectory that does not, such as a DCD or XTC file.
type Topology struct {
	// system has the sites that are no atoms too, since the trajectory does.
	system *molecule.System
	index  *ids.Index
}

// ReadTopology takes the first frame of any text file that Read does.
func ReadTopology(ctx context.Context, r io.Reader, options Options) (t *Topology, err error) {
	defer parallel.Recover(&err)
	options.Topology = nil
	file, err := open(ctx, r, options)
	if err != nil {
		return nil, err
	}
	if file.isBinary {
		return nil, fault.Invalid("a DCD or XTC file has no elements, and cannot be the topology")
	}
	t = new(Topology)
	if t.system, err = file.next(func(*molecule.System) {}); err != nil || t.system.IDs == nil {
		return t, err
	}
	switch file.format.(type) {
	case *lammps.Dump, lammps.Data, lammps.ReaxFF:
		sortByID(t.system) // as LAMMPS does for DCD, XTC and XYZ files
	}
	t.index, err = ids.NewIndex(file.team, t.system.IDs)
	return t, err
}

func sortByID(s *molecule.System) {
	order, places := make([]int32, len(s.IDs)), make([]int32, len(s.IDs))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(s.IDs[a], s.IDs[b]) })
	elements := slices.Clone(s.Elements)
	for place, i := range order {
		s.Elements[place], places[i] = elements[i], int32(place)
	}
	slices.Sort(s.IDs)
	for k, bond := range s.Bonds {
		s.Bonds[k] = [2]int32{places[bond[0]], places[bond[1]]}
	}
}

// name gives a frame its elements: by id if both have ids, and else by place. In that case the frame also gets the
// topology's ids, and its bonds; but those are marked as partial, since a reactive run leaves them behind.
func (t *Topology) name(s *frame.Source, system *molecule.System) {
	own := t.system
	if system.IDs != nil && t.index != nil {
		for i, id := range system.IDs {
			place := t.index.Find(id)
			if place < 0 {
				parallel.Must(fault.Invalid("frame %d has atom %d, which the topology does not", s.Number, id))
			}
			if system.Elements[i] != 0 {
				system.Elements[i] = own.Elements[place]
			}
		}
		return
	}
	if atoms := max(len(system.Elements), len(system.Positions)); atoms != len(own.Elements) {
		parallel.Must(fault.Invalid("frame %d has %d atoms, and the topology has %d",
			s.Number, atoms, len(own.Elements)))
	}
	system.Elements, system.Reactive = parallel.Clone(s.Team, own.Elements, "the atoms"), system.Reactive || own.Reactive
	if own.IDs != nil {
		system.IDs = parallel.Clone(s.Team, own.IDs, "the atoms")
	}
	if system.Bonds == nil && own.Bonds != nil && s.NeedsBonds {
		system.Bonds, system.PartialBonds = parallel.Clone(s.Team, own.Bonds, "the bonds"), true
	}
}

// bound takes from the topology what a binary file's cell cannot say: its corner, and which faces are open.
func (t *Topology) bound(cell *molecule.Cell) {
	if own := t.system.Cell; own.Vectors != [3][3]float64{} {
		for axis, periodic := range own.Periodic {
			cell.Periodic[axis] = cell.Periodic[axis] && periodic
		}
		cell.Origin = own.Origin
	}
}

// nameByTypes gives each atom of a binary file's frame the element in its place of a list, which may repeat.
func nameByTypes(s *frame.Source, system *molecule.System) {
	types, atoms := s.Table.Types, len(system.Positions)
	switch {
	case len(types) == 0:
		parallel.Must(fault.Invalid("a DCD or XTC file has no elements; name a file that has them with topology, " +
			"as in --topology start.pdb, or list that of each atom with types"))
	case atoms%len(types) != 0:
		parallel.Must(fault.Invalid("the file has %d atoms and no numbers of types, so types must list the element of "+
			"each atom, or of one molecule, and not %d; or name a file that has them, as in --topology start.pdb",
			atoms, len(types)))
	case s.Number == 0 && len(types) > 1 && len(types) < atoms:
		s.Warn(fmt.Sprintf("the file has no numbers of types, so its %d atoms are taken to repeat the %d elements of "+
			"types in turn; if they do not, give topology", atoms, len(types)))
	}
	system.Elements = parallel.Make[molecule.Element](s.Team, atoms, "the atoms")
	for rest := system.Elements; len(rest) > 0; {
		rest = rest[copy(rest, types):]
	}
}
