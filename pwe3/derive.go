package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/timer"
)

// An event changes the state of segments, and touches them. This file then derives the messages that are due.

// touch has s derived before the present call returns.
func (p *PE) touch(s *segment) {
	if !s.isDirty {
		s.isDirty = true
		p.dirty.Push(s)
	}
}

// deriveAll derives every segment that has been touched, and those that this touches in turn.
func (p *PE) deriveAll() {
	for {
		for p.dirty.Len() > 0 {
			s := p.dirty.Pop()
			s.isDirty = false
			p.derive(s)
			p.updateIndexes(s)
		}
		if !p.mayHaveLabels || p.awaitingLabel.Len() == 0 {
			break
		}
		p.touch(p.awaitingLabel.At(0).segment)
	}
	p.dropIdleSessions()
}

// derive queues the messages that are due on s.
func (p *PE) derive(s *segment) {
	s.local.Timeout(p.now)
	p.releaseIfOverdue(s)
	if s.session.restart != nil {
		p.reviewDeferred(s)
	}
	if s.samePWID != s {
		p.claimWildcardType(s)
	}
	if s.remote.IsUsable() {
		p.admit(s)
	}
	switch {
	case s.end != nil:
		p.advancePhase(s.end)
		if s.end.role == passive {
			p.advanceSearch(s.end)
		}
		p.signalEnd(s.end, &peerRequest{})
	case s.isSwitched():
		p.signalRelay(s)
	default:
		p.withdraw(s, aii.StatusSuccess)
	}
	if r := s.released(); r != nil {
		p.review(r)
	}
}

// updateIndexes brings the counts, timers and reports that depend on s up to date. It drops s if that is empty.
func (p *PE) updateIndexes(s *segment) {
	p.measureUptime(s)
	p.account(s)
	p.evictReleased(s.session)
	p.timers.Schedule(s, &s.inTimers, s.nextDeadline(p.now))
	for other := range s.allPWTypes {
		p.queueReport(other.end)
	}
	if s.isDirty || !s.isEmpty() {
		return
	}
	p.timers.Schedule(s, &s.inTimers, 0)
	s.session.remove(s)
	p.noteIfIdle(s.session)
}

// nextDeadline returns when s must next be derived even if nothing happens, or 0.
func (s *segment) nextDeadline(now timer.Tick) timer.Tick {
	next := now.Next(s.local.Deadline(), s.remote.Deadline())
	if deferred := s.deferred(); deferred != nil {
		next = now.Next(next, deferred.remote.Deadline())
	}
	if e := s.end; e != nil {
		next = now.Next(next, e.retry.Deadline(), e.phaseDeadline, e.controlWordDeadline, s.request.backoff.Deadline())
	}
	if s.isSwitched() && s.relay.request.isOpen {
		next = now.Next(next, s.relay.requestDeadline)
	}
	return next
}
