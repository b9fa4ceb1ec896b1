package pwe3

import "github.com/aii/aii"

// role says how an end finds its peer (RFC 7267 4.2.2).
type role uint8

const (
	fixed   role = iota // it is configured
	active              // it asks Route
	passive             // it answers the peer that has sent the other end's mapping
)

const whyOtherPeer = "the pseudowire goes through another peer"

func roleOf(w *Pseudowire) (role, error) {
	if w.Peer.IsValid() {
		return fixed, nil
	}
	g, _ := w.FEC.Generalized()
	return roleBetween(&g)
}

// roleBetween returns that of the source of g, if it has no Peer.
func roleBetween(g *aii.GIDFEC) (role, error) {
	source, sourceErr := g.SAII.Type2()
	target, targetErr := g.TAII.Type2()
	if sourceErr != nil || targetErr != nil {
		return fixed, invalid("peer", "it needs one, or else a FEC 129 whose SAII and TAII are Type 2")
	}
	switch source.Compare(target) {
	case +1:
		return active, nil
	case -1:
		return passive, nil
	}
	return fixed, invalid("TAII", "it is the SAII too, so neither end would signal first")
}

// mayBePassive reports whether the mapping that s lacks could be that of a passive end.
func (p *PE) mayBePassive(s *segment) bool {
	g := p.theirEnds(s)
	r, _ := roleBetween(&g)
	return r == passive
}

// addPlaced enters a new end without a Peer, and has what was kept for it judged again.
func (p *PE) addPlaced(e *end) {
	ends := e.segment.ends
	p.placed[ends] = e
	for _, at := range p.sessions {
		s := at.byEnds[ends]
		if e.role == passive && at.isOwed[e.segment.fecKind()] { // any of them may have sent it
			s = at.withEnds(ends)
		}
		if s == nil {
			continue
		}
		if s.isSwitched() {
			p.tearDown(s, aii.StatusPWLoop)
		}
		if e.role == passive {
			p.expect(s)
		}
		p.touch(s)
	}
}

// preferRoute has a new active end take the mapping that waits where its route leads, if one does.
func (p *PE) preferRoute(e *end) {
	if s := p.nextHop(e).byEnds[e.segment.ends]; s != nil && s.remote.IsUsable() {
		p.offer(e, s)
	}
}

// offer moves e to s, which has the other end's mapping, and reports whether it may go there.
// An active end that has not signalled goes whatever Route says (RFC 7267 4.2).
func (p *PE) offer(e *end, s *segment) bool {
	now := e.segment
	if !now.remote.IsIdle() || now.local.IsAdvertised() && e.role == active {
		return false
	}
	p.move(e, s.session)
	e.retry.CutShort()
	e.isRouted = true
	return true
}

// isPassiveAlone reports whether e is a passive end without the other's mapping.
func (e *end) isPassiveAlone() bool { return e.role == passive && e.segment.remote.IsIdle() }

// isListening reports whether e is such an end, and has not been asked for its own either.
func (e *end) isListening() bool {
	return e.isPassiveAlone() && e.phase != answering
}

// place reports whether e is to signal on the segment that it has. If it has moved,
// it does so when the new one is derived. isDue says that a try is.
func (p *PE) place(e *end, isDue bool) bool {
	s := e.segment
	if e.isListening() { // it stays where it was, until offer moves it
		e.startAfresh()
		return false
	}
	isSettled := s.local.IsAdvertised() || s.session.isUp && !e.wantsMapping()
	if e.role != active || !isDue || e.isRouted || isSettled {
		return s.session.isUp
	}
	p.route(e)
	return e.segment == s && s.session.isUp
}

// route takes an active end to where its next try goes. Without a next hop that has a
// session, it stays with a peer whose mapping it has.
func (p *PE) route(e *end) {
	s, to := e.segment, p.nextHop(e)
	if !to.isUp && s.remote.IsUsable() {
		to = s.session
	}
	if to != s.session {
		if s.remote.IsUsable() { // or it would draw e back
			p.refuse(s, aii.StatusPWLoop, whyOtherPeer)
		}
		p.move(e, to)
	}
	e.isRouted = !e.segment.local.IsAdvertised()
	if !to.isUp {
		e.putOff(p.now)
	}
}

// nextHop asks Route where e goes.
func (p *PE) nextHop(e *end) *session {
	if p.config.Route == nil {
		return p.nowhere
	}
	s := e.segment
	addr, ok := p.config.Route(p.generalized(&s.name, e.element, ours).TAII)
	if !ok {
		return p.nowhere
	}
	to := p.peerAt(addr)
	p.noteIdle(to)
	if there := to.byEnds[s.ends]; there != nil && there.end != nil && there.end != e {
		return p.nowhere // an end with that Peer has the same FEC
	}
	return to
}

// move leaves the old segment to withdraw our mapping.
func (p *PE) move(e *end, to *session) {
	old := e.segment
	p.detach(old)
	e.segment = to.withEnds(old.ends)
	e.segment.end = e
	p.placed[e.segment.ends] = e // so that the two share one string
	p.touch(e.segment)
}

// detach takes its end from s.
func (p *PE) detach(s *segment) {
	s.end.enter(normal, 0)
	s.end.isRefused = false
	s.end = nil
	s.local.RetryLabel()
	s.isCarriedOver = false
	p.touch(s)
}
