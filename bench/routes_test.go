package bench

import (
	"encoding/binary"
	"math/rand/v2"
	"net/netip"

	"github.com/gaissmai/bart"
	"github.com/aii/aii"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func newRand() *rand.Rand { return rand.New(rand.NewPCG(5003, 7267)) }

type route struct {
	first aii.Type2
	bits  int
}

func (r route) aggregate() aii.Aggregate { return must(r.first.Aggregate(r.bits)) }
func (r route) prefix() netip.Prefix     { return must(asIPv6(r.first).Prefix(r.bits)) }

// asIPv6 puts the 96 bits of t at the start of an address, for bart.
func asIPv6(t aii.Type2) netip.Addr {
	var b [16]byte
	binary.BigEndian.PutUint32(b[0:], t.GlobalID)
	binary.BigEndian.PutUint32(b[4:], t.Prefix)
	binary.BigEndian.PutUint32(b[8:], t.ACID)
	return netip.AddrFrom16(b)
}

// network returns n distinct routes: a /32 for each of 50 Global IDs, a /64 per
// PE, a /48 to /56 around one PE in ten, and 5 to 15 /96 per PE.
func network(n int) (routes []route) {
	r, seen := newRand(), map[aii.Aggregate]bool{}
	add := func(t aii.Type2, bits int) {
		if p := must(t.Aggregate(bits)); !seen[p] && len(routes) < n {
			seen[p] = true
			routes = append(routes, route{t, bits})
		}
	}
	for id := range uint32(50) {
		add(aii.Type2{GlobalID: 64512 + id}, 32)
	}
	for len(routes) < n {
		pe := aii.Type2{GlobalID: 64512 + r.Uint32N(50), Prefix: r.Uint32()}
		add(pe, 64)
		if r.IntN(10) == 0 {
			add(pe, 48+r.IntN(9))
		}
		for range 5 + r.IntN(11) {
			pe.ACID = 1 + r.Uint32N(100_000)
			add(pe, 96)
		}
	}
	return routes
}

// summaries returns n distinct routes as a router between providers holds them:
// 50 Global IDs, and lengths from 48 to 63.
func summaries(n int) (routes []route) {
	r, seen := newRand(), map[aii.Aggregate]bool{}
	for len(routes) < n {
		next := route{aii.Type2{GlobalID: 64512 + r.Uint32N(50), Prefix: r.Uint32()}, 48 + r.IntN(16)}
		if !seen[next.aggregate()] {
			seen[next.aggregate()], routes = true, append(routes, next)
		}
	}
	return routes
}

// In both tables, the value of a route is its index.

func fillTable(routes []route) *aii.Table[uint32] {
	t := new(aii.Table[uint32])
	for i, r := range routes {
		must(i, t.Insert(r.aggregate(), uint32(i)))
	}
	return t
}

func fillBart(routes []route) *bart.Table[uint32] {
	t := new(bart.Table[uint32])
	for i, r := range routes {
		t.Insert(r.prefix(), uint32(i))
	}
	return t
}

// hits classifies lookups by the length of the route that matches.
var hits = []struct {
	name        string
	least, most int
}{{"96", 96, 96}, {"64", 64, 64}, {"48-56", 48, 56}, {"32", 32, 32}}

// probes returns n random targets whose longest match, according to bart, is between least and most bits long.
func probes(routes []route, oracle *bart.Table[uint32], n, least, most int) (targets []aii.Type2) {
	var under []route
	for _, r := range routes {
		if least <= r.bits && r.bits <= most {
			under = append(under, r)
		}
	}
	for r := newRand(); len(targets) < n; {
		pick := under[r.IntN(len(under))]
		t := pick.first
		t.Prefix ^= r.Uint32() >> (pick.bits - 32)
		t.ACID ^= r.Uint32() >> max(pick.bits-64, 0)
		if i, _ := oracle.Lookup(asIPv6(t)); routes[i].bits == pick.bits {
			targets = append(targets, t)
		}
	}
	return targets
}
