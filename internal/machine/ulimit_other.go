//go:build !linux

package machine

// HasUlimit reports false: only Linux says what ulimit -v and -d leave.
func HasUlimit() bool { return false }
