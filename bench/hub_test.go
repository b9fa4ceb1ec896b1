package bench

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// BenchmarkHub has 10,000 passive ends come up through one peer, and then lose that session. The hub
// has 50 other peers, and has released some other FEC to each. Its yardstick has no other peer. With
// table=full, MaxForeign is so small that every peer's table has overflowed, which is the worst case.
// The time is that of the slowest Tick in the next 200, and the memory is the most that the PE holds meanwhile.
func BenchmarkHub(b *testing.B) {
	for _, table := range []struct {
		name       string
		maxForeign int
	}{{"roomy", 0}, {"full", 1}} {
		for _, impl := range []struct {
			name  string
			peers int
		}{{"peer", 0}, {"aii", 50}} {
			b.Run(fmt.Sprintf("table=%s/impl=%s", table.name, impl.name), func(b *testing.B) {
				var slowest time.Duration
				var bytes, requests int
				for range b.N {
					tick, heap, n := loseHubSession(b, impl.peers, table.maxForeign)
					slowest, bytes, requests = slowest+tick, heap, n
				}
				b.ReportMetric(float64(slowest.Nanoseconds())/float64(b.N), "ns/op")
				b.ReportMetric(float64(bytes)/hubEnds, "B/entry")
				b.ReportMetric(float64(requests)/hubEnds, "messages/entry")
			})
		}
	}
}

const hubEnds = 10_000

func loseHubSession(b *testing.B, peers, maxForeign int) (slowest time.Duration, bytes, requests int) {
	before, lastID := liveHeap(), uint32(0)
	pe := pwe3.New(pwe3.Config{
		Send: func(_ netip.Addr, m aii.Message) uint32 {
			if m.Type == aii.LabelRequest {
				requests++
			}
			lastID++
			return lastID
		},
		MaxForeign: maxForeign,
	})
	mapping := func(from, to, i int) aii.Message {
		w := pseudowireKinds["129"](from, to, i)
		return aii.Message{Type: aii.LabelMapping, FEC: w.FEC, Params: w.Params, Label: 100, HasPWStatus: true}
	}
	for peer := 2; peer < 2+peers; peer++ {
		pe.SessionUp(routerAddr(peer))
		for i := range 2 {
			if pe.Receive(routerAddr(peer), mapping(peer, 99, i)) == nil {
				b.Fatal("a mapping for another PE is not released")
			}
		}
	}
	pe.SessionUp(routerAddr(1))
	for i := range hubEnds {
		w := pseudowireKinds["129"](0, 1, i)
		check(b, pe.Set(pwe3.Pseudowire{FEC: w.FEC, Params: w.Params}))
		check(b, pe.Receive(routerAddr(1), mapping(1, 0, i)))
	}
	pe.SessionDown(routerAddr(1))
	for tick := range 200 {
		if tick%50 == 1 {
			bytes = max(bytes, int(liveHeap()-before))
		}
		start := time.Now()
		pe.Tick()
		slowest = max(slowest, time.Since(start))
	}
	runtime.KeepAlive(pe)
	return slowest, bytes, requests
}
