//go:build !darwin && !windows

package machine

// freeWithoutProc sets no bound: these systems are asked through /proc alone.
func freeWithoutProc() int64 { return unlimited }
