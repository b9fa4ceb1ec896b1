package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/timer"
)

// This file helps a peer through a restart (RFC 3478 3.3).

// recovery lasts from SessionRestarting until DropStale or SessionDown.
type recovery struct {
	pending map[*segment]*pendingMapping
}

// pendingMapping is a new one that has yet to give up the control word, so the stale one stays in use.
type pendingMapping struct {
	octets      []byte
	label       uint32
	status      aii.PWStatus
	until       timer.Tick
	isWithdrawn bool // with Wrong C-bit
}

// SessionRestarting takes the place of SessionDown when the peer goes on forwarding while it
// restarts. Labels, states and swaps stay as they are, with Stale set, and nothing is sent to
// the peer until SessionUp. Each of its new mappings then replaces the stale one.
//
// The timers are the daemon's: call DropStale when the peer's recovery time is over, or
// SessionDown if it does not return. Until then, no label that the peer had goes back.
func (p *PE) SessionRestarting(peer netip.Addr) {
	from := p.findPeer(peer)
	if from == nil || !from.isUp {
		return
	}
	p.endSession(from)
	if from.recovery == nil {
		from.recovery = new(recovery)
	}
	from.recovery.pending = map[*segment]*pendingMapping{}
	for s := range from.segments.All() {
		p.carryOver(s)
		p.touch(s)
	}
	p.settle()
}

// carryOver keeps what s has for the data plane, and drops what belongs to the session's messages.
func (p *PE) carryOver(s *segment) {
	s.isCarriedOver = s.end != nil
	s.local.PeerRestarting()
	p.dropRecall(s)
	if s.end != nil {
		s.end.enter(normal, 0)
	}
	if s.remote.State() == binding.WrongCBit && s.isSwitched() {
		p.touch(s.relay.other)
	}
	s.remote.PeerRestarting()
	if s.relay != nil {
		s.relay.asked = request{}
	}
}

// DropStale says that the recovery time of a peer that has restarted is over. The
// mappings that it has not sent again go, as if withdrawn. If its session has not
// returned, this is SessionDown.
func (p *PE) DropStale(peer netip.Addr) {
	from := p.findPeer(peer)
	if from == nil || from.recovery == nil {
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
			p.noteWithdraw(s, &aii.Message{})
		}
		p.settlePending(s)
	}
	from.recovery = nil
	p.settle()
}

func (s *segment) holdsStale() bool { return s.remote.State() == binding.Stale }

func (s *segment) pending() *pendingMapping {
	if s.session.recovery == nil {
		return nil
	}
	return s.session.recovery.pending[s]
}

// putAside reports whether m is to wait, as our own mapping is about to make the peer
// give up its control word (RFC 8077 7.2). To take it would stop the traffic meanwhile.
func (p *PE) putAside(s *segment, m *aii.Message) bool {
	isAgreedWithout := s.holdsStale() && !s.remote.Element().ControlWord && s.local.IsAdvertised() && !s.local.Element().ControlWord
	if !isAgreedWithout || !m.FEC.ControlWord() || p.weigh(m) > s.remote.Weight() {
		return false
	}
	octets, _ := m.MarshalBinary() // it has passed Check
	s.session.recovery.pending[s] = &pendingMapping{octets: octets, label: m.Label, status: m.PWStatus}
	return true
}

// withdrawPending reports whether m is a Wrong C-bit withdraw of the mapping that waits.
// Any other withdraw of that one is for the stale mapping too.
func (p *PE) withdrawPending(s *segment, m *aii.Message) bool {
	waiting := s.pending()
	if waiting == nil || hasLabel(m) && m.Label != waiting.label {
		return false
	}
	if fit.IsWrongCBit(m.Status.Code) {
		waiting.isWithdrawn, waiting.until = true, p.now+wrongCBitGap
		p.touch(s)
		return true
	}
	s.dropPending()
	s.remote.Withdrawn()
	p.noteWithdraw(s, m)
	return false
}

// settlePending takes the mapping that has waited, once no stale one is in use. One that
// is withdrawn gets its Release if no other follows, as in onWrongCBit.
func (p *PE) settlePending(s *segment) {
	waiting := s.pending()
	if waiting == nil || s.holdsStale() && !(waiting.isWithdrawn && p.now.Reached(waiting.until)) {
		return
	}
	delete(s.session.recovery.pending, s)
	var m aii.Message
	m.UnmarshalBinary(waiting.octets) // putAside wrote it
	if waiting.isWithdrawn {
		release := m.Release(aii.StatusSuccess)
		p.send(s.session, &release, nil)
		return
	}
	m.PWStatus = waiting.status
	p.onMapping(s.session, &m)
}

// dropPending forgets the mapping that waits, and reports whether a Wrong C-bit withdraw had ended it.
func (s *segment) dropPending() (wasWithdrawn bool) {
	waiting := s.pending()
	if waiting == nil {
		return false
	}
	delete(s.session.recovery.pending, s)
	return waiting.isWithdrawn
}

// retell starts the new session of s with its withdraws. A mapping that stands is due after them.
func (p *PE) retell(s *segment) {
	for _, label := range s.local.PeerReturned() {
		if label != 0 {
			m := p.withdrawOf(s, label, aii.StatusSuccess)
			p.send(s.session, &m, s)
		}
	}
}
