package memory

import (
	"runtime"
	"runtime/debug"
	"testing"
)

// collectionsAfter counts the collections that an allocation brings about once released bytes were freed.
func collectionsAfter(t *testing.T, released int, settings ...func(*Budget)) uint32 {
	t.Helper()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	budget := NewBudget(1 << 40)
	for _, set := range settings {
		set(budget)
	}
	first, err := Make[byte](budget, released, "the first array")
	if err != nil {
		t.Fatal(err)
	}
	Free(budget, &first)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	if _, err := Make[byte](budget, 2<<20, "the second array"); err != nil {
		t.Fatal(err)
	}
	runtime.ReadMemStats(&after)
	return after.NumForcedGC - before.NumForcedGC
}

func TestLargeReleasedArraysAreCollectedForReuse(t *testing.T) {
	if got := collectionsAfter(t, 64<<20); got != 1 {
		t.Errorf("%d collections, want 1", got)
	}
}

func TestLittleGarbageIsNotWorthACollection(t *testing.T) {
	if got := collectionsAfter(t, 8<<20); got != 0 {
		t.Errorf("%d collections, want none", got)
	}
}

func TestAFrugalBudgetCollectsLittleGarbageToo(t *testing.T) {
	if got := collectionsAfter(t, 8<<20, (*Budget).BeFrugal); got != 1 {
		t.Errorf("%d collections, want 1", got)
	}
}

func TestAHostWithManyPointersIsSparedTheCollection(t *testing.T) {
	pointers := make([]*int, 2<<20)
	if got := collectionsAfter(t, 64<<20); got != 0 {
		t.Errorf("%d collections, want none", got)
	}
	runtime.KeepAlive(pointers)
}

func TestAnUnclearedArrayIsWholeAndCounted(t *testing.T) {
	for _, n := range []int{0, 3, 8191, 8193, 1 << 20} {
		b := NewBudget(int64(12*n + 1))
		array, err := MakeUncleared[float64](b, n, "a test")
		if err != nil || len(array) != n || cap(array) != n {
			t.Fatalf("got %d of %d numbers, and %v", len(array), n, err)
		}
		for i := range array {
			array[i] = float64(i)
		}
		runtime.GC()
		if n > 0 && (array[n-1] != float64(n-1) || b.Check(float64(8*n), "a second") == nil) {
			t.Errorf("an array of %d ends in %v, or is not counted", n, array[n-1])
		}
	}
}

func TestWhatEarlierCallsLeftIsCollectedForReuse(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	runtime.GC()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 20 {
		if _, err := Make[byte](NewBudget(0), 40<<20, "a result"); err != nil {
			t.Fatal(err)
		}
	}
	if runtime.ReadMemStats(&after); after.HeapAlloc > before.HeapAlloc+100<<20 {
		t.Errorf("20 calls of 40 MB left a heap of %d MB", after.HeapAlloc>>20)
	}
}
