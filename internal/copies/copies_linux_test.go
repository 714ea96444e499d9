package copies_test

import (
	"encoding/binary"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/qmdgraph/qmdgraph/internal/copies"
)

func TestFind(t *testing.T) {
	const offset, size = 1 << 40, 3 << 20
	memory, err := unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Munmap(memory) }()
	values := []uint64{0x5a17_0000_1230, 0x5a17_0000_1240, 0x5a17_0000_1250, 0x5a17_0000_1260}
	// The first word, the last, and one after pages that were never touched.
	for k, at := range map[int]int{0: 0, 1: size - 8, 3: 1<<20 + 4096} {
		binary.NativeEndian.PutUint64(memory[at:], values[k]+offset)
	}
	found, _, err := copies.Find(values, offset)
	if want := []bool{true, true, false, true}; err != nil || !slices.Equal(found, want) {
		t.Errorf("got %v and %v, want %v", found, err, want)
	}
}
