package pwe3

import "github.com/aii/aii"

// RoutesChanged says that Route or Allow may now answer otherwise. What waits tries at
// once, what has only one direction moves to its new next hop, and what Allow now refuses
// is released. A pseudowire with both directions keeps its path. It visits every
// pseudowire, so call it once for a batch of changes.
func (p *PE) RoutesChanged() {
	var all []*segment
	for _, e := range p.ends {
		if !e.segment.peer.isUp {
			all = append(all, e.segment)
		}
	}
	for _, at := range p.sessions {
		all = append(all, at.segments...)
	}
	p.settleEach(all, p.reconsider)
}

func (p *PE) reconsider(s *segment) {
	if s.recall != nil {
		s.recall.askAt = 0
	}
	if s.holds() && !p.isAllowed(s, &s.held.element) {
		p.refuse(s, aii.StatusMisconfiguration, "the peer may no longer claim its source")
	}
	switch {
	case s.end != nil:
		p.reconsiderEnd(s.end)
	case s.isSwitched() && s.holds() && s.relay.other.held.state == absent:
		p.reconsiderPair(s)
	}
}

func (p *PE) reconsiderEnd(e *end) {
	e.retryAt, e.isRouted = 0, false
	if s := e.segment; e.role == active && (s.held.state == absent || !s.sent.isStanding) {
		p.route(e)
	}
}

// reconsiderPair is for one in which s alone has a mapping.
func (p *PE) reconsiderPair(s *segment) {
	other := s.relay.other
	addr, hasRoute := p.config.Route(p.theirEnds(s).TAII)
	if hasRoute && p.findPeer(addr) == other.peer {
		return
	}
	if !hasRoute && !s.relay.isFirst { // the way back needs none
		return
	}
	tlvs := s.relay.tlvs
	p.withdraw(other, aii.StatusSuccess)
	p.part(s)
	p.pair(s)
	if s.isSwitched() {
		s.relay.tlvs = tlvs
		p.touch(s.relay.other)
	}
}
