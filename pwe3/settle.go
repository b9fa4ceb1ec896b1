package pwe3

import "github.com/aii/aii"

// touch notes that the facts of s have changed.
func (p *PE) touch(s *segment) {
	if !s.isDirty {
		s.isDirty = true
		p.dirty = append(p.dirty, s)
	}
}

// deriveAll queues what the facts now ask for.
func (p *PE) deriveAll() {
	for {
		for i := 0; i < len(p.dirty); i++ { // derive may add more
			s := p.dirty[i]
			s.isDirty = false
			p.derive(s)
			p.tidy(s)
		}
		p.dirty = emptied(p.dirty)
		if !p.mayHaveLabels || len(p.starved) == 0 {
			break
		}
		p.touch(p.starved[0].segment)
	}
	for _, peer := range p.idle {
		if peer.isIdle() && p.findPeer(peer.addr) == peer {
			delete(p.peers, peer.addr.Unmap())
		}
	}
	p.idle = emptied(p.idle)
}

// derive sends what is due on s.
func (p *PE) derive(s *segment) {
	if s.held.state == wrongCBit && p.isDue(s.held.until) {
		p.release(s, aii.StatusSuccess)
	}
	if s.peer.recovery != nil {
		p.settlePending(s)
	}
	if s.twin != s {
		p.passWildcardType(s)
	}
	if s.holds() {
		p.judge(s)
	}
	switch e := s.end; {
	case e == nil:
	case e.phase == awaitingRelease && p.isDue(s.waitUntil):
		e.enter(awaitingMapping, p.now+patience)
		p.request(s)
	case e.phase != awaitingRelease && p.isDue(e.phaseDeadline):
		e.enter(normal, 0)
	}
	switch {
	case s.end != nil:
		p.signalEnd(s, &request{})
	case s.isSwitched():
		p.signalRelay(s)
	default:
		p.withdraw(s, aii.StatusSuccess)
	}
	if s.recall != nil {
		p.ask(s)
	}
}

// tidy brings what follows from the facts of s up to date, and drops s if it has none.
func (p *PE) tidy(s *segment) {
	p.noteRun(s)
	p.account(s)
	if s.recall != nil {
		p.shelve(s)
	}
	p.makeRoom(s.peer)
	p.schedule(s, s.nextDeadline(p.now))
	for twin := range s.twins {
		p.noteChange(twin.end)
	}
	if s.isDirty || !s.isEmpty() {
		return
	}
	p.schedule(s, 0)
	s.peer.remove(s)
	p.noteIdle(s.peer)
}

func (p *PE) noteIdle(peer *peer) {
	if peer.isIdle() {
		p.idle = append(p.idle, peer)
	}
}
