package lammps

import (
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
)

// style says which columns, from 0, hold the type and x. Six columns with no
// style named are charge or molecular, and the type is in one of two.
type style struct{ kind, otherKind, x int }

// chargeColumn is the column of the charge in the usual styles that have one, or else -1.
func (st style) chargeColumn(name string) int {
	if name == "" && st.x > 2 || slices.Contains([]string{"charge", "dipole", "full", "amoeba", "dielectric"}, name) {
		return st.x - 1
	}
	return -1
}

var styles = map[string]style{
	"atomic": {1, 0, 2}, "hybrid": {1, 0, 2}, "spin": {1, 0, 2}, "tdpd": {1, 0, 2},
	"charge": {1, 0, 3}, "dipole": {1, 0, 3}, "dpd": {1, 0, 3}, "mdpd": {1, 0, 3},
	"sphere": {1, 0, 4}, "ellipsoid": {1, 0, 4}, "body": {1, 0, 4}, "edpd": {1, 0, 4}, "peri": {1, 0, 4}, "rheo": {1, 0, 4},
	"electron": {1, 0, 5}, "sph": {1, 0, 5}, "rheo/thermal": {1, 0, 5}, "wavepacket": {1, 0, 8}, "smd": {1, 0, 10},
	"molecular": {2, 0, 3}, "bond": {2, 0, 3}, "angle": {2, 0, 3},
	"full": {2, 0, 4}, "amoeba": {2, 0, 4}, "dielectric": {2, 0, 4},
	"bpm/sphere": {2, 0, 5}, "line": {2, 0, 5}, "tri": {2, 0, 5}, "template": {4, 0, 5},
}

// style returns the one that the current line names, or else the one that the next line's columns suggest,
// and the column of its charges.
func (d *dataFile) style() (st style, charge int) {
	name := strings.TrimSuffix(strings.ToLower(string(remark(d.Bytes()))), "/kk")
	if st, known := styles[name]; known {
		return st, st.chargeColumn(name)
	}
	columns := len(text.Words(d.Data("the atoms").Line()))
	if d.Back(); columns < 5 || columns > 10 {
		d.Refuse("no usual atom style has %d columns; name it, as in \"Atoms # charge\"", columns)
	}
	st = [...]style{styles["atomic"], {1, 2, 3}, styles["full"]}[(columns-5)%3]
	return st, st.chargeColumn("")
}
