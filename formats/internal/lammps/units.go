package lammps

import "github.com/qmdgraph/qmdgraph/kernels/molecule"

// angstroms has the unit of length of each style of units that has another than the ångström.
var angstroms = map[string]float64{"electron": 0.529177210903, "nano": 10, "micro": 1e4, "cgs": 1e8, "si": 1e10}

// toAngstroms converts the lengths of a system that is in a style of units.
func toAngstroms(system *molecule.System, units string) {
	factor, differs := angstroms[units]
	if !differs {
		return
	}
	scale := func(v *[3]float64) { *v = [3]float64{factor * v[0], factor * v[1], factor * v[2]} }
	for i := range system.Positions {
		scale(&system.Positions[i])
	}
	for axis := range system.Cell.Vectors {
		scale(&system.Cell.Vectors[axis])
	}
	scale(&system.Cell.Origin)
}

// femtoseconds has the unit of time of each style of units but lj.
var femtoseconds = map[string]float64{
	"real": 1, "electron": 1, "metal": 1e3, "nano": 1e6, "micro": 1e9, "cgs": 1e15, "si": 1e15,
}

// toFemtoseconds converts the time of a frame, if it has one and the style of units is known.
func toFemtoseconds(system *molecule.System, units string) {
	if factor, known := femtoseconds[units]; known && system.TimeUnit != "" {
		system.Time, system.TimeUnit = factor*system.Time, "fs"
	}
}
