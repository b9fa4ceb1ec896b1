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
	var released []*releasedFEC
	for _, at := range p.sessions {
		segments = slices.AppendSeq(segments, at.segments.All())
		released = append(released, at.released.all()...)
	}
	segments = slices.DeleteFunc(segments, func(s *segment) bool { return !s.isGeneralized() })
	released = slices.DeleteFunc(released, func(r *releasedFEC) bool { return !p.dependsOnRoutes(r) })
	for _, r := range released {
		r.request.backoff.Cancel()
	}
	p.settleEach(segments, p.reroute, released)
}

// dependsOnRoutes reports whether Route or Allow could be what keeps the mapping of r from being requested.
func (p *PE) dependsOnRoutes(r *releasedFEC) bool {
	return r.state == unrequested && r.isGeneralized() && (r.rank == transit || p.config.Allow != nil)
}

func (p *PE) reroute(s *segment) {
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
