package main

import (
	"fmt"
	"slices"
	"strings"
)

// load fills some registers from memory, two at a time.
func load(vectors []vector, from address) {
	for pair := range slices.Chunk(vectors, 2) {
		if len(pair) == 1 {
			emit("FMOVQ %v, F%d", from, pair[0].number)
		} else {
			emit("FLDPQ %v, (F%d, F%d)", from, pair[0].number, pair[1].number)
		}
		from = from.plus(2 * vectorBytes)
	}
}

func store(vectors []vector, to address) {
	for pair := range slices.Chunk(vectors, 2) {
		if len(pair) == 1 {
			emit("FMOVQ F%d, %v", pair[0].number, to)
		} else {
			emit("FSTPQ (F%d, F%d), %v", pair[0].number, pair[1].number, to)
		}
		to = to.plus(2 * vectorBytes)
	}
}

// loadNext fills two registers, and moves the cursor past what it has read.
func loadNext(pair []vector, cursor register) {
	emit("FLDPQ.P %v, (F%d, F%d)", cursor.at(2*vectorBytes), pair[0].number, pair[1].number)
}

func storeNext(pair []vector, cursor register) {
	emit("FSTPQ.P (F%d, F%d), %v", pair[0].number, pair[1].number, cursor.at(2*vectorBytes))
}

// loadFirst reads one number into the first lane of a register.
func loadFirst(v vector, from any) { emit("FMOV%s %v, F%d", strings.ToUpper(v.letter), from, v.number) }

func storeFirst(v vector, to any) { emit("FMOV%s F%d, %v", strings.ToUpper(v.letter), v.number, to) }

// everywhere reads one number into all lanes of a register, which it returns.
func everywhere(v vector, from any) vector {
	loadFirst(v, from)
	dupLane(v, v.lane(0))
	return v
}

// constant puts the same bits in all lanes of a register, which it returns.
func constant(v vector, bits uint64) vector {
	scope(func() { dup(v, loaded(fmt.Sprintf("$%#x", bits))) })
	return v
}

// table writes read-only data, and returns its address as an operand.
func table(name string, values ...uint32) string {
	line("")
	for i, value := range values {
		line("DATA %s<>+%d(SB)/4, $0x%08x", name, 4*i, value)
	}
	line("GLOBL %s<>(SB), RODATA|NOPTR, $%d", name, 4*len(values))
	return fmt.Sprintf("$%s<>(SB)", name)
}

// takeRows returns the addresses of the next rows of a matrix, and moves a past them.
func takeRows(a, stride register, count int) (rows []register) {
	for range count {
		rows = append(rows, loaded(a))
		emit("ADD %v, %v", stride, a)
	}
	return rows
}
