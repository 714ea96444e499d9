package main

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>

// Maps a library, and returns its address, or NULL.
static void *map_library(const char *path) {
	struct link_map *map;
	void *library = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
	return library && dlinfo(library, RTLD_DI_LINKMAP, &map) == 0 ? (void *)map->l_addr : NULL;
}
*/
import "C"

import (
	"bytes"
	"debug/elf"
	"encoding/binary"
	"errors"
	"fmt"
	"unsafe"
)

// itab is the start of the runtime's table of the methods by which one type satisfies one interface.
type itab struct {
	interfaceType, concreteType unsafe.Pointer
	hash                        uint32
}

//go:linkname getitab runtime.getitab
func getitab(interfaceType, concreteType unsafe.Pointer, mayFail bool) *itab

// uniteMethodTables makes a plugin use the method tables that the process has.
//
// Go compares interface values, and asserts their types, by the address of the table. If an earlier cell has made one
// at run time, by a conversion or an assertion, a later plugin brings a second one for the same two types, and x.(T)
// fails for a T. So this maps the plugin before any of it has run, and points its references at the first.
func uniteMethodTables(path string) error {
	file, err := elf.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	relocations, relocationsErr := file.Section(".rela.dyn").Data()
	symbols, symbolsErr := file.Section(".dynsym").Data()
	names, namesErr := file.Section(".dynstr").Data()
	if err := errors.Join(relocationsErr, symbolsErr, namesErr); err != nil {
		return err
	}
	name := C.CString(path)
	defer C.free(unsafe.Pointer(name))
	base := C.map_library(name)
	if base == nil {
		return fmt.Errorf("the cell cannot be loaded from %s; if programs may not run from there, set TMPDIR", path)
	}
	var size uintptr
	for _, segment := range file.Progs {
		size = max(size, uintptr(segment.Vaddr+segment.Memsz))
	}
	isNew := func(p unsafe.Pointer) bool { return uintptr(p)-uintptr(base) < size }

	const relocationSize = 24 // a place, a symbol with a kind, and an addend
	for ; len(relocations) >= relocationSize; relocations = relocations[relocationSize:] {
		word := func(k int) uint64 { return binary.LittleEndian.Uint64(relocations[8*k:]) }
		symbolName := names[binary.LittleEndian.Uint32(symbols[elf.R_SYM64(word(1))*elf.Sym64Size:]):]
		if !bytes.HasPrefix(symbolName, []byte("go:itab.")) || word(2) != 0 {
			continue
		}
		reference := (**itab)(unsafe.Add(base, word(0)))
		brought := *reference
		if isNew(brought.interfaceType) || isNew(brought.concreteType) {
			continue
		}
		if first := getitab(brought.interfaceType, brought.concreteType, true); first != nil && first != brought {
			if first.hash == 0 { // as it is in a table made at run time, but type switches read it
				first.hash = brought.hash
			}
			*reference = first
		}
	}
	return nil
}
