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
	if s.held.state == wrongCBit && p.isDue(s.held.releaseAt) {
		p.release(s, aii.StatusSuccess)
	}
	if s.owesRequest && p.isDue(s.waitUntil) {
		s.owesRequest = false
		s.holdUntil = p.now + patience
		p.request(s)
	}
	if s.twin != s {
		p.passWildcardType(s)
	}
	if s.holds() {
		p.judge(s)
	}
	switch {
	case s.end != nil:
		p.signalEnd(s, &request{})
	case s.isSwitched():
		p.signalRelay(s)
	default:
		p.withdraw(s, aii.StatusSuccess)
	}
}

// tidy brings what follows from the facts of s up to date, and drops s if it has none.
func (p *PE) tidy(s *segment) {
	p.account(s)
	p.schedule(s, s.nextDeadline(p.now))
	for twin := range s.twins {
		p.noteChange(twin.end)
	}
	if s.isDirty || !s.isEmpty() {
		return
	}
	p.schedule(s, 0)
	s.peer.nameMessage(s, &s.requestID, 0)
	s.peer.remove(s)
	p.noteIdle(s.peer)
}

func (p *PE) noteIdle(peer *peer) {
	if peer.isIdle() {
		p.idle = append(p.idle, peer)
	}
}
