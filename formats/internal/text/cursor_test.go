package text

import (
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/qmdgraph/qmdgraph/internal/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestFloatGivesTheBitsOfStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, number := range rapid.SliceOfN(rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{0,14})?(e-?[0-9])?`), 50, 50).Draw(t, "numbers") {
			want, _ := strconv.ParseFloat(number, 64)
			// Digits beyond the end of the line are not its own.
			for _, line := range [][]byte{[]byte(number + "123456789")[:len(number)], []byte(number + " 12345678")} {
				if c := Over(line); c.Float() != want || c.Err != nil {
					t.Fatalf("%q is misread: %v", line, c.Err)
				}
			}
		}
	})
}
