// Package machine answers what the kernels may not look up themselves: how
// many threads to use and how much memory is free.
package machine

import (
	"os"
	"strconv"
	"strings"
)

// MaxThreads is the most threads that one call uses.
const MaxThreads = 1024

// Getenv reads the environment. The C library replaces it, to see the host's.
var Getenv = os.Getenv

// Threads returns the default number of threads, given the usable cores. Like
// an OpenMP runtime, it passes over a variable that holds no positive number.
func Threads(cores int) int {
	for _, name := range [...]string{"QMDGRAPH_NUM_THREADS", "OMP_NUM_THREADS"} {
		if n := parseThreads(Getenv(name)); n > 0 {
			return n
		}
	}
	return min(cores, MaxThreads)
}

// parseThreads reads a thread count as OMP_NUM_THREADS writes it, where "4,2"
// means 4 at the outer level. It returns 0 if there is none.
func parseThreads(value string) int {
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
