// Package copies finds out whether the process still holds a word anywhere in its memory, as a conservative garbage
// collector does (Boehm and Weiser, "Garbage Collection in an Uncooperative Environment", 1988). A stale copy on a
// stack is found too, which only keeps something longer.
//
// It reads every private, writable page that has been touched, so its cost is linear in the memory in use. It reads
// them through /proc, where a page that another thread unmaps meanwhile is an error and no fault.
package copies

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unsafe"
)

// mostMapped is the largest mapping whose pages are worth listing. Only a sanitizer makes larger ones.
const mostMapped = 1 << 42

// pagesAtOnce is the number of pages that one read takes.
const pagesAtOnce = 256

type search struct {
	memory, pages *os.File
	pageBytes     uint64
	states, words []uint64

	values []uint64
	offset uint64
	found  []bool
	read   int64
}

// Find reports, for each of some ascending values, whether value + offset is in memory, and returns the bytes that it
// has read. The offset keeps the caller's own list from being found.
func Find(values []uint64, offset uint64) (found []bool, read int64, err error) {
	s := &search{values: values, offset: offset, found: make([]bool, len(values)), pageBytes: uint64(os.Getpagesize())}
	s.states, s.words = make([]uint64, pagesAtOnce), make([]uint64, pagesAtOnce*s.pageBytes/8)
	defer clear(s.words) // or the next search would find what this one read last
	mappings, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		return nil, 0, err
	}
	if s.memory, err = os.Open("/proc/self/mem"); err != nil {
		return nil, 0, err
	}
	defer s.memory.Close()
	if s.pages, err = os.Open("/proc/self/pagemap"); err != nil {
		return nil, 0, err
	}
	defer s.pages.Close()
	for line := range strings.Lines(string(mappings)) {
		if err := s.mapping(line); err != nil {
			return nil, 0, err
		}
	}
	if s.read == 0 {
		return nil, 0, errors.New("the system shows no pages") // as some sandboxes do
	}
	return s.found, s.read, nil
}

// mapping searches what one line of /proc/self/maps describes.
func (s *search) mapping(line string) error {
	var begin, end uint64
	var access string
	if _, err := fmt.Sscanf(line, "%x-%x %s", &begin, &end, &access); err != nil {
		return err
	}
	// Reading a device's registers may have effects.
	isDevice := strings.Contains(line, " /dev/") && !strings.Contains(line, " /dev/zero")
	if !strings.HasPrefix(access, "rw") || !strings.HasSuffix(access, "p") || isDevice {
		return nil
	}
	if end-begin > mostMapped {
		return fmt.Errorf("a mapping of %d bytes is too large to search", end-begin)
	}
	for page, last := begin/s.pageBytes, end/s.pageBytes; page < last; page += pagesAtOnce {
		if err := s.touchedPages(page, min(pagesAtOnce, last-page)); err != nil {
			return err
		}
	}
	return nil
}

// touchedPages searches each run of pages that are in memory or swapped out.
func (s *search) touchedPages(first, count uint64) error {
	const presentOrSwapped = 3 << 62
	if _, err := s.pages.ReadAt(bytesOf(s.states[:count]), int64(first*8)); err != nil {
		return err
	}
	for begin := uint64(0); begin < count; begin++ {
		end := begin
		for end < count && s.states[end]&presentOrSwapped != 0 {
			end++
		}
		if end == begin {
			continue
		}
		bytes, _ := s.memory.ReadAt(bytesOf(s.words[:(end-begin)*s.pageBytes/8]), int64((first+begin)*s.pageBytes))
		s.read += int64(bytes)
		s.match(s.words[:bytes/8])
		// The page at which the read stopped is untouched, or has been unmapped since; it holds nothing.
		begin += uint64(bytes) / s.pageBytes
	}
	return nil
}

func (s *search) match(words []uint64) {
	if len(s.values) == 0 {
		return
	}
	least, span := s.values[0], s.values[len(s.values)-1]-s.values[0]
	for _, word := range words {
		if value := word - s.offset; value-least <= span {
			if k, is := slices.BinarySearch(s.values, value); is {
				s.found[k] = true
			}
		}
	}
}

func bytesOf(words []uint64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}
