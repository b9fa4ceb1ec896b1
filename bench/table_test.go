package bench

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"runtime"
	"slices"
	"testing"

	"github.com/gaissmai/bart"
	"github.com/aii/aii"
)

var tableSizes = []int{1_000, 100_000, 1_000_000}

// tableProbes is large enough that the entries probed do not stay in the nearer caches.
const tableProbes = 1 << 18

func mapped[A, B any](in []A, f func(A) B) []B {
	out := make([]B, len(in))
	for i, v := range in {
		out[i] = f(v)
	}
	return out
}

func BenchmarkLookup(b *testing.B) {
	for _, n := range tableSizes {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			routes := network(n)
			table, peer := fillTable(routes), fillBart(routes)
			for _, hit := range hits {
				b.Run("hit="+hit.name, func(b *testing.B) { compare(b, table, peer, probes(routes, peer, tableProbes, hit.least, hit.most)) })
			}
		})
	}
}

// BenchmarkSummaries measures lookups among summary routes. One case uses so few targets that
// their entries stay in the caches.
func BenchmarkSummaries(b *testing.B) {
	for _, n := range tableSizes {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			routes := summaries(n)
			table, peer := fillTable(routes), fillBart(routes)
			targets := probes(routes, peer, tableProbes, 48, 63)
			b.Run("targets=many", func(b *testing.B) { compare(b, table, peer, targets) })
			b.Run("targets=4096", func(b *testing.B) { compare(b, table, peer, slices.Repeat(targets[:4096], tableProbes/4096)) })
		})
	}
}

func compare(b *testing.B, table *aii.Table[uint32], peer *bart.Table[uint32], targets []aii.Type2) {
	ids, addrs := mapped(targets, aii.Type2.AII), mapped(targets, asIPv6)
	b.Run("impl=peer", func(b *testing.B) {
		for i := range b.N {
			if _, ok := peer.Lookup(addrs[i%tableProbes]); !ok {
				b.Fatal("miss")
			}
		}
	})
	b.Run("impl=aii", func(b *testing.B) { lookUp(b, table, ids) })
}

func lookUp(b *testing.B, table *aii.Table[uint32], ids []aii.AII) {
	for i := range b.N {
		if _, ok := table.Lookup(ids[i%tableProbes]); !ok {
			b.Fatal("miss")
		}
	}
}

// BenchmarkLookupKinds measures lookups in the same network, expressed in each of the four kinds of AII.
func BenchmarkLookupKinds(b *testing.B) {
	routes := network(100_000)
	oracle := fillBart(routes)
	for _, kind := range []struct {
		name string
		as   func(route) aii.Aggregate
	}{{"type2", route.aggregate}, {"icc", asICC}, {"short", asShort}, {"long", asLong}} {
		table := new(aii.Table[uint32])
		for i, r := range routes {
			must(i, table.Insert(kind.as(r), uint32(i)))
		}
		for _, hit := range hits {
			ids := mapped(probes(routes, oracle, tableProbes, hit.least, hit.most), func(t aii.Type2) aii.AII {
				return must(kind.as(route{t, 96}).AII())
			})
			b.Run("kind="+kind.name+"/hit="+hit.name+"/impl=aii", func(b *testing.B) { lookUp(b, table, ids) })
		}
	}
}

func asICC(r route) aii.Aggregate {
	op := must(aii.ParseOperatorID(fmt.Sprint("US", r.first.GlobalID)))
	return must(aii.Type3ICC{Operator: op, Prefix: r.first.Prefix, ACID: r.first.ACID}.Aggregate(32 + r.bits))
}

func asShort(r route) aii.Aggregate {
	p := aii.ShortPrefix{GlobalID: r.first.GlobalID, PrefixLen: uint8(min(r.bits-32, 32)), Prefix: r.first.Prefix, ACID: r.first.ACID}
	return must(must(p.AII()).Aggregate())
}

func asLong(r route) aii.Aggregate {
	loopback, bits := [16]byte{0x20, 0x01, 0x0d, 0xb8}, min(96+r.bits-32, 128)
	binary.BigEndian.PutUint32(loopback[12:], r.first.Prefix)
	p := must(aii.LongPrefixFromBytes(r.first.GlobalID, loopback[:], bits))
	if r.bits == 96 {
		p = must(p.WithCircuit(uint64(r.first.ACID)))
	}
	return must(must(p.AII()).Aggregate())
}

func liveHeap() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc)
}

// BenchmarkFill reports the time to build a table, and the heap memory that the table retains.
func BenchmarkFill(b *testing.B) {
	for _, n := range tableSizes {
		for _, shape := range []struct {
			name   string
			routes func(int) []route
		}{{"mixed", network}, {"summaries", summaries}} {
			b.Run(fmt.Sprint("n=", n, "/table=", shape.name), func(b *testing.B) {
				routes := shape.routes(n)
				b.Run("impl=peer", func(b *testing.B) { fill(b, routes, fillBart) })
				b.Run("impl=aii", func(b *testing.B) { fill(b, routes, fillTable) })
			})
		}
	}
}

func BenchmarkClone(b *testing.B) {
	routes := append(network(50_000), summaries(50_000)...)
	table, peer := fillTable(routes), fillBart(routes)
	b.Run("impl=peer", func(b *testing.B) {
		for b.Loop() {
			peer.Clone()
		}
	})
	b.Run("impl=aii", func(b *testing.B) {
		for b.Loop() {
			table.Clone()
		}
	})
}

func fill[R, T any](b *testing.B, routes []R, build func([]R) *T) {
	before := liveHeap()
	var table *T
	for b.Loop() {
		table = build(routes)
	}
	b.ReportMetric((liveHeap()-before)/float64(len(routes)), "B/entry")
	runtime.KeepAlive(table)
}

func BenchmarkSummarize(b *testing.B) {
	for _, n := range tableSizes {
		b.Run(fmt.Sprint("n=", n, "/impl=aii"), func(b *testing.B) {
			// Skip the /32s, which would cover all the other routes.
			in := mapped(network(n)[50:], route.aggregate)
			for b.Loop() {
				aii.Summarize(in)
			}
		})
	}
}

func TestTableAgreesWithBart(t *testing.T) {
	r, routes := newRand(), append(network(50_000), summaries(50_000)...)
	for range 5_000 { // Add routes of the lengths that the benchmark's network lacks.
		near := routes[r.IntN(len(routes))].first
		near.GlobalID ^= r.Uint32N(2) << r.IntN(32)
		routes = append(routes, route{near, 1 + r.IntN(96)})
	}
	table, peer := fillTable(routes), fillBart(routes)
	for range 3 {
		if table.Len() != peer.Size() {
			t.Fatalf("Len = %d, bart has %d", table.Len(), peer.Size())
		}
		for _, near := range routes {
			target := near.first
			*[]*uint32{&target.GlobalID, &target.Prefix, &target.ACID}[r.IntN(3)] ^= r.Uint32() >> r.IntN(40)
			entry, got, ok := table.Match(target.AII())
			prefix, want, peerOK := peer.LookupPrefixLPM(netip.PrefixFrom(asIPv6(target), 96))
			if ok != peerOK || got != want || ok && entry.Bits() != prefix.Bits() {
				t.Fatalf("Match(%v) = %v, %d, %v; bart has %v, %d, %v", target, entry, got, ok, prefix, want, peerOK)
			}
		}
		for _, gone := range routes {
			if r.IntN(2) == 0 {
				table.Delete(gone.aggregate())
				peer.Delete(gone.prefix())
			}
		}
	}
}
