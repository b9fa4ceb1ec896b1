package lpm

import (
	"slices"
	"testing"
)

// These tests use the internals, because from outside a poor hash would show only as
// slowness.

func TestHashIsSeeded(t *testing.T) {
	var a, b hashTable[int]
	for i := range uint32(100) {
		a.add([]uint32{1, i}, 0)
		b.add([]uint32{1, i}, 0)
	}
	if slices.Equal(a.keys, b.keys) {
		t.Fatal("two tables put the same keys in the same slots")
	}
}

func TestRegularKeysDoNotCluster(t *testing.T) {
	const n = 3 << 12 // as full as a table gets
	for name, key := range map[string]func(i uint32) []uint32{
		"first word": func(i uint32) []uint32 { return []uint32{i, 0, 0} },
		"last word":  func(i uint32) []uint32 { return []uint32{8: i} },
		"high bits":  func(i uint32) []uint32 { return []uint32{0, i << 18} },
		"equal sums": func(i uint32) []uint32 { return []uint32{i, -i} },
		"a grid":     func(i uint32) []uint32 { return []uint32{1, i / 100, i % 100} },
	} {
		for range 10 {
			var h hashTable[int]
			for i := range uint32(n) {
				h.add(key(i), 0)
			}
			probes := 0
			for i := range uint32(n) {
				home, _ := h.hash(key(i))
				slot, _ := h.find(key(i))
				probes += 1 + (slot-home)&(len(h.tags)-1)
			}
			// Random keys take (1 + 1/(1-load)) / 2 = 2.5 on average.
			if probes > 4*n {
				t.Fatalf("%s: %.1f probes per key", name, float64(probes)/n)
			}
		}
	}
}
