package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// cost counts the instructions of some code, and its multiply-adds: one for each lane.
type cost struct{ instructions, multiplyAdds int }

func (c cost) ratio() float64 { return float64(c.instructions) / float64(c.multiplyAdds) }

// innerLoop is one turn of a loop. portable names the function of package tile that has its twin.
type innerLoop struct {
	name, portable string
	cost
}

// record notes the cost of a loop. Passes that follow one another under one name add up.
func record(name, portable string, turn cost) {
	for i := range program.loops {
		if loop := &program.loops[i]; loop.name == name {
			loop.instructions += turn.instructions
			loop.multiplyAdds += turn.multiplyAdds
			return
		}
	}
	program.loops = append(program.loops, innerLoop{name, portable, turn})
}

// instance is what the compiler appends to the name of a generic function in this precision.
func (p precision) instance() string { return "[go.shape." + p.goType() + "]" }

// cells returns the start of a loop's row in the table.
func (l innerLoop) cells() string {
	return fmt.Sprintf("| %s | %d | %d | %.2f |", l.name, l.instructions, l.multiplyAdds, l.ratio())
}

// printCounts prints the table of docs/performance/processors.md.
func printCounts(w io.Writer) error {
	path := reflect.TypeFor[tile.Path]().PkgPath()
	compile := exec.Command("go", "build", "-gcflags="+path+"=-S", path)
	compile.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64")
	listing, err := compile.CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w: %s", err, listing)
	}
	fmt.Fprintln(w, "| loop | instructions | multiply-adds | NEON | portable |\n|---|---|---|---|---|")
	for _, loop := range program.loops {
		twin := shortestLoop(string(listing), path+"."+loop.portable)
		if twin.multiplyAdds == 0 {
			return fmt.Errorf("the compiler's listing has no loop of multiply-adds in %s", loop.portable)
		}
		fmt.Fprintf(w, "%s %.2f |\n", loop.cells(), twin.ratio())
	}
	return nil
}

var (
	listed = regexp.MustCompile(`^\t0x\w+ (\d+) \(.*\)\t(\w+)\t?(.*)`) // place, mnemonic, operands
	branch = regexp.MustCompile(`^(JMP|B(EQ|NE|LT|LE|GT|GE|LO|LS|HI|HS|CC|CS|MI|PL)|[CT]BN?ZW?)$`)
	fused  = regexp.MustCompile(`^FN?M(ADD|SUB)[SD]$`)
)

// shortestLoop finds the innermost loop with multiply-adds in one function of the compiler's listing. A loop ends
// with a branch backwards.
func shortestLoop(listing, function string) (shortest cost) {
	_, text, _ := strings.Cut("\n"+listing, "\n"+function+" STEXT")
	text, _, _ = strings.Cut(text, " STEXT")
	var multiplyAdds []int // their places
	for row := range strings.Lines(text) {
		fields := listed.FindStringSubmatch(row)
		if fields == nil {
			continue
		}
		place, _ := strconv.Atoi(fields[1])
		if fused.MatchString(fields[2]) {
			multiplyAdds = append(multiplyAdds, place)
		}
		target, err := strconv.Atoi(fields[3][strings.LastIndex(fields[3], " ")+1:])
		if !branch.MatchString(fields[2]) || err != nil {
			continue
		}
		loop := cost{instructions: (place-target)/4 + 1}
		for _, at := range multiplyAdds {
			if at >= target {
				loop.multiplyAdds++
			}
		}
		if loop.multiplyAdds > 0 && (shortest.multiplyAdds == 0 || loop.instructions < shortest.instructions) {
			shortest = loop
		}
	}
	return shortest
}
