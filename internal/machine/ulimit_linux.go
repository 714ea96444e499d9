package machine

import "golang.org/x/sys/unix"

// HasUlimit reports whether ulimit -v or -d is set. It is much quicker than asking what they leave.
func HasUlimit() bool {
	for _, resource := range [...]int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur != unix.RLIM_INFINITY {
			return true
		}
	}
	return false
}
