package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/timer"
)

// Each function here queues one kind of message, and notes that in the segment.

const (
	maxPDU    = 4096
	pduHeader = 10
)

// roomLeft returns by how many octets m could grow, and still fit a PDU.
func (p *PE) roomLeft(m *aii.Message) int {
	var err error
	p.buf, err = m.AppendTo(p.buf[:0])
	if err != nil {
		return -1
	}
	return maxPDU - pduHeader - len(p.buf)
}

func (p *PE) fitsPDU(m *aii.Message) bool { return p.roomLeft(m) >= 0 }

// release gives the peer's label back, if we have one.
func (p *PE) release(s *segment, code aii.Status) {
	if s.remote.IsIdle() {
		return
	}
	if s.remote.State() == binding.WrongCBit { // what is owed is the plain answer to that withdraw
		code = aii.StatusSuccess
	}
	p.sendRelease(s, code)
	s.remote.Release()
	if s.isSwitched() {
		p.touch(s.relay.other)
	}
}

// sendRelease leaves out a stale mapping: the peer could take the Release for that of its new one.
func (p *PE) sendRelease(s *segment, code aii.Status) {
	if s.remote.State() == binding.Stale {
		return
	}
	m := aii.Message{
		Type:     aii.LabelRelease,
		FEC:      p.fecOf(&s.name, s.remote.Element(), theirs),
		Label:    s.remote.Label(),
		HasLabel: s.remote.Label() != 0 || s.remote.IsUsable(),
	}
	if code != aii.StatusSuccess { // never fatal, whatever code the next hop gave
		m.Status = aii.StatusTLV{Code: code, MessageID: s.remote.MessageID(), MessageType: aii.LabelMapping}
		m.HasStatus = true
	}
	p.send(s.session, &m, nil)
}

// complain sends a Notification that names one of the peer's messages.
func (p *PE) complain(to *session, code aii.Status, t aii.MessageType, id uint32) {
	p.send(to, &aii.Message{
		Type:      aii.Notification,
		Status:    aii.StatusTLV{Code: code, MessageID: id, MessageType: t},
		HasStatus: true,
	}, nil)
}

// noteID keeps the ID that Send has given m, unless Changed has overtaken m meanwhile.
func (s *segment) noteID(m *aii.Message, id uint32) {
	if m.Type == aii.LabelRequest {
		if s.recall != nil {
			s.session.nameMessage(s, &s.recall.requestID, id)
		}
		return
	}
	s.session.hasWithdrawn129 = s.session.hasWithdrawn129 || s.isGeneralized() && m.Type == aii.LabelWithdraw
	if unusedID, ok := s.local.Sent(m.Type, m.Label, id); ok {
		s.session.nameMessage(s, &unusedID, id)
	}
}

func (s *segment) forgetMessage(id uint32) { s.session.nameMessage(s, &id, 0) }

func (s *segment) mayBeStrayRelease(m *aii.Message) bool {
	return !hasLabel(m) && !s.isGeneralized() && s.session.hasWithdrawn129
}

func (p *PE) addRelayedTLVs(s *segment, m *aii.Message) {
	if !s.relay.other.remote.IsUsable() { // it passes a withdraw on
		m.Other = p.unpackTLVs(s.relay.other.relay.tlvs).Other
		if m.Other != nil && !p.fitsPDU(m) {
			m.Other = nil
		}
	}
}

func (e *end) onRefusal(now timer.Tick, code aii.Status, wasAdvertised bool) {
	if wasAdvertised {
		e.isRefused, e.refusal = true, code
		e.putOff(now)
	}
	e.leave(answering)
}
