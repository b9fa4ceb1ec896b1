package pwe3_test

import (
	"fmt"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// delayedLabels allocates a label only after it has been free for delay ticks. Any label may have
// been in use before the daemon started, so the delay also applies at startup.
type delayedLabels struct {
	delay, now int
	free       []freeLabel // the oldest first
}

type freeLabel struct {
	label uint32
	since int
}

var _ pwe3.Labels = (*delayedLabels)(nil)

func (l *delayedLabels) Get() (uint32, bool) {
	if len(l.free) == 0 || l.now < l.free[0].since+l.delay {
		return 0, false
	}
	label := l.free[0].label
	l.free = l.free[1:]
	return label, true
}

func (l *delayedLabels) Put(label uint32) { l.free = append(l.free, freeLabel{label, l.now}) }

// If the hardware cannot check who sent a packet, the PE must wait before it uses a label. The delay
// ensures that no peer is still sending with that label from before a crash (RFC 3478 4).
func ExampleLabels() {
	const reconnectTimeout, recoveryTime = 30, 30
	labels := &delayedLabels{delay: reconnectTimeout + recoveryTime}
	for label := range uint32(1000) {
		labels.Put(16 + label)
	}
	pe := pwe3.New(pwe3.Config{
		Send:    printer(),
		Labels:  labels,
		Changed: func(s pwe3.State) { fmt.Printf("after %d s: %v\n", labels.now, s) },
	})
	peer := netip.MustParseAddr("192.0.2.2")
	pe.SessionUp(peer)
	fec, _ := aii.ParseFEC("fec128 ethernet id=100 mtu=1500")
	logError(pe.Set(pwe3.Pseudowire{Peer: peer, FEC: fec}))
	for range 100 {
		labels.now++
		pe.Tick()
	}
	// Output:
	// after 0 s: down: no label is free
	// after 60 s: down: no label from the peer
	// to 192.0.2.2 Label Mapping 1: fec128 ethernet group=0 id=100 mtu=1500 label=16 pw-status=forwarding
}
