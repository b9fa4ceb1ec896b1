package pwe3

import (
	"fmt"
	"io"
	"net/netip"
)

// Footprint counts all that p keeps but its peers whose sessions are up.
func (p *PE) Footprint() int {
	n := len(p.peers) - len(p.sessions) + len(p.nowhere.segments)
	n += len(p.ends) + len(p.placed) + len(p.switched) + len(p.starved)
	for _, at := range p.peers {
		n += len(at.segments) + len(at.byEnds) + len(at.byPWID) + len(at.byMessage) + len(at.groups)
		n += max(at.foreignMappings, -at.foreignMappings) + max(at.foreignLabels, -at.foreignLabels)
	}
	for _, slot := range &p.slots {
		n += len(slot)
	}
	return n
}

// Dump writes all that decides what a terminating PE does next.
func (p *PE) Dump(w io.Writer) {
	fmt.Fprint(w, p.now)
	for _, at := range append([]*peer{p.nowhere}, p.sessions...) {
		for _, s := range at.segments {
			fmt.Fprint(w, at.addr, s.name, s.withdrawn, s.waitUntil, s.holdUntil, s.requestID)
			fmt.Fprint(w, s.peerStatus, s.owesRequest, s.isUnsure, s.sent, s.end != nil)
			if s.held.state != absent {
				fmt.Fprint(w, s.held.element, s.held.params.String(), s.held.label, s.held.id, uint32(s.held.status))
				fmt.Fprint(w, s.held.releaseAt, s.held.state, s.held.hasStatus)
			}
		}
	}
	for _, e := range p.ends {
		fmt.Fprint(w, e.segment.peer.addr, e.retryAt, e.advertisedAt, e.backOff, e.isRefused, e.isRouted)
	}
}

// ForeignMappings returns what the peer's mappings count against MaxForeign.
func (p *PE) ForeignMappings(peer netip.Addr) int { return p.findPeer(peer).foreignMappings }
