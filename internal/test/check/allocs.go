package check

import (
	"runtime"
	"testing"
)

func NoAllocs(t *testing.T, what string, f func() error) {
	t.Helper()
	var err error
	if n := testing.AllocsPerRun(20, func() { err = f() }); n != 0 || err != nil {
		t.Errorf("%s: %v allocations, error %v; want none", what, n, err)
	}
}

// OneAlloc checks that f, which returns a new result, allocates nothing else.
func OneAlloc[R string | []byte](t *testing.T, what string, f func() (R, error)) {
	t.Helper()
	var result R
	if n := testing.AllocsPerRun(20, func() { result = Must(f()) }); n > 1 {
		t.Errorf("%s: %v allocations for %q, want 1", what, n, result)
	}
}

// LiveHeap returns the bytes that are in use after a collection.
func LiveHeap() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}
