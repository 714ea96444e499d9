//go:build !linux

package dense

func yieldCore() {}
