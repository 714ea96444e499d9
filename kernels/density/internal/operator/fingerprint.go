package operator

import (
	"hash/maphash"
	"unsafe"
)

// Fingerprint tells, within one process, whether a matrix is the one that was seen before.
type Fingerprint uint64

var fingerprintSeed = maphash.MakeSeed()

// Fingerprint hashes this rank's rows.
func (m *Matrix) Fingerprint() Fingerprint { return m.fingerprint(m.Rows.Values) }

// PatternFingerprint leaves out their values.
func (m *Matrix) PatternFingerprint() Fingerprint { return m.fingerprint(nil) }

func (m *Matrix) fingerprint(values []float64) Fingerprint {
	var h maphash.Hash
	h.SetSeed(fingerprintSeed)
	hashSlice(&h, m.Rows.Offsets)
	hashSlice(&h, m.Rows.Indices)
	hashSlice(&h, values)
	return Fingerprint(h.Sum64())
}

func hashSlice[T int32 | int64 | float64](h *maphash.Hash, s []T) {
	_, _ = h.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(s[0]))))
}
