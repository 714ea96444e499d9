package main

import "github.com/qmdgraph/qmdgraph/internal/memory"

// The Go runtime ends with a stack trace if ulimit leaves it no room to start, before any Go code can run. So build.mk
// makes checkLimits, in entry_*.s, the program's entry: it says what is needed, or goes on to the runtime's own entry.

func init() { memory.FitCollector() }
