package machine

import "golang.org/x/sys/unix"

// freeWithoutProc returns all the memory that is fitted: macOS keeps little free, and makes room by compressing.
func freeWithoutProc() int64 {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unlimited
	}
	return int64(min(bytes, unlimited))
}
