package dense

import "golang.org/x/sys/unix"

// yieldCore lets another thread run, if one is waiting for this core.
func yieldCore() { _, _ = unix.RawSyscallNoError(unix.SYS_SCHED_YIELD, 0, 0, 0) }
