package kernels

// Resources says how much of the machine a call may use and how it reports
// back. The zero value uses the defaults. No field changes a result.
type Resources struct {
	// Threads is the number of threads to work on. 0 means
	// QMDGRAPH_NUM_THREADS, then OMP_NUM_THREADS, then every usable core.
	Threads int
	// MemoryLimit bounds, in bytes, what the call allocates. 0 means what the
	// machine, the cgroup and the address-space limit have free.
	MemoryLimit int64
	// Progress, if set, is called about ten times a second, on the goroutine
	// that made the call, with the current stage and an estimate from 0 to 1
	// of the work done. Short calls never reach it.
	Progress func(stage string, fraction float64)
}
