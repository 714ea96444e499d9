// Package sdf writes molecules as SD files. Package frames reads them.
package sdf

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Write writes one record: a system with the structure that was found for it, and
// its atoms in their order. It is V2000 if that can hold it, and else V3000.
// Periodic molecules are written whole, and what a system has from an SD file is kept.
func Write(ctx context.Context, w io.Writer, system *molecule.System, structure *bondorder.Result) error {
	if err := system.Check(); err != nil {
		return err
	}
	n := len(system.Elements)
	if structure == nil || len(structure.Charges) != n || len(structure.UnpairedAt) != n ||
		len(structure.Orders) != len(structure.Pairs) ||
		system.Hydrogens != nil && len(system.Hydrogens) != n ||
		structure.AddedHydrogens != nil && len(structure.AddedHydrogens) != n ||
		structure.Unwrapped != nil && len(structure.Unwrapped) != n ||
		structure.Dative != nil && len(structure.Dative) != len(structure.Pairs) ||
		slices.ContainsFunc(structure.Pairs, func(p [2]int32) bool {
			return max(uint32(p[0]), uint32(p[1])) >= uint32(n)
		}) {
		return fault.Invalid("the structure is not of these %d atoms", n)
	}
	r := record{out: bufio.NewWriter(cancellable{ctx, w}), system: system, Result: structure}
	r.drawing = cmp.Or(system.Drawing, &molecule.Drawing{})
	if r.positions = structure.Unwrapped; r.positions == nil {
		r.positions = system.Positions
	}
	if r.hydrogens = structure.AddedHydrogens; r.hydrogens == nil {
		r.hydrogens = system.Hydrogens
	}
	dimensions := "3D"
	if system.Positions == nil {
		dimensions = ""
	} else if r.drawing.Flat {
		dimensions = "2D"
	}
	r.print("%s\n  qmdgraph          %s\n%s\n", title(system.Name), dimensions, title(r.drawing.Comment))
	tooWide := func(p [3]float64) bool { return max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])) >= 9999 }
	if max(n, len(r.Pairs)) > 999 || slices.ContainsFunc(r.positions, tooWide) || slices.Contains(r.Dative, true) {
		r.v3000()
	} else {
		r.v2000()
	}
	r.print("M  END\n")
	r.fields()
	r.print("$$$$\n")
	return r.out.Flush()
}

type cancellable struct {
	ctx context.Context
	io.Writer
}

func (c cancellable) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, fault.Cancelled(err)
	}
	return c.Writer.Write(p)
}

// title keeps a name to one line of 80 letters that cannot be taken for the end of a record.
func title(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return r <= ' ' })
	letters := []rune(strings.TrimLeft(strings.Join(words, " "), "$ "))
	return string(letters[:min(len(letters), 80)])
}

type record struct {
	out    *bufio.Writer
	system *molecule.System
	*bondorder.Result
	drawing   *molecule.Drawing
	positions [][3]float64
	hydrogens []int32
}

// fields copies the data fields, but for the value of total_charge, which may have changed.
func (r *record) fields() {
	lines := r.drawing.Fields
	for k, line := range lines {
		isTotal := k > 0 && strings.HasPrefix(lines[k-1], ">") &&
			strings.Contains(strings.ToLower(lines[k-1]), "<total_charge>")
		if stated, err := strconv.Atoi(strings.TrimSpace(line)); isTotal && err == nil && stated != r.Charge {
			line = strconv.Itoa(r.Charge)
		}
		r.print("%s\n", line)
	}
	if len(lines) > 0 && strings.TrimSpace(lines[len(lines)-1]) != "" {
		r.print("\n")
	}
}

// bond is as the format has it.
type bond struct{ from, to, kind, stereo int32 }

// bonds turns each so that a wedge starts where it was drawn, and a dative bond at its ligand.
func (r *record) bonds() []bond {
	const crossed, anyKind, coordination = 3, 8, 9
	marked := map[[2]int32]int32{}
	for k, stereo := range r.drawing.Stereo {
		if stereo != 0 {
			marked[r.system.Bonds[k]] = int32(stereo)
		}
	}
	bonds := make([]bond, len(r.Pairs))
	for k, pair := range r.Pairs {
		b, reversed := bond{pair[0], pair[1], r.Orders[k], marked[pair]}, marked[[2]int32{pair[1], pair[0]}]
		if r.Dative != nil && r.Dative[k] {
			b.kind = coordination
		} else if b.kind == 0 {
			b.kind = anyKind
		}
		if reversed != 0 || b.kind == coordination && r.system.Elements[b.from].IsMetal() {
			b.from, b.to, b.stereo = b.to, b.from, reversed
		}
		if fits := b.kind == 2 && b.stereo == crossed || b.kind != 2 && b.stereo != crossed; !fits {
			b.stereo = 0
		}
		bonds[k] = b
	}
	return bonds
}

func (r *record) isotope(i int) int32 {
	if r.drawing.Isotopes == nil {
		return 0
	}
	return r.drawing.Isotopes[i]
}

func (r *record) chiral() int {
	if r.drawing.Chiral {
		return 1
	}
	return 0
}

// print leaves any error for Flush to give.
func (r *record) print(format string, args ...any) { _, _ = fmt.Fprintf(r.out, format, args...) }

func (r *record) position(i int) (p [3]float64) {
	if r.positions != nil {
		return r.positions[i]
	}
	return p
}

// valences has that of each atom to which a reader might add the wrong hydrogens, with -1 for none; else 0.
func (r *record) valences() []int32 {
	valences := make([]int32, len(r.Charges))
	for k, pair := range r.Pairs {
		for _, i := range pair {
			if r.Dative == nil || !r.Dative[k] || r.system.Elements[i].IsMetal() {
				valences[i] += r.Orders[k]
			}
		}
	}
	for i := range valences {
		switch {
		case r.hydrogens != nil && r.hydrogens[i] > 0:
			valences[i] += r.hydrogens[i]
		case valences[i] == 0:
			valences[i] = -1
		case r.UnpairedAt[i] == 0 && (!r.system.Elements[i].IsMetal() || valences[i] > 14):
			valences[i] = 0
		}
	}
	return valences
}

// radical is the format's code: 2 for a doublet and 3 for a triplet. Beyond that the valence tells.
func radical(unpaired int32) int32 {
	if unpaired == 1 || unpaired == 2 {
		return unpaired + 1
	}
	return 0
}

func (r *record) v2000() {
	r.print("%3d%3d  0  0%3d  0  0  0  0  0999 V2000\n", len(r.Charges), len(r.Pairs), r.chiral())
	for i, valence := range r.valences() {
		p := r.position(i)
		r.print("%10.4f%10.4f%10.4f %-3v 0  0  0  0  0%3d  0  0  0  0  0  0\n",
			p[0], p[1], p[2], r.system.Elements[i], valence&15)
	}
	for _, b := range r.bonds() {
		r.print("%3d%3d%3d%3d\n", b.from+1, b.to+1, b.kind, b.stereo)
	}
	r.property("CHG", func(i int) int32 { return r.Charges[i] })
	r.property("RAD", func(i int) int32 { return radical(r.UnpairedAt[i]) })
	r.property("ISO", r.isotope)
}

func (r *record) property(name string, value func(atom int) int32) {
	var entries []string
	for i := range r.Charges {
		if value(i) != 0 {
			entries = append(entries, fmt.Sprintf("%4d%4d", i+1, value(i)))
		}
	}
	for line := range slices.Chunk(entries, 8) {
		r.print("M  %s%3d%s\n", name, len(line), strings.Join(line, ""))
	}
}

func (r *record) v3000() {
	r.print("  0  0  0  0  0  0  0  0  0  0999 V3000\nM  V30 BEGIN CTAB\n")
	r.print("M  V30 COUNTS %d %d 0 0 %d\nM  V30 BEGIN ATOM\n", len(r.Charges), len(r.Pairs), r.chiral())
	for i, valence := range r.valences() {
		p := r.position(i)
		entry := fmt.Sprintf("%d %v %.4f %.4f %.4f 0", i+1, r.system.Elements[i], p[0], p[1], p[2])
		for k, value := range [...]int32{r.Charges[i], radical(r.UnpairedAt[i]), valence, r.isotope(i)} {
			if value != 0 {
				entry += fmt.Sprintf(" %s=%d", [...]string{"CHG", "RAD", "VAL", "MASS"}[k], value)
			}
		}
		// A line has at most 80 letters, and goes on after a hyphen.
		for ; len(entry) > 73; entry = entry[72:] {
			r.print("M  V30 %s-\n", entry[:72])
		}
		r.print("M  V30 %s\n", entry)
	}
	if r.print("M  V30 END ATOM\n"); len(r.Pairs) > 0 {
		r.print("M  V30 BEGIN BOND\n")
		configurations := map[int32]string{1: " CFG=1", 3: " CFG=2", 4: " CFG=2", 6: " CFG=3"}
		for k, b := range r.bonds() {
			r.print("M  V30 %d %d %d %d%s\n", k+1, b.kind, b.from+1, b.to+1, configurations[b.stereo])
		}
		r.print("M  V30 END BOND\n")
	}
	r.print("M  V30 END CTAB\n")
}
