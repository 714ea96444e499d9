package frames

import (
	"bytes"
	"context"
	"io"
	"math"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
	"github.com/qmdgraph/qmdgraph/internal/parallel"
	"github.com/qmdgraph/qmdgraph/kernels"
	"github.com/qmdgraph/qmdgraph/kernels/molecule"
)

// ReadPairs reads the table "bond_orders" of a density matrix: the header first,second,order, and then a line for
// each bond, with atoms from 0. It returns a system that has only Bonds and Orders. An error names the line.
func ReadPairs(ctx context.Context, r io.Reader, resources kernels.Resources) (listed *molecule.System, err error) {
	defer parallel.Recover(&err)
	lines, team, err := text.Open(ctx, r, resources)
	if err != nil {
		return nil, err
	}
	isHeader := func(line []byte) bool {
		return bytes.EqualFold(bytes.Join(cells(line), []byte(",")), []byte("first,second,order"))
	}
	if !lines.NextWhere(isHeader) {
		return nil, lines.Invalid("the file has no header first,second,order")
	}
	listed = &molecule.System{Bonds: [][2]int32{}, Orders: []float64{}}
	for lines.NextWhere(func(line []byte) bool { return len(cells(line)) > 0 && !text.IsComment(line) }) {
		row := cells(lines.Bytes())
		if len(row) != 3 {
			return nil, lines.Invalid("a line must have two atoms and an order, not %s", text.Quote(lines.Bytes()))
		}
		var numbers [3]float64
		for k, cell := range row {
			if numbers[k], err = text.Float(cell); err != nil {
				return nil, lines.Invalid("%v", err)
			}
		}
		for _, atom := range numbers[:2] {
			if atom < 0 || atom > math.MaxInt32 || atom != math.Floor(atom) {
				return nil, lines.Invalid("an atom is %v; it must be a whole number from 0", atom)
			}
		}
		parallel.Grow(team, &listed.Bonds, 1, "the bonds")
		parallel.Grow(team, &listed.Orders, 1, "the bonds")
		listed.Bonds = append(listed.Bonds, [2]int32{int32(numbers[0]), int32(numbers[1])})
		listed.Orders = append(listed.Orders, numbers[2])
	}
	return listed, lines.Err()
}

// cells returns the first few cells of a line. Beside semicolons or tabs, a comma is a decimal sign.
func cells(line []byte) (found [][]byte) {
	separators := ", \""
	if bytes.ContainsAny(line, ";\t") {
		separators = ";\t \""
	}
	for cell := range bytes.FieldsFuncSeq(line, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if found = append(found, cell); len(found) > 3 {
			break
		}
	}
	return found
}
