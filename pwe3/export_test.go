package pwe3

import (
	"fmt"
	"io"
	"net/netip"
)

// Footprint counts the entries in all of p's tables, except for the peers whose sessions are up.
func (p *PE) Footprint() int {
	n := len(p.peers) - len(p.sessions) + p.nowhere.segments.Len()
	n += p.ends.Len() + len(p.placed) + len(p.switched) + p.awaitingLabel.Len() + len(p.overflowed)
	for _, at := range p.peers {
		n += at.segments.Len() + len(at.byIdentifiers) + len(at.byPWID) + len(at.byMessage) + len(at.byGroup)
		n += len(at.released.byName) + len(at.released.byRequest) + len(at.released.all()) + at.awaitedBy.Len()
		n += max(at.foreignMappings, -at.foreignMappings) + max(at.foreignLabels, -at.foreignLabels)
	}
	return n + p.timers.Len() + p.releasedTimers.Len()
}

// ForgetReleased empties the tables of released FECs. A peer need not withdraw
// a mapping that we have released, so their entries can outlast every pseudowire.
func (p *PE) ForgetReleased() {
	for _, at := range p.sessions {
		p.clearReleased(at)
	}
	p.settle()
}

// ReleasedFECs returns how many entries the table for a peer has, and how many of them count against MaxForeign.
func (p *PE) ReleasedFECs(peer netip.Addr) (all, counted int) {
	t := &p.findSession(peer).released
	return len(t.byName), len(t.byName) - t.byRank[inUse].Len()
}

// Dump writes all the state that determines what a terminating PE does next.
func (p *PE) Dump(w io.Writer) {
	fmt.Fprint(w, p.now)
	for _, at := range append([]*session{p.nowhere}, p.sessions...) {
		for s := range at.segments.All() {
			fmt.Fprint(w, at.addr, s.name, s.uptime, at.freedLabels, at.hasSentWithdraw, s.request)
			fmt.Fprint(w, s.statusMethod, s.local, s.end != nil)
			if !s.remote.IsIdle() {
				fmt.Fprint(w, s.remote)
			}
		}
		for _, r := range at.released.all() {
			fmt.Fprint(w, r.name, r.element, r.label, r.state, r.request, r.answerDeadline, r.recentUntil, r.mayBeOvertaken)
		}
	}
	for e := range p.ends.All() {
		fmt.Fprint(w, e.segment.session.addr, e.retry, e.isRouted, e.isRefused, e.refusal, e.phase, e.phaseDeadline, e.controlWordDeadline)
	}
}

// ForeignMappings returns the amount that the peer's mappings count against MaxForeign.
func (p *PE) ForeignMappings(peer netip.Addr) int { return p.findSession(peer).foreignMappings }
