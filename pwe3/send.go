package pwe3

import "github.com/aii/aii"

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

// noteID keeps the ID that Send has given m, unless Changed has overtaken m meanwhile.
func (s *segment) noteID(m *aii.Message, id uint32) {
	switch m.Type {
	case aii.LabelMapping:
		if s.sent.isStanding && s.sent.label == m.Label {
			s.session.nameMessage(s, &s.sent.id, id)
		}
	case aii.LabelWithdraw:
		s.session.hasWithdrawn129 = s.session.hasWithdrawn129 || s.isGeneralized()
		if i := s.withdrawn.awaited(m.Label); i >= 0 {
			s.session.nameMessage(s, &s.withdrawn.ids[i], id)
		}
	case aii.LabelRequest:
		if s.recall != nil {
			s.session.nameMessage(s, &s.recall.requestID, id)
		}
	}
}

// advertise sends m, whose element is offer, with the label that takeLabel gave s.
func (p *PE) advertise(s *segment, offer element, m *aii.Message, asked *request) {
	m.Label, m.HasLabel = s.sent.label, true
	if asked.isOpen {
		m.RequestID, m.HasRequestID = asked.id, true
		asked.isOpen = false
	}
	if s.sent.isStanding && !s.isUntold {
		s.isUnsure = true
	} else {
		s.sent.hasStatus, s.sent.status = m.HasPWStatus, 0
		p.expect(s)
	}
	if s.sent.hasStatus && m.HasPWStatus { // the first mapping settles whether the peer reads it
		s.sent.status = m.PWStatus
	}
	p.send(s.session, m, s)
	s.setElement(ours, offer)
	s.sent.isStanding = true
	s.isUntold, s.waitUntil = false, 0
}

// lapse notes that our mapping no longer stands. Its label stays with s.
func (p *PE) lapse(s *segment) {
	p.uninstall(s)
	p.endRun(s)
	s.session.nameMessage(s, &s.sent.id, 0)
	s.sent.isStanding = false
}

// withdraw takes our label back, if the peer may have it.
func (p *PE) withdraw(s *segment, code aii.Status) {
	if s.sent.label == 0 {
		return
	}
	p.sendWithdraw(s, code)
	s.withdrawn.add(s.sent.label)
	s.sent.label, s.sent.graceUntil = 0, 0
	s.waitUntil = p.now + patience
}

// withdrawForCBit keeps the label for the mapping that follows. By RFC 8077 7.2
// this withdraw gets no Release, so a label given up here would never come back.
func (p *PE) withdrawForCBit(s *segment, code aii.Status) {
	p.sendWithdraw(s, code)
	s.sent.graceUntil = p.now + patience
	s.isUnsure = true
}

func (p *PE) sendWithdraw(s *segment, code aii.Status) {
	p.lapse(s)
	m := p.withdrawOf(s, s.sent.label, code)
	if s.isSwitched() && !s.relay.other.holds() { // it passes a withdraw on
		m.Other = p.unpackTLVs(s.relay.other.relay.tlvs).Other
		if m.Other != nil && !p.fitsPDU(&m) {
			m.Other = nil
		}
	}
	p.send(s.session, &m, s)
}

func (p *PE) withdrawOf(s *segment, label uint32, code aii.Status) aii.Message {
	return aii.Message{
		Type:      aii.LabelWithdraw,
		FEC:       p.fecOf(&s.name, &s.sent.element, ours),
		Label:     label,
		HasLabel:  true,
		Status:    aii.StatusTLV{Code: code},
		HasStatus: code != aii.StatusSuccess,
	}
}

// release gives the peer's label back, if we have one.
func (p *PE) release(s *segment, code aii.Status) {
	if s.held.state == absent {
		return
	}
	if s.held.state == wrongCBit { // what is owed is the plain answer to that withdraw
		code = aii.StatusSuccess
	}
	p.sendRelease(s, code)
	s.held.state = absent
	if s.isSwitched() {
		p.touch(s.relay.other)
	}
}

// sendRelease leaves out a stale mapping: the peer could take the Release for that of its new one.
func (p *PE) sendRelease(s *segment, code aii.Status) {
	if s.held.isStale {
		return
	}
	m := aii.Message{
		Type:     aii.LabelRelease,
		FEC:      p.fecOf(&s.name, &s.held.element, theirs),
		Label:    s.held.label,
		HasLabel: s.held.label != 0 || s.holds(),
	}
	if code != aii.StatusSuccess { // never fatal, whatever code the next hop gave
		m.Status = aii.StatusTLV{Code: code, MessageID: s.held.id, MessageType: aii.LabelMapping}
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
