//go:build !amd64

package loops

// Select returns the loops for this processor.
func Select() Loops { return Portable }
