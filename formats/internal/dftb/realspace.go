package dftb

import (
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/raw"
	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/csr"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels/sparse"
)

// BeginsRealSpace reports whether two lines open a real-space file: the number of
// atoms, and then the first atom with its numbers of neighbours and orbitals.
func BeginsRealSpace(first, second []byte) bool {
	count, atom := text.Words(first), text.Words(second)
	return len(count) == 1 && len(atom) == 3 && atom[0] == "1" &&
		strings.Trim(count[0]+atom[1]+atom[2], "0123456789") == ""
}

type atom struct{ neighbours, firstOrbital, orbitals int64 }

// ReadRealSpace reads a real-space file, whose next line is its header, and returns the
// matrix at k = 0: the sum over cells. A block couples an atom to a neighbour, which may be the atom
// itself, and in any cell. Each pair of atoms is listed once. Zeros in a block are entries.
func ReadRealSpace(team *parallel.Team, lines *text.Lines) []*sparse.Matrix {
	f := file{team: team, lines: lines}
	atoms, n := f.atoms()
	entries := raw.NewEntries(team, n, n, false)
	entries.SetMirror(1, 0)
	var toLater, toEarlier bool
	for i, a := range atoms {
		team.SetStage("reading", float64(i)/float64(len(atoms)))
		for range a.neighbours {
			j := f.neighbour(int64(i), int64(len(atoms)))
			if toLater, toEarlier = toLater || j > int64(i), toEarlier || j < int64(i); toLater && toEarlier {
				f.fail("blocks lie on both sides of the diagonal; DFTB+ lists one triangle")
			}
			b := atoms[j]
			f.values(a.orbitals*b.orbitals, func(k int64, value float64) {
				// An atom's images at R and -R are both listed, so their lower triangles hold all.
				row, column := b.firstOrbital+k%b.orbitals, a.firstOrbital+k/b.orbitals
				if j != int64(i) || row >= column {
					entries.Put(row, column, value, 0)
				}
			})
		}
	}
	f.end()
	return []*sparse.Matrix{entries.Finish()}
}

// atoms reads the list of atoms, and counts their orbitals.
func (f *file) atoms() (atoms []atom, orbitals int64) {
	const header, what = "the number of atoms", "an atom with its numbers of neighbours and orbitals"
	count := f.integers(f.next(header), 1, 1, header)[0]
	for number := int64(1); number <= count; number++ {
		fields := f.integers(f.next(what), 3, 3, what)
		if fields[0] != number || fields[1] < 0 || fields[2] < 1 || fields[2] > csr.MaxRows {
			f.fail("atom %d must stand here, with at least one orbital, not %s", number, text.Quote(f.lines.Bytes()))
		}
		parallel.Grow(f.team, &atoms, 1, "the atoms")
		atoms = append(atoms, atom{neighbours: fields[1], firstOrbital: orbitals, orbitals: fields[2]})
		orbitals += fields[2]
		parallel.Must(f.lines.Locate(csr.CheckSize(orbitals, orbitals)))
	}
	return atoms, orbitals
}

// neighbour reads the line above one of an atom's blocks, and returns the other atom. Both count from 0.
func (f *file) neighbour(atom, atoms int64) int64 {
	const what = "a block's atom, neighbour, second atom and cell"
	fields := f.integers(f.next(what), 6, 6, what)
	if fields[0] != atom+1 {
		f.fail("this block is of atom %d, where the header gives one of atom %d", fields[0], atom+1)
	}
	if fields[2] < 1 || fields[2] > atoms {
		f.fail("the atom %d is out of range: there are %d", fields[2], atoms)
	}
	return fields[2] - 1
}
