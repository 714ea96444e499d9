package loads

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/qmdgraph/qmdgraph/formats/internal/text"
)

var (
	grouped = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
	// spreadsheetError is a cell that looks like a comment, whose row must not be lost.
	spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL)!)`)
)

// number reads a load. Loads are often counts, so 1,234 is a decimal only
// between semicolons, where a spreadsheet's comma is the decimal sign.
func (l layout) number(cell string) (float64, error) {
	if l.separator != ';' && strings.Contains(cell, ",") && grouped.MatchString(cell) {
		return 0, fmt.Errorf("the comma in %s may part thousands or decimals; write the number without one", cell)
	}
	return text.Float([]byte(cell))
}
