package lpm_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/aii/aii/internal/lpm"
	"pgregory.net/rapid"
)

// bitsOf returns a prefix as a string of 0 and 1, in which strings.HasPrefix is the reference.
func bitsOf(key [lpm.MaxWords]uint32, bits int) string {
	var all strings.Builder
	for _, word := range key {
		fmt.Fprintf(&all, "%032b", word)
	}
	return all.String()[:bits]
}

// drawPrefix draws from few words, so that prefixes nest.
func drawPrefix(t *rapid.T) (key [lpm.MaxWords]uint32, bits int) {
	for _, i := range []int{0, 1, 8} {
		key[i] = rapid.SampledFrom([]uint32{0, 1, 0x100, 0x80000000, 0x80010000, 0xffffffff}).Draw(t, "word")
	}
	return key, rapid.OneOf(rapid.IntRange(0, 64), rapid.IntRange(256, 288)).Draw(t, "bits")
}

func entriesOf(table *lpm.Table[int]) map[string]int {
	entries := map[string]int{}
	table.Each(func(key [lpm.MaxWords]uint32, bits int) { entries[bitsOf(key, bits)] = *table.Find(key[:], bits) })
	return entries
}

func TestAgainstAMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var table, clone lpm.Table[int]
		model, cloned := map[string]int{}, map[string]int{}
		for step := range rapid.IntRange(1, 100).Draw(t, "steps") {
			key, bits := drawPrefix(t)
			_, isThere := model[bitsOf(key, bits)]
			if (table.Find(key[:], bits) != nil) != isThere {
				t.Fatalf("Find disagrees on %s", bitsOf(key, bits))
			}
			if isThere {
				table.Remove(key[:], bits)
				delete(model, bitsOf(key, bits))
			} else {
				table.Add(key[:], bits, step)
				model[bitsOf(key, bits)] = step
			}
			if step == 20 {
				clone, cloned = table.Clone(), maps.Clone(model)
			}
			checkLongest(t, &table, model)
		}
		if !maps.Equal(entriesOf(&table), model) || !maps.Equal(entriesOf(&clone), cloned) {
			t.Fatalf("the table has %v and its clone %v, want %v and %v", entriesOf(&table), entriesOf(&clone), model, cloned)
		}
	})
}

func checkLongest(t *rapid.T, table *lpm.Table[int], model map[string]int) {
	key, bits := drawPrefix(t)
	got, length := table.Longest(&key, bits)
	all := bitsOf(key, bits)
	for n := bits; n >= 0; n-- {
		if want, ok := model[all[:n]]; ok {
			if got == nil || *got != want || length != n {
				t.Fatalf("%s matches %d bits, want %d", all, length, n)
			}
			return
		}
	}
	if got != nil {
		t.Fatalf("%s matches %d bits, want none", all, length)
	}
}
