package gromacs

import "math/bits"

// XTC rounds positions to a grid. An atom is stored as its place in the box that holds them all, and may be followed
// by a run of near ones, each as a small step from the one before. Three coordinates share one number, as the digits
// of a mixed radix. The range of a step adapts as the frame goes on.

// ranges has the range of a step at each level, at which its three coordinates take as many bits.
// The format fixes them; they are about the cube roots of the powers of two.
var ranges = [...]uint64{
	firstLevel: 8, 10, 12, 16, 20, 25, 32, 40, 50, 64, 80, 101, 128, 161, 203, 256, 322, 406, 512, 645, 812, 1024, 1290,
	1625, 2048, 2580, 3250, 4096, 5060, 6501, 8192, 10321, 13003, 16384, 20642, 26007, 32768, 41285, 52015, 65536,
	82570, 104031, 131072, 165140, 208063, 262144, 330280, 416127, 524287, 660561, 832255, 1048576, 1321122, 1664510,
	2097152, 2642245, 3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216,
}

const firstLevel = 9

type unpacker struct {
	// unit is the spacing of the grid, and low and high are the corners of the box on it.
	unit      float64
	low, high [3]int64
	level     int

	data []byte
	// waiting has count bits that were read and not yet taken; overrun says that the data ended too soon.
	waiting uint64
	count   int
	overrun bool
}

// take returns the next bits, at most 32, of which the first is the highest.
func (u *unpacker) take(n int) uint64 {
	for ; u.count < n; u.count += 8 {
		if u.waiting <<= 8; len(u.data) == 0 {
			u.overrun = true
		} else {
			u.waiting, u.data = u.waiting|uint64(u.data[0]), u.data[1:]
		}
	}
	u.count -= n
	return u.waiting >> u.count & (1<<n - 1)
}

// triple returns the three digits of a number of up to 72 bits, whose lowest byte comes first.
func (u *unpacker) triple(n int, radices *[3]uint64) (digits [3]int64) {
	var high, low uint64
	for done := 0; done < n; done += 8 {
		if piece := u.take(min(n-done, 8)); done < 64 {
			low |= piece << done
		} else {
			high |= piece << (done - 64)
		}
	}
	low, last := bits.Div64(high%radices[2], low, radices[2])
	return [3]int64{int64(low / radices[1]), int64(low % radices[1]), int64(last)}
}

// placeReader returns the function that reads an atom's place in the box; or nil if the box is empty.
func (u *unpacker) placeReader() func() [3]int64 {
	var sizes [3]uint64
	for axis := range sizes {
		if sizes[axis] = uint64(u.high[axis] - u.low[axis] + 1); u.high[axis] < u.low[axis] {
			return nil
		}
	}
	if sizes[0]|sizes[1]|sizes[2] >= 1<<24 { // too large to share a number
		return func() (place [3]int64) {
			for axis, size := range sizes {
				place[axis] = int64(u.take(min(bits.Len64(size), 32)))
			}
			return place
		}
	}
	high, low := bits.Mul64(sizes[0]*sizes[1], sizes[2])
	length := bits.Len64(low)
	if high > 0 {
		length = 64 + bits.Len64(high)
	}
	return func() [3]int64 { return u.triple(length, &sizes) }
}

// unpack fills in the positions, and reports whether the data held just those.
func (u *unpacker) unpack(positions [][3]float64) bool {
	readPlace, run := u.placeReader(), 0
	if readPlace == nil || !(u.unit > 0) {
		return false
	}
	for len(positions) > 0 && !u.overrun {
		at, change := readPlace(), 0
		for axis := range at {
			at[axis] += u.low[axis]
		}
		if u.take(1) == 1 { // else the run is as long as the last
			code := int(u.take(5))
			run, change = code/3, code%3-1
		}
		if run >= len(positions) || run > 0 && (u.level < firstLevel || u.level >= len(ranges)) {
			return false
		}
		for k := range run + 1 {
			if k > 0 {
				size := ranges[u.level]
				for axis, step := range u.triple(u.level, &[3]uint64{size, size, size}) {
					at[axis] += step - int64(size/2)
				}
			}
			positions[k] = [3]float64{u.unit * float64(at[0]), u.unit * float64(at[1]), u.unit * float64(at[2])}
		}
		if run > 0 { // the first two are stored the other way round, so that water goes H, O, H in short steps
			positions[0], positions[1] = positions[1], positions[0]
		}
		positions, u.level = positions[run+1:], u.level+change
	}
	return !u.overrun
}
