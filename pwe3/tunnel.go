package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// psnFaults are the only bits that a tunnel can cause (RFC 6073 10.1).
const psnFaults = aii.PWPSNReceiveFault | aii.PWPSNTransmitFault

// SetTunnel gives the faults of the path to a peer: [aii.PWPSNReceiveFault],
// [aii.PWPSNTransmitFault], both, or 0 for none. Other bits are ignored. They hold for each pseudowire to that
// peer, present or later, and outlast its sessions. An end adds them to its status. A
// switching PE tells both sides, as RFC 6073 10 says.
func (p *PE) SetTunnel(peer netip.Addr, faults aii.PWStatus) {
	if !peer.IsValid() {
		return
	}
	faults &= psnFaults
	to := p.peerAt(peer)
	var segments []*segment
	if to.tunnel != faults {
		segments = to.segments.Snapshot()
	}
	for _, s := range segments {
		if s.end != nil && s.end.via() == to {
			s.end.reported.isOutdated = true
		}
	}
	to.tunnel = faults
	p.noteIdle(to)
	p.settleEach(segments, func(s *segment) {
		if s.isSwitched() {
			p.touch(s.relay.other)
		}
	})
}

// tunnel returns the faults of the path that e takes.
func (e *end) tunnel() aii.PWStatus {
	if via := e.via(); via != nil {
		return via.tunnel
	}
	return 0
}

// ownStatus is what e has to tell.
func (e *end) ownStatus() aii.PWStatus { return e.status | e.tunnel() }

// switchingFaults returns those of a switching PE itself, as the peer of s is to hear them. What
// cannot be sent on to the other side, this side hears as not received, and the reverse (RFC 6073 10.1).
func (s *segment) switchingFaults() aii.PWStatus {
	far := s.relay.other.session.tunnel
	if far != 0 && far != psnFaults {
		far ^= psnFaults
	}
	return s.session.tunnel | far
}

// isRelaySilenced reports whether a switching PE can tell the peer of s its fault only by
// having no mapping, as one of the ends lacks the status TLV.
func (s *segment) isRelaySilenced() bool {
	signalsByWithdraw := s.peerStatus == statusByWithdraw || !s.relay.other.remote.HasStatus()
	return signalsByWithdraw && fit.StopsTraffic(s.switchingFaults())
}
