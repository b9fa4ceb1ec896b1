package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file helps a peer through a graceful restart (RFC 3478 3.3).

// restart is the state of a session whose peer is restarting, or recovering from that.
type restart struct {
	deferred map[*segment]*deferredMapping
}

// deferredMapping is a new mapping that has a control word which the pseudowire gave up before the restart.
// Our own mapping is about to make the peer give it up again (RFC 8077 7.2). To take the new mapping
// would stop the traffic until then, so the stale one stays in use.
type deferredMapping struct {
	octets []byte
	remote binding.Remote // follows its status, and its Wrong C-bit withdraw
}

// SessionRestarting is called in place of SessionDown for a peer that goes on forwarding while its
// control plane restarts (RFC 3478). Labels, swaps and states stay as they are, except that
// [State.Stale] is set. Nothing is sent to the peer until SessionUp. After that, each mapping
// from the peer replaces its stale one.
//
// The daemon runs the timers. It calls DropStale when the peer's recovery time is over, or SessionDown
// if the peer does not return. Until then, the PE frees no label that it has advertised
// to the peer before the restart.
func (p *PE) SessionRestarting(peer netip.Addr) {
	from := p.findSession(peer)
	if from == nil || !from.isUp {
		return
	}
	p.closeSession(from)
	from.restart = &restart{deferred: map[*segment]*deferredMapping{}}
	for s := range from.segments.All() {
		s.local.PeerRestarting()
		s.request = ownRequest{}
		switch {
		case s.end != nil:
			s.end.onPeerRestarting()
		case s.isSwitched():
			s.relay.request = peerRequest{}
			if s.remote.State() == binding.WrongCBit { // The mapping that was to follow will not come.
				p.touch(s.relay.other)
			}
		}
		s.remote.PeerRestarting()
		p.touch(s)
	}
	p.settle()
}

// repeatWithdraws starts the peer's new session with the withdraws on s that it has not answered.
func (p *PE) repeatWithdraws(s *segment) {
	for _, label := range s.local.PeerReturned() {
		if label != 0 {
			m := p.withdrawOf(s, label, aii.StatusSuccess)
			p.send(s.session, &m, s)
		}
	}
}

// DropStale tells the PE that the recovery time of a restarted peer is over. Each stale mapping that
// the peer has not replaced is treated as withdrawn. If the peer's session has not come
// back up, DropStale does the same as SessionDown.
func (p *PE) DropStale(peer netip.Addr) {
	from := p.findSession(peer)
	if from == nil || from.restart == nil {
		return
	}
	if !from.isUp {
		p.SessionDown(peer)
		return
	}
	for s := range from.segments.All() {
		if unused := s.local.RecoveryEnded(); unused != (binding.Unused{}) {
			p.afterLocalEvent(s, unused)
			p.touch(s)
		}
		if s.remote.RecoveryEnded() {
			p.afterWithdraw(s, &aii.Message{})
		}
		p.reviewDeferred(s)
	}
	from.restart = nil
	p.settle()
}

// deferred returns the deferred mapping of s, or nil.
func (s *segment) deferred() *deferredMapping {
	if s.session.restart == nil {
		return nil
	}
	return s.session.restart.deferred[s]
}

// deferMapping defers m if it should be, and reports whether it has.
func (p *PE) deferMapping(s *segment, m *aii.Message) bool {
	if s.remote.State() != binding.Stale || !s.local.IsAdvertised() {
		return false
	}
	isGivenUp := !s.remote.ControlWord() && !s.local.ControlWord()
	if !isGivenUp || !m.FEC.ControlWord() || p.weigh(m) > s.remote.Weight() {
		return false
	}
	deferred := new(deferredMapping)
	deferred.octets, _ = m.MarshalBinary() // It has passed Check.
	deferred.remote.Mapped(&binding.Mapping{Label: m.Label, Status: m.PWStatus}, false)
	s.session.restart.deferred[s] = deferred
	return true
}

// withdrawDeferred applies the withdraw m to the deferred mapping of s, if it is about that. It reports
// whether m is a Wrong C-bit withdraw, which needs no answer. Any other also ends the stale mapping.
func (p *PE) withdrawDeferred(s *segment, m *aii.Message) (isWrongCBit bool) {
	deferred := s.deferred()
	if deferred == nil || !appliesTo(m, deferred.remote.Label()) {
		return false
	}
	if fit.IsWrongCBit(m.Status.Code) {
		deferred.remote.WithdrawnForCBit(binding.Element{}, m.Label, p.now+wrongCBitTimeout)
		p.touch(s)
		return true
	}
	s.dropDeferred()
	s.remote.Withdrawn()
	p.afterWithdraw(s, m)
	return false
}

// reviewDeferred takes the deferred mapping of s once the stale one has gone. If it
// has been withdrawn and no other has followed, it gets its Release, as in releaseIfOverdue.
func (p *PE) reviewDeferred(s *segment) {
	deferred := s.deferred()
	if deferred == nil || s.remote.State() == binding.Stale && !deferred.remote.IsOverdue(p.now) {
		return
	}
	var m aii.Message
	m.UnmarshalBinary(deferred.octets) // deferMapping has written it.
	if s.dropDeferred() {
		release := m.Release(aii.StatusSuccess)
		p.send(s.session, &release, nil)
		return
	}
	m.PWStatus = deferred.remote.Status()
	p.onMapping(s.session, &m)
}

// dropDeferred forgets the deferred mapping of s, if any, and reports whether it had been withdrawn with Wrong C-bit.
func (s *segment) dropDeferred() (wasWithdrawn bool) {
	deferred := s.deferred()
	if deferred == nil {
		return false
	}
	delete(s.session.restart.deferred, s)
	return deferred.remote.State() == binding.WrongCBit
}
