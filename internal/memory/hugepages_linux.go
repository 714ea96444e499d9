package memory

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages asks for huge pages under a large new array: faulting it in
// 4 kB at a time can take as long as filling it.
func preferHugePages(array []byte) {
	const hugePage = 2 << 20
	skip := int(-uintptr(unsafe.Pointer(&array[0])) % hugePage)
	if whole := (len(array) - skip) / hugePage * hugePage; whole > 0 {
		_ = unix.Madvise(array[skip:skip+whole], unix.MADV_HUGEPAGE) // only a hint
	}
}
