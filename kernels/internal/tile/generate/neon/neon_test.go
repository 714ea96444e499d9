package main

import (
	"debug/elf"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestEveryWordIsWhatGNUAssemblesFromItsComment(t *testing.T) {
	assembler, err := exec.LookPath("aarch64-linux-gnu-as")
	if err != nil {
		t.Skip("it needs the package binutils-aarch64-linux-gnu")
	}
	generate()
	encoded := regexp.MustCompile(`WORD \$0x(\w+) // (.*\n)`).FindAllStringSubmatch(program.text.String(), -1)
	var source strings.Builder
	for _, match := range encoded {
		source.WriteString(match[2])
	}
	object := filepath.Join(t.TempDir(), "words.o")
	assemble := exec.Command(assembler, "-march=armv8-a", "-o", object)
	assemble.Stdin = strings.NewReader(source.String())
	if output, err := assemble.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	file, err := elf.Open(object)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	code, err := file.Section(".text").Data()
	if err != nil || len(code) == 0 || len(code) != 4*len(encoded) {
		t.Fatalf("%d bytes for %d instructions: %v", len(code), len(encoded), err)
	}
	for i, match := range encoded {
		if want := fmt.Sprintf("%08x", binary.LittleEndian.Uint32(code[4*i:])); match[1] != want {
			t.Errorf("%s is encoded as %s, want %s", strings.TrimSpace(match[2]), match[1], want)
		}
	}
}

// Linux would run code that changes R18, so no other test would find it.
func TestNoReservedRegisterIsUsed(t *testing.T) {
	generate()
	if found := regexp.MustCompile(`\b[Rxw](1[678]|2[789]|30)\b`).FindString(program.text.String()); found != "" {
		t.Errorf("it uses %s", found)
	}
}

func TestThePageHasTodaysCounts(t *testing.T) {
	page, err := os.ReadFile("../../../../../docs/performance/processors.md")
	if err != nil {
		t.Fatal(err)
	}
	generate()
	for _, loop := range program.loops {
		if !strings.Contains(string(page), loop.cells()) {
			t.Errorf("processors.md lacks the row %s", loop.cells())
		}
	}
}

func TestShortestLoop(t *testing.T) {
	listing := "p.other STEXT size=8\n\t0x0000 00000 (a.go:1)\tFMADDD\tF0\n\t0x0004 00004 (a.go:1)\tJMP\t0\n" +
		"p.f STEXT size=32\n"
	for i, instruction := range []string{
		"FMADDD\tF0", "FMADDD\tF1", "ADD\t$1, R0", "FMSUBS\tF2", "CBNZ\tR0, 4", "BLT\t0", "BEQ\t28", "JMP\t24",
	} {
		listing += fmt.Sprintf("\t0x%04x %05d (a.go:2)\t%s\n", 4*i, 4*i, instruction)
	}
	if got := shortestLoop(listing, "p.f"); got != (cost{instructions: 4, multiplyAdds: 2}) {
		t.Errorf("got %+v", got)
	}
}
