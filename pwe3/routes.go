package pwe3

import (
	"slices"

	"github.com/aii/aii"
)

// RoutesChanged tells the PE that Route or Allow may now give different answers.
// A pseudowire that is waiting for either retries immediately, one that has only one
// direction moves to its new next hop, and a mapping that Allow now refuses is released.
// A pseudowire with both directions keeps its path, and one that depends on neither
// callback, such as a FEC 128, keeps its back-off. RoutesChanged visits every
// pseudowire, so call it once for a batch of changes.
func (p *PE) RoutesChanged() {
	var all []*segment
	for e := range p.ends.All() {
		if !e.segment.session.isUp {
			all = append(all, e.segment)
		}
	}
	for _, at := range p.sessions {
		all = append(all, at.segments.Snapshot()...)
	}
	all = slices.DeleteFunc(all, func(s *segment) bool { return !s.isGeneralized() })
	p.settleEach(all, p.reconsider)
}

func (p *PE) reconsider(s *segment) {
	// Allow is not what has delayed a request that is waiting for its answer.
	if r := s.recall; r != nil && (p.isTransit(s) && !s.isSwitched() || p.config.Allow != nil && r.answerBy == 0) {
		r.askAt = 0
	}
	if s.remote.IsUsable() && !p.isAllowed(s, s.remote.Element()) {
		p.refuse(s, aii.StatusMisconfiguration, "the peer may no longer claim its source")
	}
	switch {
	case s.end != nil && s.end.role == active:
		p.reconsiderEnd(s.end)
	case s.isSwitched() && s.remote.IsUsable() && s.relay.other.remote.IsIdle():
		p.reconsiderPair(s)
	}
}

func (p *PE) reconsiderEnd(e *end) {
	e.retry.Cancel()
	e.isRouted = false
	if s := e.segment; s.remote.IsIdle() || !s.local.IsAdvertised() {
		p.route(e)
	}
}

// reconsiderPair is for one in which s alone has a mapping.
func (p *PE) reconsiderPair(s *segment) {
	other := s.relay.other
	addr, hasRoute := p.config.Route(p.theirEnds(s).TAII)
	if hasRoute && p.findPeer(addr) == other.session {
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
