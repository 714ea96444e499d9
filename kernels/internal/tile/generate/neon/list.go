package main

import (
	"reflect"

	"github.com/qmdgraph/qmdgraph/kernels/internal/tile"
)

// packingTable has, for each set of four lanes, the bytes with which TBL moves those lanes to the front.
func packingTable() string {
	var orders []uint32
	for set := range 16 {
		order := make([]uint32, 0, 4)
		for lane := range uint32(4) {
			if set>>lane&1 == 1 {
				order = append(order, 0x03020100+0x04040404*lane)
			}
		}
		orders = append(orders, order[:4]...)
	}
	return table("packing", orders...)
}

// list emits tile.Kernels.List, which tests four entries at a time and packs those that pass.
func list() {
	// The weights of some lanes add up to the set of those lanes, plus 16 times their number.
	packing, laneTables := packingTable(), table("lanes", 0, 1, 2, 3, 0x11, 0x12, 0x14, 0x18)
	keys, slots, exponents := words.vector(0), words.vector(1), words.vector(2)
	numbers, weights, firstKey := words.vector(3), words.vector(4), words.vector(5)
	room, rightName, shallow, wanted := words.vector(6), words.vector(7), words.vector(8), words.vector(9)
	order, pairs := words.vector(10), words.vectors(11, 2)

	function("listNEON", "func(l uintptr)", func() {
		field := fieldsAt(loaded(argument("l")), reflect.TypeFor[tile.Listing]())
		done, count, orders := loaded(field("Done")), loaded(field("Count")), loaded(packing)
		keysOut, pairsOut := loaded(field("Keys")), loaded(field("Pairs"))
		capacity := loaded(field("Keys").plus(lengthOffset))
		lists, entries, perEntry := loaded(field("Lists")), loaded(field("Entries")), loaded(immediate(entryBytes))
		rights, rightCount := loaded(field("Rights")), loaded(field("Rights").plus(lengthOffset))
		right, entry, left, limit := newRegister(), newRegister(), newRegister(), newRegister()
		scratch, sum := newRegister(), newRegister()
		load([]vector{numbers, weights}, loaded(laneTables).at(0))
		everywhere(firstKey, field("FirstKey"))
		emit("MOVW %v, %v", field("Limit"), limit)
		emit("SUB $%d, %v", tile.Lookahead, capacity)

		line("right:")
		emit("CMP %v, %v", rightCount, done)
		emit("BGE end")
		emit("MADD %v, %v, %v, %v", perEntry, rights, done, right)
		emit("MOVWU %v, %v", fieldsAt(right, entryType)("Key"), scratch)
		emit("LSR $1, %v", scratch)
		emit("ADD %v<<4, %v, %v", scratch, lists, scratch)
		emit("LDP %v, (%v, %v)", scratch.at(0), entry, left) // a Span
		emit("SUB %v, %v", entry, left)
		emit("ADD %v, %v, %v", left, count, scratch)
		emit("CMP %v, %v", capacity, scratch)
		emit("BGT end")
		emit("MADD %v, %v, %v, %v", perEntry, entries, entry, entry)
		emit("ADD $1, %v", done)
		dup(rightName, done)
		emit("MOVW %v, %v", fieldsAt(right, entryType)("Exponent"), scratch)
		emit("SUB %v, %v, %v", scratch, limit, scratch)
		dup(room, scratch)

		line("four:")
		emit("VLD3.P %v, [V%d.S4, V%d.S4, V%d.S4]", entry.at(4*entryBytes), keys.number, slots.number, exponents.number)
		dup(shallow, left)
		cmgt(shallow, shallow, numbers)
		cmge(exponents, room, exponents)
		and(shallow, shallow, exponents)
		cmhs(wanted, keys, firstKey)
		and(wanted, wanted, weights)
		and(wanted, wanted, shallow)
		addv(wanted, wanted)
		umov(sum, wanted.lane(0))
		emit("UBFIZ $4, %v, $4, %v", sum, scratch) // the set, times the bytes of an order
		loadIndexed(order, orders, scratch)
		tbl(keys, keys, order)
		tbl(slots, slots, order)
		zip1(pairs[0], slots, rightName)
		zip2(pairs[1], slots, rightName)
		emit("ADD %v<<2, %v, %v", count, keysOut, scratch)
		store([]vector{keys}, scratch.at(0))
		emit("ADD %v<<%d, %v, %v", count, log2(pairBytes), pairsOut, scratch)
		store(pairs, scratch.at(0))
		emit("ADD %v>>4, %v", sum, count)
		emit("SUB $4, %v", left)
		// The exponents rise, so the list goes on only if the last of the four was shallow enough.
		umov(scratch, shallow.lane(3))
		emit("CBNZ %v, four", scratch)
		emit("B right")

		line("end:")
		emit("MOVD %v, %v", done, field("Done"))
		emit("MOVD %v, %v", count, field("Count"))
	})
}
