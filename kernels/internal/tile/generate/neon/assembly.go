package main

import (
	"bytes"
	"fmt"
	"reflect"

	"github.com/mmcloughlin/avo/gotypes"
)

// assembly is the text so far, and the state of the function that is being written.
type assembly struct {
	text bytes.Buffer
	// total counts all that has been emitted, and loops what the inner loops hold.
	total cost
	loops []innerLoop

	signature *gotypes.Signature
	registers int // general ones in use
	labels    int
}

var program assembly

func line(format string, operands ...any) { fmt.Fprintf(&program.text, format+"\n", operands...) }

// emit writes an instruction that Go's assembler knows, in its order: the result is last.
func emit(format string, operands ...any) {
	line("\t"+format, operands...)
	program.total.instructions++
}

// function writes a function that calls no other. Its signature only places the arguments, so a pointer may stand
// as uintptr, and any slice as []byte.
func function(name, signature string, body func()) {
	parsed, err := gotypes.ParseSignature(signature)
	if err != nil {
		panic(err)
	}
	program.signature, program.registers, program.labels = parsed, 0, 0
	line("\nTEXT ·%s(SB), NOSPLIT|NOFRAME, $0-%d", name, parsed.Bytes())
	body()
	emit("RET")
}

// register is a general register.
type register int

func (r register) String() string { return fmt.Sprint("R", int(r)) }

// usable leaves out R16 and R17 (the linker's), R18 (the system's on macOS and Windows), R27 (the assembler's),
// R28 (the goroutine), R29 (the frame pointer) and R30 (the return address).
var usable = []register{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26}

// newRegister returns a register that is taken until the end of the enclosing scope, loop or function.
func newRegister() register {
	program.registers++
	return usable[program.registers-1]
}

func scope(body func()) {
	before := program.registers
	body()
	program.registers = before
}

// loaded returns a new register with a copy of 64 bits: of another register, of memory, or of a constant.
func loaded(source any) register {
	r := newRegister()
	emit("MOVD %v, %v", source, r)
	return r
}

func immediate(n int) string { return fmt.Sprint("$", n) }

// address is a place in memory.
type address struct {
	base   register
	offset int
}

func (r register) at(offset int) address { return address{r, offset} }

func (a address) plus(offset int) address { return address{a.base, a.offset + offset} }

func (a address) String() string { return fmt.Sprintf("%d(%v)", a.offset, a.base) }

// fieldsAt returns the addresses of the fields of a struct, by name.
func fieldsAt(base register, of reflect.Type) func(name string) address {
	return func(name string) address {
		field, found := of.FieldByName(name)
		if !found {
			panic(fmt.Sprint(of, " has no field ", name))
		}
		return base.at(int(field.Offset))
	}
}

func onStack(c gotypes.Component) string {
	resolved, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr.Asm()
}

func argument(name string) string { return onStack(program.signature.Params().Lookup(name)) }

func result(i int) string { return onStack(program.signature.Results().At(i)) }

// base loads the address of a slice among the arguments.
func base(name string) register {
	return loaded(onStack(program.signature.Params().Lookup(name).Base()))
}

// length loads the length of a slice among the arguments.
func length(name string) register {
	return loaded(onStack(program.signature.Params().Lookup(name).Len()))
}

func newLabel(stem string) string {
	program.labels++
	return fmt.Sprint(stem, program.labels)
}

// repeat runs a body as often as step can be taken from a counter, perhaps never, and leaves the remainder there.
// It returns the cost of one turn.
func repeat(counter register, step int, body func()) cost {
	loop, done := newLabel("loop"), newLabel("done")
	emit("SUBS $%d, %v", step, counter)
	emit("BLT %s", done)
	line("%s:", loop)
	before := program.total
	scope(body)
	emit("SUBS $%d, %v", step, counter)
	emit("BGE %s", loop)
	turn := cost{program.total.instructions - before.instructions, program.total.multiplyAdds - before.multiplyAdds}
	line("%s:", done)
	emit("ADD $%d, %v", step, counter)
	return turn
}

// either runs one of two bodies, by whether a register is zero.
func either(condition register, ifZero, otherwise func()) {
	other, done := newLabel("else"), newLabel("done")
	emit("CBNZ %v, %s", condition, other)
	scope(ifZero)
	emit("B %s", done)
	line("%s:", other)
	scope(otherwise)
	line("%s:", done)
}
