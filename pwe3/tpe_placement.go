package pwe3

import "github.com/aii/aii"

// This file finds the peer of an end that has no Peer, by moving the end to a segment on that peer's session.

// role says how an end finds its peer (RFC 7267 4.2.2).
type role uint8

const (
	fixed   role = iota // its peer is configured
	active              // it asks Route, and signals first
	passive             // it answers the peer that sends the other end's mapping
)

const whyOtherPeer = "the pseudowire goes through another peer"

func roleOf(w *Pseudowire) (role, error) {
	if w.Peer.IsValid() {
		return fixed, nil
	}
	g, _ := w.FEC.Generalized()
	return roleOfSource(&g)
}

// roleOfSource returns the role that the source of g has, if it is configured without a Peer.
func roleOfSource(g *aii.GIDFEC) (role, error) {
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

// addPlaced registers a new end that has no Peer. Any session may already have the other end's mapping.
func (p *PE) addPlaced(e *end) {
	identifiers := e.segment.identifiers
	p.placed[identifiers] = e
	for _, at := range p.sessions {
		if s := at.byIdentifiers[identifiers]; s != nil {
			if s.isSwitched() {
				p.tearDown(s, aii.StatusPWLoop)
			}
			p.touch(s)
		}
		if r := at.released.byName[e.segment.name]; r != nil && e.role == passive {
			r.request.backoff.Start(p.now, 1)
			p.review(r)
		}
	}
}

// preferRoute gives a new active end the mapping that its next hop has sent, if there is one.
func (p *PE) preferRoute(e *end) {
	if s := p.nextHop(e).byIdentifiers[e.segment.identifiers]; s != nil && s.remote.IsUsable() {
		p.attract(e, s)
	}
}

// attract moves e to s, which has the other end's mapping, unless e is committed to its present peer.
// It reports whether e has moved. An active end that has not signalled moves whatever Route says (RFC 7267 4.2).
func (p *PE) attract(e *end, s *segment) bool {
	present := e.segment
	if !present.remote.IsIdle() || present.local.IsAdvertised() && e.role == active {
		return false
	}
	p.move(e, s.session)
	e.retry.CutShort()
	e.isRouted = true
	return true
}

// isPassiveAlone reports whether e is a passive end that lacks the other end's mapping.
func (e *end) isPassiveAlone() bool { return e.role == passive && e.segment.remote.IsIdle() }

// isListening reports whether e is a passive end that any peer's mapping or request can attract.
func (e *end) isListening() bool { return e.isPassiveAlone() && e.phase != answering }

// place routes an active end whose mapping is due, and reports whether e may signal on the
// segment that it had. An end that has moved signals when its new segment is derived.
func (p *PE) place(e *end, isDue bool) bool {
	s := e.segment
	if e.isListening() {
		e.resetRetries()
		return false
	}
	hasPlace := e.isRouted || s.local.IsAdvertised() || s.session.isUp && !e.wantsMapping()
	if e.role == active && isDue && !hasPlace {
		p.route(e)
	}
	return e.segment == s && s.session.isUp
}

// route moves an active end to its next hop. If that has no session, the end
// stays with a peer whose mapping it has, or else backs off.
func (p *PE) route(e *end) {
	s, to := e.segment, p.nextHop(e)
	if !to.isUp && s.remote.IsUsable() {
		to = s.session
	}
	if to != s.session {
		if s.remote.IsUsable() { // If it were kept, it would attract the end back.
			p.rejectForNow(s, aii.StatusPWLoop, whyOtherPeer)
		}
		p.move(e, to)
	}
	e.isRouted = !e.segment.local.IsAdvertised()
	if !to.isUp {
		e.backOff(p.now)
	}
}

// nextHop returns the session that Route gives for e, or p.nowhere.
func (p *PE) nextHop(e *end) *session {
	if p.config.Route == nil {
		return p.nowhere
	}
	s := e.segment
	addr, ok := p.config.Route(p.generalizedOf(&s.name, e.element, ours).TAII)
	if !ok {
		return p.nowhere
	}
	to := p.findOrAddSession(addr)
	p.noteIfIdle(to)
	if there := to.byIdentifiers[s.identifiers]; there != nil && there.end != nil && there.end != e {
		return p.nowhere // An end with that Peer has the same FEC.
	}
	return to
}

// rerouteEnd makes an active end retry at once, unless it has both mappings.
func (p *PE) rerouteEnd(e *end) {
	e.retry.Cancel()
	e.isRouted = false
	if s := e.segment; s.remote.IsIdle() || !s.local.IsAdvertised() {
		p.route(e)
	}
}

func (p *PE) move(e *end, to *session) {
	identifiers := e.segment.identifiers
	p.detach(e)
	e.segment = to.findOrAddGeneralized(identifiers)
	e.segment.end = e
	p.placed[e.segment.identifiers] = e // The map's key then shares the segment's string.
	p.touch(e.segment)
}

// detach takes e from its segment, which withdraws our mapping when it is derived.
func (p *PE) detach(e *end) {
	s := e.segment
	e.enterPhase(normal, 0)
	e.isRefused, e.survivesRestart = false, false
	s.local.RetryLabel()
	s.end, e.segment = nil, nil
	p.touch(s)
}
