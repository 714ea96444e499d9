// Package machine answers what the kernels may not look up themselves: how
// many threads to use and how much memory is free.
package machine

import (
	"os"
	"runtime"
	"strconv"
	"strings"
)

// MaxThreads is the most threads that one call uses.
const MaxThreads = 1024

// Threads returns the default number of threads. Like an OpenMP runtime, it
// passes over a variable that holds no positive number.
func Threads() int {
	for _, name := range [...]string{"QMDGRAPH_NUM_THREADS", "OMP_NUM_THREADS"} {
		if n := ParseThreads(os.Getenv(name)); n > 0 {
			return n
		}
	}
	return runtime.GOMAXPROCS(0)
}

// ParseThreads reads a thread count as OMP_NUM_THREADS writes it, where "4,2"
// means 4 at the outer level. It returns 0 if there is none.
func ParseThreads(value string) int {
	if value == "" {
		return 0
	}
	outer, _, _ := strings.Cut(value, ",")
	n, err := strconv.Atoi(strings.TrimSpace(outer))
	if err != nil {
		return 0
	}
	return min(max(n, 0), MaxThreads)
}
