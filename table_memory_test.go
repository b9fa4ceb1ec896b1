package aii_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/aii/aii"
)

func liveHeap() int64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestDeleteGivesMemoryBack(t *testing.T) {
	for _, bits := range []int{80, 96} {
		const n = 50_000
		var table aii.Table[int]
		empty := liveHeap()
		for i := range n {
			noError(t, table.Insert(circuit(i, bits), i))
		}
		full := liveHeap() - empty
		for i := range n {
			if i%100 != 0 {
				table.Delete(circuit(i, bits))
			}
		}
		if left := liveHeap() - empty; left > full/10 {
			t.Errorf("/%d: a hundredth of the entries keep %d of %d bytes", bits, left, full)
		}
		equal(t, "Len", table.Len(), n/100)
	}
}

func TestDeleteReleasesTheValue(t *testing.T) {
	for _, bits := range []int{62, 64} {
		var table aii.Table[*[64]byte]
		// These keep the hash table, and the trie's node.
		for _, p := range []aii.Aggregate{circuit(0, 63), circuit(2, 63), circuit(9, 64)} {
			noError(t, table.Insert(p, nil))
		}
		value := new([64]byte)
		ref := weak.Make(value)
		noError(t, table.Insert(circuit(0, bits), value))
		table.Delete(circuit(0, bits))
		runtime.GC()
		equal(t, "collected", ref.Value() == nil, true)
		equal(t, "Len", table.Len(), 3)
	}
}

// Whatever came and went, a route that stands alone takes no chain of nodes.
func TestDeleteFoldsNodes(t *testing.T) {
	heapOf := func(churn bool) int64 {
		var table aii.Table[int]
		empty := liveHeap()
		for id := range uint32(10_000) {
			twin := must(aii.Type2{GlobalID: id, Prefix: 2}.Aggregate(63))
			if noError(t, table.Insert(must(aii.Type2{GlobalID: id}.Aggregate(63)), 0)); churn {
				noError(t, table.Insert(twin, 0))
				table.Delete(twin)
			}
		}
		defer runtime.KeepAlive(&table)
		return liveHeap() - empty
	}
	if plain, churned := heapOf(false), heapOf(true); churned > plain*5/4 {
		t.Errorf("%d bytes after churn, and %d without", churned, plain)
	}
}
