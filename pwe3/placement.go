package pwe3

import "github.com/aii/aii"

// role says how an end finds its peer (RFC 7267 4.2.2).
type role uint8

const (
	fixed   role = iota // it is configured
	active              // it asks Route
	passive             // it answers the peer that has sent the other end's mapping
)

func roleOf(w *Pseudowire) (role, error) {
	if w.Peer.IsValid() {
		return fixed, nil
	}
	g, _ := w.FEC.Generalized()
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

// addPlaced enters a new end without a Peer, and has what was kept for it judged again.
func (p *PE) addPlaced(e *end) {
	ends := e.segment.ends
	p.placed[ends] = e
	for _, at := range p.sessions {
		s := at.byEnds[ends]
		if s == nil {
			continue
		}
		if s.isSwitched() {
			p.tearDown(s, aii.StatusPWLoop)
		}
		p.touch(s)
	}
}

// offer moves e to s, which has the other end's mapping, and reports whether it may go there.
func (p *PE) offer(e *end, s *segment) bool {
	now := e.segment
	if now.held.state != absent || now.sent.isStanding {
		return false
	}
	if e.role == active && (e.isRouted || p.nextHop(e) != s.peer) {
		return false
	}
	p.move(e, s.peer)
	e.startAfresh()
	e.isRouted = true
	return true
}

// isListening reports whether e is a passive end without the other's mapping.
func (e *end) isListening() bool { return e.role == passive && e.segment.held.state == absent }

// place reports whether e is to signal on the segment that it has. If it has moved,
// it does so when the new one is derived. isDue says that a try is.
func (p *PE) place(e *end, isDue bool) bool {
	s := e.segment
	if e.isListening() { // it stays where it was, until offer moves it
		e.startAfresh()
		return false
	}
	isSettled := s.sent.isStanding || s.peer.isUp && !e.wantsMapping()
	if e.role != active || !isDue || e.isRouted || isSettled {
		return s.peer.isUp
	}
	to := p.nextHop(e)
	e.isRouted = true
	if !to.isUp {
		e.putOff(p.now)
	}
	if to != s.peer {
		p.move(e, to)
		return false
	}
	return to.isUp
}

// nextHop asks Route where e goes.
func (p *PE) nextHop(e *end) *peer {
	if p.config.Route == nil {
		return p.nowhere
	}
	s := e.segment
	addr, ok := p.config.Route(p.generalized(&s.name, &e.element, ours).TAII)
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

// move leaves the old segment to withdraw our mapping and release the peer's.
func (p *PE) move(e *end, to *peer) {
	old := e.segment
	old.end, old.sent.isStale = nil, true
	p.touch(old)
	e.segment = to.withEnds(old.ends)
	e.segment.end = e
	p.placed[e.segment.ends] = e // so that the two share one string
	e.isRefused = false
	p.touch(e.segment)
}
