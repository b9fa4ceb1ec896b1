package bench

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// bringUp configures n pseudowires at each of two PEs, starts their session, and delivers every message.
func bringUp(net *mesh, kind string, n int) {
	configure(net, kind, n)
	signal(net, n)
}

func configure(net *mesh, kind string, n int) {
	x, y := net.add(false), net.add(false)
	x.out[1], y.out[0] = net.spare[0][:0], net.spare[1][:0]
	newEnd := pseudowireKinds[kind]
	for i := range n {
		check(net.b, x.Set(newEnd(0, 1, i)))
		check(net.b, y.Set(newEnd(1, 0, i)))
	}
}

func signal(net *mesh, n int) {
	x, y := net.routers[0], net.routers[1]
	connect(x, y)
	net.flush()
	net.wantUp(x, n)
	net.wantUp(y, n)
}

// BenchmarkBringUp measures the time from the start of a session until all pseudowires are up, both
// without and with the calls of Set. The baseline encodes and decodes the same messages.
func BenchmarkBringUp(b *testing.B) {
	const n = 100_000
	for _, kind := range []string{"128", "129"} {
		b.Run("fec="+kind+"/impl=peer", func(b *testing.B) {
			recorded := &mesh{b: b, isKept: true}
			bringUp(recorded, kind, n)
			octets := recorded.octets
			out := make([]byte, 0, len(octets))
			b.ResetTimer()
			for range b.N {
				out = out[:0]
				for rest := octets; len(rest) > 0; {
					size, err := sinkMessage.Decode(rest)
					check(b, err)
					out, err = sinkMessage.AppendTo(out)
					check(b, err)
					rest = rest[size:]
				}
			}
		})
		// The buffers are allocated in advance, as the baseline's buffer is.
		spare := [2][]byte{make([]byte, 100*n), make([]byte, 100*n)}
		b.Run("fec="+kind+"/impl=aii", func(b *testing.B) { timeSignalling(b, spare, kind, n) })
		b.Run("fec="+kind+"/with=set/impl=aii", func(b *testing.B) {
			for range b.N {
				bringUp(&mesh{b: b, spare: spare}, kind, n)
			}
			b.StopTimer()
			before, net := liveHeap(), &mesh{b: b}
			bringUp(net, kind, n)
			net.dropBuffers()
			b.ReportMetric(float64(liveHeap()-before)/(2*n), "B/entry")
			runtime.KeepAlive(net)
		})
	}
}

// BenchmarkRestart measures a PE that helps its peer through a restart, from SessionRestarting to DropStale. The
// baseline brings the same pseudowires up from the start of a session. Both include the peer's work.
func BenchmarkRestart(b *testing.B) {
	const n = 100_000
	spare := [2][]byte{make([]byte, 100*n), make([]byte, 100*n)}
	for _, kind := range []string{"128", "129"} {
		b.Run("fec="+kind+"/impl=peer", func(b *testing.B) { timeSignalling(b, spare, kind, n) })
		b.Run("fec="+kind+"/impl=aii", func(b *testing.B) {
			for range b.N {
				b.StopTimer()
				net := &mesh{b: b, spare: spare}
				bringUp(net, kind, n)
				helper := net.routers[0]
				net.routers = net.routers[:1]
				restarted := net.add(false)
				restarted.out[0] = spare[1][:0]
				for i := range n {
					check(b, restarted.Set(pseudowireKinds[kind](1, 0, i)))
				}
				b.StartTimer()
				helper.SessionRestarting(restarted.addr)
				connect(helper, restarted)
				net.flush()
				helper.DropStale(restarted.addr)
				net.wantUp(restarted, n)
				// Each pseudowire is reported up three times: at first, as stale, and when it is refreshed.
				net.wantUp(helper, 3*n)
			}
		})
	}
}

func timeSignalling(b *testing.B, spare [2][]byte, kind string, n int) {
	for range b.N {
		b.StopTimer()
		net := &mesh{b: b, spare: spare}
		configure(net, kind, n)
		b.StartTimer()
		signal(net, n)
	}
}

// BenchmarkOneAmongMany cycles through the same number of pseudowires in a small PE and a large one. It then
// cycles through all of the large PE's pseudowires, which do not fit in the CPU's caches.
func BenchmarkOneAmongMany(b *testing.B) {
	for _, kind := range []string{"128", "129"} {
		for _, n := range []int{1000, 1_000_000} {
			b.Run(fmt.Sprintf("n=%d/fec=%s", n, kind), func(b *testing.B) {
				net := &mesh{b: b}
				x := net.add(false)
				x.SessionUp(routerAddr(1))
				theirs := func(i int) aii.Message {
					w := pseudowireKinds[kind](1, 0, i)
					return aii.Message{Type: aii.LabelMapping, FEC: w.FEC, Params: w.Params, Label: 100, HasPWStatus: true}
				}
				for i := range n {
					check(b, x.Set(pseudowireKinds[kind](0, 1, i)))
					check(b, x.Receive(routerAddr(1), theirs(i)))
				}
				net.dropBuffers()
				runtime.GC()
				measureMessages(b, x, "among=1000", func(i int) aii.Message { return theirs(i % 1000 * (n / 1000)) })
				if n > 1000 {
					measureMessages(b, x, "among=all", func(i int) aii.Message { return theirs(i * 7919 % n) })
				}
				b.Run("op=tick/impl=aii", func(b *testing.B) {
					for range b.N {
						x.Tick()
					}
				})
			})
		}
	}
}

// measureMessages includes the time to build each message, which does not depend on the size of the PE.
func measureMessages(b *testing.B, x *router, name string, mapping func(i int) aii.Message) {
	b.Run(name+"/op=status/impl=aii", func(b *testing.B) {
		for i := range b.N {
			check(b, x.Receive(routerAddr(1), mapping(i/2).Notify(aii.PWStatus(1-i%2))))
		}
	})
	b.Run(name+"/op=withdraw-and-map/impl=aii", func(b *testing.B) {
		for i := range b.N {
			m := mapping(i)
			check(b, x.Receive(routerAddr(1), m.Withdraw()))
			check(b, x.Receive(routerAddr(1), m))
			x.out[1] = x.out[1][:0]
		}
	})
}

// BenchmarkGroupStatus cycles through 100 groups of ten pseudowires, in a small PE and a large
// one. It reports a fault for each group and then clears it.
func BenchmarkGroupStatus(b *testing.B) {
	for _, n := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprintf("n=%d", n), func(b *testing.B) {
			net := &mesh{b: b}
			x := net.add(false)
			x.SessionUp(routerAddr(1))
			for i := range n {
				w := pseudowireKinds["128"](0, 1, i)
				pwid, _ := w.FEC.PWid()
				pwid.GroupID = uint32(i / 10)
				check(b, x.Set(w))
				check(b, x.Receive(routerAddr(1), aii.Message{Type: aii.LabelMapping, FEC: pwid.FEC(), Label: 100, HasPWStatus: true}))
			}
			net.dropBuffers()
			runtime.GC()
			b.Run("impl=aii", func(b *testing.B) {
				x.up = 0
				for i := range 2 * b.N {
					group := aii.PWidFEC{PWType: aii.PWTypeEthernet, GroupWildcard: true, GroupID: uint32(i / 2 % 100 * (n / 1000))}
					check(b, x.Receive(routerAddr(1), aii.Message{FEC: group.FEC()}.Notify(aii.PWStatus(1-i%2))))
				}
				net.wantUp(x, 10*b.N)
			})
		})
	}
}

// newDiamond returns five PEs. PE 3, the active end, reaches PE 0 through 2 and 1, and has an
// alternative path through 2, 4 and 1. Each switching PE has 1,000 summary routes.
func newDiamond(b *testing.B) *mesh {
	net := &mesh{b: b}
	for i := range 5 {
		r := net.add(i != 0 && i != 3)
		for id := range uint32(999) {
			check(b, r.routes.Insert(must(aii.Type2{GlobalID: 65000, Prefix: (1 + id) << 20}.Aggregate(48)), r.addr))
		}
	}
	for _, link := range [][2]int{{3, 2}, {2, 4}, {4, 1}, {2, 1}, {1, 0}} {
		from, to := net.routers[link[0]], net.routers[link[1]]
		connect(from, to)
		routeToFirst(b, from, to)
	}
	return net
}

func routeToFirst(b *testing.B, at, next *router) {
	check(b, at.routes.Insert(must(aii.Type2{GlobalID: 65000}.Aggregate(48)), next.addr))
}

func placeAll(net *mesh, n int) {
	for i := range n {
		for _, pair := range [][2]int{{0, 3}, {3, 0}} {
			w := pseudowireKinds["129"](pair[0], pair[1], i)
			check(net.b, net.routers[pair[0]].Set(pwe3.Pseudowire{FEC: w.FEC, Params: w.Params}))
		}
	}
	net.flush()
	net.wantUp(net.routers[0], n)
	net.wantUp(net.routers[3], n)
}

// BenchmarkSwitching brings pseudowires up through two switching PEs. Then either the session between those
// PEs fails, or the last hop is down for five minutes. All the PEs run on one goroutine.
func BenchmarkSwitching(b *testing.B) {
	for _, n := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprintf("n=%d/op=bring-up/impl=aii", n), func(b *testing.B) {
			var net *mesh
			for range b.N {
				net = newDiamond(b)
				placeAll(net, n)
			}
			b.StopTimer()
			net.dropBuffers()
			with := liveHeap()
			net.routers[1].PE, net.routers[2].PE = nil, nil
			b.ReportMetric(float64(with-liveHeap())/float64(2*n), "B/entry")
			runtime.KeepAlive(net)
		})
	}
	b.Run("n=100000/op=recover/impl=aii", func(b *testing.B) {
		for range b.N {
			b.StopTimer()
			net := newDiamond(b)
			placeAll(net, 100_000)
			b.StartTimer()
			recoverFromFailure(b, net, 100_000)
		}
	})
	b.Run("n=100000/op=return/impl=aii", func(b *testing.B) {
		for range b.N {
			b.StopTimer()
			net := newDiamond(b)
			placeAll(net, 100_000)
			r := net.routers
			r[1].SessionDown(r[0].addr)
			r[0].SessionDown(r[1].addr)
			net.flush()
			for range 300 {
				net.tick()
			}
			b.StartTimer()
			sent := net.sent
			connect(r[0], r[1])
			awaitRecovery(b, net, 100_000, sent)
		}
	})
}

func recoverFromFailure(b *testing.B, net *mesh, n int) {
	r, sent := net.routers, net.sent
	r[1].SessionDown(r[2].addr)
	r[2].SessionDown(r[1].addr)
	routeToFirst(b, r[2], r[4])
	awaitRecovery(b, net, n, sent)
	if r[4].swaps != 2*n {
		b.Fatalf("the detour has %d swaps", r[4].swaps)
	}
}

// awaitRecovery ticks until each pseudowire has come up a second time at the active end.
func awaitRecovery(b *testing.B, net *mesh, n, sentBefore int) {
	active, ticks := net.routers[3], 0
	net.flush()
	for ; active.up < 2*n && ticks < 200; ticks++ {
		net.tick()
	}
	net.wantUp(active, 2*n)
	b.ReportMetric(float64(ticks), "ticks")
	b.ReportMetric(float64(net.sent-sentBefore)/float64(n), "messages/entry")
}
