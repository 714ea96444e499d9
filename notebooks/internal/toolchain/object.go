package toolchain

import (
	"bytes"
	"encoding/binary"
	"errors"
	"regexp"
	"strings"
)

// Every cell is compiled as the package main, so that unexported fields and methods are within reach of later cells.
// The dynamic linker then takes symbols of one name for one thing. That is right for variables, and for types that have
// not changed; a changed type gets a new suffix. Two edits of the compiler's object file complete this:
//
//   - All other symbols of main become local to their plugin, as the compiler numbers them afresh in each.
//   - The suffixes are taken out of the names that reflect reads, so that %T and JSON show none.
//
// The layout of that file is described in Go's cmd/internal/goobj. It begins with its version.

// Mark begins the suffix of a generated name. It is a letter, and one that programs do not use.
const Mark = "ǂ"

// Entry is the function of a cell's source that its plugin calls.
const Entry = "entry" + Mark

var suffix = regexp.MustCompile(Mark + "[0-9a-z]*")

// Unmarked returns a text without the suffixes of generated names.
func Unmarked(text string) string { return suffix.ReplaceAllString(text, "") }

const (
	archiveMagic, objectMagic = "!<arch>\n", "\x00go120ld"
	fingerprintSize           = 8
	blockTableAt              = len(objectMagic) + fingerprintSize + 4

	// These count blocks. The four lists of defined symbols follow each other.
	definitionsBlock, referencesBlock, dataIndexBlock, dataBlock = 3, 7, 13, 16

	symbolSize, symbolFlagsAt, localFlag = 21, 11, 2
)

// joined returns one archive with the objects of two, the first of them edited.
func joined(cell, starter []byte, shared func(symbol string) bool) ([]byte, error) {
	opening := []byte("\n!\n" + objectMagic)
	cellAt, starterAt := bytes.Index(cell, opening), bytes.Index(starter, opening)
	if cellAt < 0 || starterAt < 0 {
		return nil, errors.New("this version of Go writes object files that the kernel does not know; use Go 1.26")
	}
	edit(cell[cellAt+3:], shared)
	// The linker refuses an archive with two fingerprints.
	clear(starter[starterAt+3+len(objectMagic):][:fingerprintSize])
	return append(cell, starter[len(archiveMagic):]...), nil
}

func edit(object []byte, shared func(symbol string) bool) {
	number := func(at int) int { return int(binary.LittleEndian.Uint32(object[at:])) }
	block := func(k int) int { return number(blockTableAt + 4*k) }
	for k := range (block(referencesBlock) - block(definitionsBlock)) / symbolSize {
		at := block(definitionsBlock) + k*symbolSize
		switch name := string(object[number(at+4):][:number(at)]); {
		case strings.HasPrefix(name, "main.") && !shared(name):
			object[at+symbolFlagsAt] |= localFlag
		case strings.HasPrefix(name, "type:.namedata."):
			index := block(dataIndexBlock) + 4*k
			unmarkName(object[block(dataBlock):][number(index):number(index+4)])
		}
	}
}

// unmarkName shortens a name in place. It is stored as a byte of flags, a length, the text, and then any tag.
func unmarkName(data []byte) {
	length, width := binary.Uvarint(data[1:])
	name, rest := data[1+width:][:length], data[1+width+int(length):]
	plain := Unmarked(string(name))
	copy(data[1:], append(append(binary.AppendUvarint(nil, uint64(len(plain))), plain...), rest...))
}
