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
	var segments []*segment
	for e := range p.ends.All() {
		if !e.segment.session.isUp {
			segments = append(segments, e.segment)
		}
	}
	for _, at := range p.sessions {
		segments = slices.AppendSeq(segments, at.segments.All())
	}
	segments = slices.DeleteFunc(segments, func(s *segment) bool { return !s.isGeneralized() })
	p.settleEach(segments, p.reroute)
}

func (p *PE) reroute(s *segment) {
	// Allow is not what has delayed a request that is waiting for its answer.
	if r := s.recall; r != nil && (s.end == nil && p.isTransit(s.peerFEC()) && !s.isSwitched() || p.config.Allow != nil && r.answerBy == 0) {
		r.askAt = 0
	}
	if s.remote.IsUsable() && !p.isAllowed(s.peerFEC()) {
		p.rejectForNow(s, aii.StatusMisconfiguration, "the peer may no longer claim its source")
	}
	switch {
	case s.end != nil && s.end.role == active:
		p.rerouteEnd(s.end)
	case s.isSwitched() && s.remote.IsUsable() && s.relay.other.remote.IsIdle():
		p.reroutePair(s)
	}
}
