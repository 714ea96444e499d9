package main

import "fmt"

// Go's assembler lacks most of the arithmetic on vectors, so this file encodes it. Each instruction becomes a WORD,
// with a comment in Arm's own syntax. Operands are in Arm's order here too: the result is first.

const vectorBytes = 16

// shape is the way in which a vector register is cut into lanes.
type shape struct {
	bytes  int // of a lane
	letter string
}

var octets, words, doubleWords = shape{1, "b"}, shape{4, "s"}, shape{8, "d"}

func (s shape) lanes() int { return vectorBytes / s.bytes }

// vector is a vector register, seen in some shape.
type vector struct {
	shape
	number int
}

func (s shape) vector(number int) vector {
	if number >= 32 {
		panic("there are only 32 vector registers")
	}
	return vector{s, number}
}

func (s shape) vectors(first, count int) (list []vector) {
	for i := range count {
		list = append(list, s.vector(first+i))
	}
	return list
}

func (v vector) as(s shape) vector { return vector{s, v.number} }

func (v vector) String() string { return fmt.Sprintf("v%d.%d%s", v.number, v.lanes(), v.letter) }

// lane is one element of a vector register.
type lane struct {
	of    vector
	index int
}

func (v vector) lane(index int) lane { return lane{v, index} }

// laneOf returns an element of some registers that hold a run of numbers.
func laneOf(run []vector, element int) lane {
	lanes := run[0].lanes()
	return run[element/lanes].lane(element % lanes)
}

func (l lane) String() string { return fmt.Sprintf("v%d.%s[%d]", l.of.number, l.of.letter, l.index) }

// selector is the field imm5, which names a lane and its size.
func (l lane) selector() int { return (2*l.index + 1) * l.of.bytes << 16 }

func word(opcode uint32, fields int, format string, operands ...any) {
	emit("WORD $0x%08x // %s", opcode|uint32(fields), fmt.Sprintf(format, operands...))
}

// floatSize and integerSize are the two ways in which an instruction gives the size of its lanes.
func floatSize(v vector) int   { return v.bytes / 8 << 22 }
func integerSize(v vector) int { return log2(v.bytes) << 22 }

// operation is an instruction on three registers of one shape.
type operation func(d, n, m vector)

func threeSame(name string, opcode uint32, size func(vector) int) operation {
	return func(d, n, m vector) {
		word(opcode, size(d)|m.number<<16|n.number<<5|d.number, "%s %v, %v, %v", name, d, n, m)
	}
}

// onOctets makes an instruction take its registers as 16 bytes, whatever they hold.
func onOctets(op operation) operation {
	return func(d, n, m vector) { op(d.as(octets), n.as(octets), m.as(octets)) }
}

func multiplyAdd(name string, opcode uint32) operation {
	return func(d, n, m vector) {
		threeSame(name, opcode, floatSize)(d, n, m)
		program.total.multiplyAdds += d.lanes()
	}
}

func multiplyAddByLane(name string, opcode uint32) func(d, n vector, m lane) {
	return func(d, n vector, m lane) {
		inWords := m.index * d.bytes / 4
		index := inWords>>1<<11 | inWords&1<<21
		word(opcode, floatSize(d)|index|m.of.number<<16|n.number<<5|d.number, "%s %v, %v, %v", name, d, n, m)
		program.total.multiplyAdds += d.lanes()
	}
}

var (
	fmla     = multiplyAdd("fmla", 0x4e20cc00)       // d += n·m
	fmls     = multiplyAdd("fmls", 0x4ea0cc00)       // d −= n·m
	fmlaLane = multiplyAddByLane("fmla", 0x4f801000) // d += n·m, with one m for all lanes
	fmlsLane = multiplyAddByLane("fmls", 0x4f805000)

	fadd  = threeSame("fadd", 0x4e20d400, floatSize)
	fsub  = threeSame("fsub", 0x4ea0d400, floatSize)
	fmul  = threeSame("fmul", 0x6e20dc00, floatSize)
	fdiv  = threeSame("fdiv", 0x6e20fc00, floatSize)
	fmax  = threeSame("fmax", 0x4e20f400, floatSize)
	fmin  = threeSame("fmin", 0x4ea0f400, floatSize)
	faddp = threeSame("faddp", 0x6e20d400, floatSize) // the sums of neighbouring lanes: those of n, then those of m
	add   = threeSame("add", 0x4e208400, integerSize)
	sub   = threeSame("sub", 0x6e208400, integerSize)
	addp  = threeSame("addp", 0x4e20bc00, integerSize)

	// A comparison of n with m fills a lane with ones where it holds.
	fcmeq = threeSame("fcmeq", 0x4e20e400, floatSize)
	fcmgt = threeSame("fcmgt", 0x6ea0e400, floatSize)
	cmgt  = threeSame("cmgt", 0x4e203400, integerSize)
	cmge  = threeSame("cmge", 0x4e203c00, integerSize)
	cmhs  = threeSame("cmhs", 0x6e203c00, integerSize) // n ≥ m, without signs

	and = onOctets(threeSame("and", 0x4e201c00, integerSize))
	bit = onOctets(threeSame("bit", 0x6ea01c00, integerSize)) // d = n where m has ones

	trn1 = threeSame("trn1", 0x4e002800, integerSize) // the even lanes of n and m, in turn
	trn2 = threeSame("trn2", 0x4e006800, integerSize) // the odd ones
	zip1 = threeSame("zip1", 0x4e003800, integerSize) // the lower halves of n and m, interleaved
	zip2 = threeSame("zip2", 0x4e007800, integerSize) // the upper halves
	uzp1 = threeSame("uzp1", 0x4e001800, integerSize) // the even lanes of n, then those of m
)

// tbl sets each byte of d to the byte of n that m names.
func tbl(d, n, m vector) {
	word(0x4e000000, m.number<<16|n.number<<5|d.number, "tbl %v, {%v}, %v", d.as(octets), n.as(octets), m.as(octets))
}

func fabs(d, n vector) { word(0x4ea0f800, floatSize(d)|n.number<<5|d.number, "fabs %v, %v", d, n) }

// addv puts the sum of the lanes of n in the first of d.
func addv(d, n vector) {
	word(0x4e31b800, integerSize(n)|n.number<<5|d.number, "addv %s%d, %v", n.letter, d.number, n)
}

// fcvtl converts the float32 of n to the float64 of two registers.
func fcvtl(d []vector, n vector) {
	word(0x0e617800, n.number<<5|d[0].number, "fcvtl %v, v%d.2s", d[0], n.number)
	word(0x4e617800, n.number<<5|d[1].number, "fcvtl2 %v, %v", d[1], n)
}

// fcvtn converts the float64 of two registers to the float32 of d.
func fcvtn(d vector, n []vector) {
	word(0x0e616800, n[0].number<<5|d.number, "fcvtn v%d.2s, %v", d.number, n[0])
	word(0x4e616800, n[1].number<<5|d.number, "fcvtn2 %v, %v", d, n[1])
}

func zero(vectors ...vector) {
	for _, v := range vectors {
		word(0x6f00e400, v.number, "movi %v, #0", v.as(doubleWords))
	}
}

// zeroLane clears one lane of 64 bits.
func zeroLane(l lane) { word(0x4e001fe0, l.selector()|l.of.number, "mov %v, xzr", l) }

// dupLane copies a lane to all of d.
func dupLane(d vector, n lane) {
	word(0x4e000400, n.selector()|n.of.number<<5|d.number, "dup %v, %v", d, n)
}

// armName is the name of as much of a general register as a lane takes.
func (s shape) armName(r register) string {
	if s == doubleWords {
		return fmt.Sprint("x", int(r))
	}
	return fmt.Sprint("w", int(r))
}

// dup copies a general register to all lanes of d.
func dup(d vector, n register) {
	word(0x4e000c00, d.lane(0).selector()|int(n)<<5|d.number, "dup %v, %s", d, d.armName(n))
}

// umov copies a lane to a general register.
func umov(d register, n lane) {
	word(0x0e003c00, n.of.bytes/8<<30|n.selector()|n.of.number<<5|int(d), "umov %s, %v", n.of.armName(d), n)
}

// loadIndexed fills a register from the sum of two general ones.
func loadIndexed(d vector, base, index register) {
	word(0x3ce06800, int(index)<<16|int(base)<<5|d.number, "ldr q%d, [x%d, x%d]", d.number, int(base), int(index))
}
