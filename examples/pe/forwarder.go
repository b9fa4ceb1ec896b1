package main

import (
	"math/rand/v2"
	"net"
	"net/netip"
	"slices"
	"sync"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3"
)

// forwarder is the data plane. It learns of pseudowires from Changed and Swapped alone.
type forwarder struct {
	port uint16
	in   *net.UDPConn // nil until something needs it
	out  *net.UDPConn

	// These two fields belong to the goroutine that drives the PE.
	circuits map[pseudowireID]*attachment
	updates  []func()

	mutex  sync.RWMutex // guards labels and each attachment's entries
	labels map[uint32]action
}

type pseudowireID struct {
	peer netip.Addr
	fec  aii.FEC
}

func idOf(w *pwe3.Pseudowire) pseudowireID { return pseudowireID{w.Peer, w.FEC.Key()} }

// hop is where a frame is sent. A label of 0 means that the frame is dropped.
type hop struct {
	via         netip.Addr
	label       uint32
	controlWord bool
}

// action says what happens to a packet with one of our labels. The packet leaves by circuit, or
// is switched to next if circuit is nil.
type action struct {
	from        netip.Addr // the peer that the label was advertised to, and the only one that may use it
	circuit     *attachment
	controlWord bool
	next        hop
}

// attachment is an attachment circuit with its forwarding entries.
type attachment struct {
	conn   *net.UDPConn
	remote netip.AddrPort

	next      hop
	mtu       int
	oldLabels []uint32 // the circuit's incoming labels from before our restart
	isStale   bool     // next is from before our restart
	inLabel   uint32   // kept here because a State that is down may no longer have the label
}

func newForwarder(port uint16) *forwarder {
	return &forwarder{port: port, circuits: map[pseudowireID]*attachment{}, labels: map[uint32]action{}}
}

func listenUDP(at netip.AddrPort) (*net.UDPConn, error) {
	return net.ListenUDP("udp", net.UDPAddrFromAddrPort(at))
}

// start opens the sockets between PEs, unless they are open.
func (f *forwarder) start(addr netip.Addr) (err error) {
	const firstDynamic, dynamic, tries = 0xc000, 0x4000, 20 // the source ports of RFC 7510 3
	if f.in != nil {
		return nil
	}
	for try := 0; f.out == nil; try++ {
		f.out, err = listenUDP(netip.AddrPortFrom(addr, uint16(firstDynamic+rand.IntN(dynamic))))
		if err != nil && try == tries {
			return err
		}
	}
	f.in, err = listenUDP(netip.AddrPortFrom(addr, f.port))
	if err == nil {
		go f.readPackets()
	}
	return err
}

func (f *forwarder) stop() {
	for _, conn := range []*net.UDPConn{f.in, f.out} {
		if conn != nil {
			conn.Close()
		}
	}
	for _, a := range f.circuits {
		a.conn.Close()
	}
}

// attach opens the circuit of a pseudowire that is yet to be set.
func (f *forwarder) attach(w *pwe3.Pseudowire, local, remote netip.AddrPort) error {
	conn, err := listenUDP(local)
	if err != nil {
		return err
	}
	a := &attachment{conn: conn, remote: remote}
	f.circuits[idOf(w)] = a
	go f.readFrames(a)
	return nil
}

// rename moves a circuit from the pseudowire old, which must have been removed, to w.
func (f *forwarder) rename(old, w *pwe3.Pseudowire) {
	if a := f.circuits[idOf(old)]; a != nil {
		delete(f.circuits, idOf(old))
		f.circuits[idOf(w)] = a
	}
}

// commit applies the queued updates atomically, so that no packet arrives between the removal of a swap and its
// replacement. It must be called before the messages that were queued with the updates are sent.
func (f *forwarder) commit() {
	if len(f.updates) == 0 {
		return
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, update := range f.updates {
		update()
	}
	f.updates = nil
}

func (f *forwarder) update(do func()) { f.updates = append(f.updates, do) }

// transientReasons mean that signalling is still in progress, so an entry from before our restart stays.
var transientReasons = []pwe3.Reason{
	pwe3.NoSession, pwe3.NoRoute, pwe3.OutOfLabels, pwe3.NoRemoteLabel, pwe3.Negotiating,
}

func (f *forwarder) changed(s *pwe3.State) {
	if len(f.circuits) == 0 {
		return
	}
	a := f.circuits[idOf(&s.Pseudowire)]
	if a == nil {
		return
	}
	reason, label, next := s.Reason, s.Label, hop{via: s.Via, label: s.RemoteLabel, controlWord: s.ControlWord}
	mtu, _ := aii.Message{FEC: s.FEC, Params: s.Params}.InterfaceParams().MTU()
	f.update(func() {
		a.mtu = int(mtu)
		switch {
		case reason == pwe3.Up:
			a.next, a.isStale = next, false
			f.accept(a, label, next.via)
		case a.isStale && slices.Contains(transientReasons, reason):
			f.accept(a, label, next.via) // The peer uses the new label as soon as it receives the mapping.
		default:
			f.disconnect(a)
		}
	})
}

// remove disconnects a pseudowire's circuit. It is needed because PE.Remove does not call Changed.
func (f *forwarder) remove(w *pwe3.Pseudowire) {
	if a := f.circuits[idOf(w)]; a != nil {
		f.update(func() { f.disconnect(a) })
	}
}

func (f *forwarder) accept(a *attachment, label uint32, from netip.Addr) {
	delete(f.labels, a.inLabel)
	a.inLabel = label
	if label != 0 {
		f.labels[label] = action{from: from, circuit: a, controlWord: a.next.controlWord}
	}
}

// disconnect removes all the entries of a circuit, including those from before our restart.
func (f *forwarder) disconnect(a *attachment) {
	a.next, a.isStale = hop{}, false
	f.accept(a, 0, netip.Addr{})
	f.dropOldLabels(a)
}

func (f *forwarder) dropOldLabels(a *attachment) {
	for _, label := range a.oldLabels {
		delete(f.labels, label)
	}
	a.oldLabels = nil
}

// swapped installs or removes a swap. From and To give the direction of the mapping, so packets
// travel from To to From.
func (f *forwarder) swapped(s pwe3.Swap, isInstalled bool) {
	f.update(func() {
		delete(f.labels, s.In)
		if isInstalled {
			f.labels[s.In] = action{from: s.To, next: hop{via: s.From, label: s.Out}}
		}
	})
}

// markStale marks all entries as stale, so that they outlast the control plane that made them (RFC 3478 3.2).
func (f *forwarder) markStale() {
	f.update(func() {
		for _, a := range f.circuits {
			a.oldLabels = append(a.oldLabels, a.inLabel)
			a.isStale, a.inLabel = a.next.label != 0, 0
		}
	})
}

// dropStaleTo removes the stale entries of the circuits that send to this peer.
func (f *forwarder) dropStaleTo(peer netip.Addr) {
	f.update(func() {
		for _, a := range f.circuits {
			if a.isStale && a.next.via == peer {
				f.disconnect(a)
			}
		}
	})
}

// dropStale removes all the stale entries.
func (f *forwarder) dropStale() {
	f.update(func() {
		for _, a := range f.circuits {
			f.dropOldLabels(a)
			if a.isStale {
				f.disconnect(a)
			}
		}
	})
}
