package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/timer"
)

// This file helps a peer through a restart (RFC 3478 3.3).

// recovery lasts from SessionRestarting until DropStale or SessionDown.
type recovery struct {
	// had has the labels that the peer's data plane may still send under. It is true
	// for those that were withdrawn before its new session.
	had     map[uint32]bool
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
		from.recovery = &recovery{had: make(map[uint32]bool, from.segments.Len())}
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
	at, w := s.session, &s.withdrawn
	s.isCarriedOver, s.isUntold = s.end != nil, true
	if s.sent.label != 0 {
		at.recovery.had[s.sent.label] = false
	}
	for i := range w.n {
		at.recovery.had[w.labels[i]] = false
		at.nameMessage(s, &w.ids[i], 0)
	}
	at.nameMessage(s, &s.sent.id, 0)
	s.sent.graceUntil = 0
	p.dropRecall(s)
	if s.end != nil {
		s.end.enter(normal, 0)
	}
	if s.held.state == wrongCBit {
		p.release(s, aii.StatusSuccess)
	}
	s.held.isStale, s.held.followsWrongCBit = s.holds(), false
	if s.relay != nil {
		s.relay.asked = request{}
	}
}

// retell starts the new session of s with its withdraws. A mapping that stands is due after them.
func (p *PE) retell(s *segment) {
	w := &s.withdrawn
	if i := w.index(s.sent.label); i >= 0 {
		p.dropWithdrawn(s, i)
	}
	for i := range w.n {
		if w.owed[i] == 0 {
			continue
		}
		w.owed[i] = 1
		if r := s.session.recovery; r != nil {
			r.had[w.labels[i]] = true
		}
		m := p.withdrawOf(s, w.labels[i], aii.StatusSuccess)
		p.send(s.session, &m, s)
	}
	s.isUntold = s.sent.isStanding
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
	had := from.recovery.had
	from.recovery.had = nil
	for s := range from.segments.All() {
		for _, label := range s.withdrawn.labels {
			// A peer need not release a label that it does not know.
			if i := s.withdrawn.index(label); i >= 0 && (had[label] || s.withdrawn.owed[i] == 0) {
				p.dropWithdrawn(s, i)
				p.touch(s)
			}
		}
		if s.holdsStale() {
			s.held.state = absent
			p.noteWithdraw(s, &aii.Message{})
		}
		p.settlePending(s)
	}
	from.recovery = nil
	p.settle()
}

// hasHad reports whether a label must wait for the end of the peer's recovery.
func (at *session) hasHad(label uint32) bool {
	if at.recovery == nil {
		return false
	}
	_, isHad := at.recovery.had[label]
	return isHad
}

func (s *segment) holdsStale() bool { return s.holds() && s.held.isStale }

func (s *segment) pending() *pendingMapping {
	if s.session.recovery == nil {
		return nil
	}
	return s.session.recovery.pending[s]
}

// putAside reports whether m is to wait, as our own mapping is about to make the peer
// give up its control word (RFC 8077 7.2). To take it would stop the traffic meanwhile.
func (p *PE) putAside(s *segment, m *aii.Message) bool {
	isAgreedWithout := s.holdsStale() && !s.held.controlWord && s.sent.isStanding && !s.sent.controlWord
	if !isAgreedWithout || !m.FEC.ControlWord() || p.weigh(m) > s.held.weight {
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
	s.held.state = absent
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
