package memory

import (
	"runtime"
	"slices"
	"testing"
)

func TestARecycledArrayComesBackOnceAndCleared(t *testing.T) {
	const n = leastRecycled + 1
	budget, used := NewBudget(0), slices.Repeat([]float64{1}, 2*n)[:n:n]
	Recycle(used)
	longer, _ := Make[float64](budget, n+1, "a test")
	again, _ := Make[float64](budget, n, "a test")
	other, _ := Make[float64](budget, n, "a test")
	if &again[0] != &used[0] || slices.Max(again) != 0 {
		t.Error("the array did not come back as zeros")
	}
	if &longer[0] == &used[0] || &other[0] == &used[0] {
		t.Error("the array was given out twice, or for another length")
	}
}

func TestTheCollectorTakesRecycledArrays(t *testing.T) {
	Recycle(make([]float64, leastRecycled))
	if runtime.GC(); takeRecycled(leastRecycled) != nil {
		t.Error("the array outlived a collection")
	}
}
