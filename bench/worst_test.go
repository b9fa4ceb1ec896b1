package bench

import (
	"slices"
	"testing"

	"github.com/aii/aii"
)

// This file builds the most expensive tables that we know of, because a peer could build them too.

// nested returns n targets and, for each, a route that leaves the target's path at each bit. A lookup
// then descends to the bottom of every trie, and backtracks to the provider's route.
func nested(n int) (routes []route, targets []aii.Type2) {
	r := newRand()
	for id := range uint32(n) {
		t := aii.Type2{GlobalID: id, Prefix: r.Uint32(), ACID: r.Uint32()}
		targets, routes = append(targets, t), append(routes, route{t, 32})
		for bit := range 32 {
			routes = append(routes, route{aii.Type2{GlobalID: id, Prefix: t.Prefix ^ 1<<(31-bit)}, 33 + bit},
				route{aii.Type2{GlobalID: id, Prefix: t.Prefix, ACID: t.ACID ^ 1<<(31-bit)}, 65 + bit})
		}
	}
	return routes, targets
}

// nestedLong is like nested, for the 256 bits of a Long Prefix.
func nestedLong(n int) (routes []aii.Aggregate, targets []aii.AII) {
	r := newRand()
	for id := range uint32(n) {
		path := randomOctets(r, 32)
		targets, routes = append(targets, must(must(aii.LongPrefixFromBytes(id, path, 256)).AII())), append(routes, long(id, path, 0))
		for bit := range 256 {
			other := slices.Clone(path)
			other[bit/8] ^= 0x80 >> (bit % 8)
			routes = append(routes, long(id, other, 1+bit))
		}
	}
	return routes, targets
}

func long(id uint32, prefix []byte, bits int) aii.Aggregate {
	return must(must(must(aii.LongPrefixFromBytes(id, prefix, bits)).AII()).Aggregate())
}

func fillAggregates(routes []aii.Aggregate) *aii.Table[uint32] {
	t := new(aii.Table[uint32])
	for i, p := range routes {
		must(i, t.Insert(p, uint32(i)))
	}
	return t
}

// shuffled returns tableProbes targets, chosen at random.
func shuffled[V any](targets []V) []V {
	r := newRand()
	return mapped(make([]int, tableProbes), func(int) V { return targets[r.IntN(len(targets))] })
}

// BenchmarkWorst measures worst-case tables of about 100,000 entries each.
func BenchmarkWorst(b *testing.B) {
	const n = 100_000
	lookUpAndFill := func(routes []route, targets []aii.Type2) func(*testing.B) {
		return func(b *testing.B) {
			b.Run("op=lookup", func(b *testing.B) { compare(b, fillTable(routes), fillBart(routes), shuffled(targets)) })
			b.Run("op=fill/impl=peer", func(b *testing.B) { fill(b, routes, fillBart) })
			b.Run("op=fill/impl=aii", func(b *testing.B) { fill(b, routes, fillTable) })
		}
	}
	b.Run("table=nested", lookUpAndFill(nested(n/65)))

	var single, pairs []route
	var longPairs []aii.Aggregate
	r := newRand()
	for id := range uint32(n) {
		single = append(single, route{aii.Type2{GlobalID: id, Prefix: r.Uint32()}, 63})
		// Two routes that differ only in their last bit need a node for each octet.
		pairs = append(pairs, route{aii.Type2{GlobalID: id / 2, Prefix: id % 2 << 1}, 63})
		longPairs = append(longPairs, long(id/2, append(make([]byte, 31), byte(id%2<<1)), 255))
	}
	firsts := func(routes []route) []aii.Type2 { return mapped(routes, func(r route) aii.Type2 { return r.first }) }
	b.Run("table=one-per-provider", lookUpAndFill(single, firsts(single)))
	b.Run("table=two-per-provider", lookUpAndFill(pairs, firsts(pairs)))
	b.Run("table=two-long-per-provider/op=fill/impl=aii", func(b *testing.B) { fill(b, longPairs, fillAggregates) })

	routes, targets := nestedLong(n / 257)
	table, ids := fillAggregates(routes), shuffled(targets)
	b.Run("table=nested-long/op=lookup/impl=aii", func(b *testing.B) { lookUp(b, table, ids) })
}
