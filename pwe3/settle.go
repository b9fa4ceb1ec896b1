package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
)

// touch notes that the facts of s have changed.
func (p *PE) touch(s *segment) {
	if !s.isDirty {
		s.isDirty = true
		p.dirty.Push(s)
	}
}

// deriveAll queues what the facts now ask for.
func (p *PE) deriveAll() {
	for {
		for p.dirty.Len() > 0 { // derive may add more
			s := p.dirty.Pop()
			s.isDirty = false
			p.derive(s)
			p.tidy(s)
		}
		if !p.mayHaveLabels || p.starved.Len() == 0 {
			break
		}
		p.touch(p.starved.At(0).segment)
	}
	for p.idle.Len() > 0 {
		peer := p.idle.Pop()
		if peer.isIdle() && p.findPeer(peer.addr) == peer {
			delete(p.peers, peer.addr.Unmap())
		}
	}
}

// derive sends what is due on s.
func (p *PE) derive(s *segment) {
	s.local.Timeout(p.now)
	if s.remote.IsOverdue(p.now) {
		p.release(s, aii.StatusSuccess)
	}
	if s.session.recovery != nil {
		p.settlePending(s)
	}
	if s.twin != s {
		p.passWildcardType(s)
	}
	if s.remote.IsUsable() {
		p.judge(s)
	}
	switch e := s.end; {
	case e == nil:
	case e.phase == awaitingRelease && s.local.State() != binding.AwaitingRelease:
		e.enter(awaitingMapping, p.now+patience)
		p.request(s)
	case e.phase != awaitingRelease && p.now.Reached(e.phaseDeadline):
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
	p.makeRoom(s.session)
	p.wheel.Schedule(s, &s.onWheel, s.nextDeadline(p.now))
	for twin := range s.twins {
		p.noteChange(twin.end)
	}
	if s.isDirty || !s.isEmpty() {
		return
	}
	p.wheel.Schedule(s, &s.onWheel, 0)
	s.session.remove(s)
	p.noteIdle(s.session)
}

func (p *PE) noteIdle(peer *session) {
	if peer.isIdle() {
		p.idle.Push(peer)
	}
}
