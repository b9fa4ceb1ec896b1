package pwe3

import (
	"fmt"
	"io"
	"net/netip"
)

// Footprint counts all that p keeps but its peers whose sessions are up.
func (p *PE) Footprint() int {
	n := len(p.peers) - len(p.sessions) + p.nowhere.segments.Len()
	n += p.ends.Len() + len(p.placed) + len(p.switched) + p.awaitingLabel.Len() + len(p.shelved)
	for _, at := range p.peers {
		n += at.segments.Len() + len(at.byIdentifiers) + len(at.byPWID) + len(at.byMessage) + len(at.byGroup)
		n += at.shelves[parted].Len() + at.shelves[owed].Len()
		n += max(at.foreignMappings, -at.foreignMappings) + max(at.foreignLabels, -at.foreignLabels)
	}
	return n + p.timers.Len()
}

// ForgetUnroutable drops what p remembers of the mappings that it cannot ask for, as they have no next hop.
func (p *PE) ForgetUnroutable() {
	for _, at := range p.sessions {
		p.settleEach(at.shelves[owed].Snapshot(), func(s *segment) {
			if to, _ := p.nextHopOf(s); to == nil {
				p.dropRecall(s)
			}
		})
	}
}

// Dump writes all that decides what a terminating PE does next.
func (p *PE) Dump(w io.Writer) {
	fmt.Fprint(w, p.now)
	for _, at := range append([]*session{p.nowhere}, p.sessions...) {
		for s := range at.segments.All() {
			fmt.Fprint(w, at.addr, s.name, s.uptime, at.freedLabels, at.hasWithdrawnFEC129, at.isOwed)
			fmt.Fprint(w, s.statusMethod, s.local, s.end != nil)
			if s.recall != nil {
				fmt.Fprint(w, *s.recall, s.remote.Label())
			}
			if !s.remote.IsIdle() {
				fmt.Fprint(w, s.remote)
			}
		}
	}
	for e := range p.ends.All() {
		fmt.Fprint(w, e.segment.session.addr, e.retry, e.isRouted, e.isRefused, e.refusal, e.phase, e.phaseDeadline, e.controlWordDeadline)
	}
}

// ForeignMappings returns what the peer's mappings count against MaxForeign.
func (p *PE) ForeignMappings(peer netip.Addr) int { return p.findSession(peer).foreignMappings }
