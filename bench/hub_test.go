package bench

import (
	"net/netip"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// BenchmarkHub brings 10,000 passive ends up through one peer, and then ends that session. The hub has 50
// other peers, and has released some other FEC to each. The baseline has no other peer. The worst case is
// table=full, where every peer's table has overflowed; its baseline has one such peer. The benchmark reports
// the slowest of the next 200 ticks, and the PE's peak memory during them.
func BenchmarkHub(b *testing.B) {
	for _, c := range []struct {
		name              string
		peers, maxForeign int
	}{
		{"table=roomy/impl=peer", 0, 0},
		{"table=roomy/impl=aii", 50, 0},
		{"table=full/impl=peer", 1, 1},
		{"table=full/impl=aii", 50, 1},
	} {
		b.Run(c.name, func(b *testing.B) {
			// Keep each tick's best time, so that an interruption is not mistaken for a slow tick.
			best := slices.Repeat([]time.Duration{time.Hour}, 200)
			var bytes, requests int
			for range b.N + 2 {
				bytes, requests = loseHubSession(b, c.peers, c.maxForeign, best)
			}
			b.ReportMetric(float64(slices.Max(best).Nanoseconds()), "ns/op")
			b.ReportMetric(float64(bytes)/hubEnds, "B/entry")
			b.ReportMetric(float64(requests)/hubEnds, "messages/entry")
		})
	}
}

const hubEnds = 10_000

func loseHubSession(b *testing.B, peers, maxForeign int, best []time.Duration) (bytes, requests int) {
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
	for tick := range best {
		if tick%50 == 1 {
			bytes = max(bytes, int(liveHeap()-before))
		}
		start := time.Now()
		pe.Tick()
		best[tick] = min(best[tick], time.Since(start))
	}
	runtime.KeepAlive(pe)
	return bytes, requests
}
