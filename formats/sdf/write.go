// Package sdf writes molecules as SD files. Package frames reads them.
package sdf

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/qmdgraph/qmdgraph/internal/fault"
	"github.com/qmdgraph/qmdgraph/kernels/bondorder"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// Write writes one record: a system with the structure that was found for it, and
// its atoms in their order. It is V2000 if that can hold it, and else V3000.
func Write(ctx context.Context, w io.Writer, system *molecule.System, structure *bondorder.Result) error {
	if err := system.Check(); err != nil {
		return err
	}
	n := len(system.Elements)
	if structure == nil || len(structure.Charges) != n || len(structure.UnpairedAt) != n || len(structure.Orders) != len(structure.Pairs) ||
		system.Hydrogens != nil && len(system.Hydrogens) != n ||
		slices.ContainsFunc(structure.Pairs, func(p [2]int32) bool { return max(uint32(p[0]), uint32(p[1])) >= uint32(n) }) {
		return fault.Invalid("the structure is not of these %d atoms", n)
	}
	r := record{out: bufio.NewWriter(cancellable{ctx, w}), system: system, Result: structure}
	dimensions := "3D"
	if system.Positions == nil {
		dimensions = ""
	}
	r.print("%s\n  qmdgraph          %s\n\n", title(system.Name), dimensions)
	tooWide := func(p [3]float64) bool { return max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])) >= 9999 }
	if max(n, len(r.Pairs)) > 999 || slices.ContainsFunc(system.Positions, tooWide) {
		r.v3000()
	} else {
		r.v2000()
	}
	r.print("M  END\n$$$$\n")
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
	letters := []rune(strings.TrimLeft(strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r <= ' ' }), " "), "$ "))
	return string(letters[:min(len(letters), 80)])
}

type record struct {
	out    *bufio.Writer
	system *molecule.System
	*bondorder.Result
}

// print leaves any error for Flush to give.
func (r *record) print(format string, args ...any) { _, _ = fmt.Fprintf(r.out, format, args...) }

func (r *record) position(i int) (p [3]float64) {
	if r.system.Positions != nil {
		return r.system.Positions[i]
	}
	return p
}

// valences has that of each atom to which a reader might add the wrong hydrogens, with -1 for none; else 0.
func (r *record) valences() []int32 {
	valences := make([]int32, len(r.Charges))
	for k, pair := range r.Pairs {
		valences[pair[0]] += r.Orders[k]
		valences[pair[1]] += r.Orders[k]
	}
	for i := range valences {
		switch {
		case r.system.Hydrogens != nil && r.system.Hydrogens[i] > 0:
			valences[i] += r.system.Hydrogens[i]
		case valences[i] == 0:
			valences[i] = -1
		case r.UnpairedAt[i] == 0:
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
	r.print("%3d%3d  0  0  0  0  0  0  0  0999 V2000\n", len(r.Charges), len(r.Pairs))
	for i, valence := range r.valences() {
		p := r.position(i)
		r.print("%10.4f%10.4f%10.4f %-3v 0  0  0  0  0%3d  0  0  0  0  0  0\n", p[0], p[1], p[2], r.system.Elements[i], valence&15)
	}
	for k, pair := range r.Pairs {
		r.print("%3d%3d%3d  0\n", pair[0]+1, pair[1]+1, r.Orders[k])
	}
	r.property("CHG", func(i int) int32 { return r.Charges[i] })
	r.property("RAD", func(i int) int32 { return radical(r.UnpairedAt[i]) })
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
	r.print("  0  0  0  0  0  0  0  0  0  0999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS %d %d 0 0 0\nM  V30 BEGIN ATOM\n", len(r.Charges), len(r.Pairs))
	for i, valence := range r.valences() {
		p := r.position(i)
		entry := fmt.Sprintf("%d %v %.4f %.4f %.4f 0", i+1, r.system.Elements[i], p[0], p[1], p[2])
		for k, value := range [...]int32{r.Charges[i], radical(r.UnpairedAt[i]), valence} {
			if value != 0 {
				entry += fmt.Sprintf(" %s=%d", [...]string{"CHG", "RAD", "VAL"}[k], value)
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
		for k, pair := range r.Pairs {
			r.print("M  V30 %d %d %d %d\n", k+1, r.Orders[k], pair[0]+1, pair[1]+1)
		}
		r.print("M  V30 END BOND\n")
	}
	r.print("M  V30 END CTAB\n")
}
