package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file passes Label Requests through a switching PE, so that the ends can renegotiate (RFC 6723 4.1).

const statusRequestAborted aii.Status = 0x15

// relayRequest passes on a request that has come on s. It is answered when the other side answers, or has not in time.
func (p *PE) relayRequest(s *segment, request peerRequest) {
	p.closeRequest(s)
	if !s.isSwitched() { // The answer to the earlier request has found no label.
		p.denyRequest(s.session, request)
		return
	}
	s.relay.request, s.relay.requestDeadline = request, p.now+responseTimeout
	far := s.relay.other
	p.touch(s)
	p.touch(far)
	switch {
	case !far.session.isUp: // It is restarting, so there is nothing to wait for.
		p.answerNow(s)
	case !p.awaitsAnswer(far): // The switching PEs of a path all ask on the same tick, and one answer serves them all.
		p.request(far)
	}
}

// answerNow ends the wait of the request on s, if there is one.
func (p *PE) answerNow(s *segment) {
	s.relay.requestDeadline = 0
	p.touch(s)
}

// closeRequest answers the open request on s, if any, with the mapping that the other side has now.
func (p *PE) closeRequest(s *segment) {
	request := s.relay.request
	s.relay.request = peerRequest{}
	if request.isOpen {
		p.answer(s, &request)
		p.denyRequest(s.session, request)
	}
}

// onAbort acknowledges the abort of an open request. Any other request has had its answer (RFC 5036 3.5.9.1).
func (p *PE) onAbort(from *session, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		return
	}
	s := p.findInUse(from, &m.FEC)
	if s == nil || !s.isSwitched() || s.relay.request != (peerRequest{id: m.RequestID, isOpen: true}) {
		return
	}
	s.relay.request = peerRequest{}
	p.touch(s)
	p.send(from, &aii.Message{
		Type:         aii.Notification,
		Status:       aii.StatusTLV{Code: statusRequestAborted, MessageID: m.ID, MessageType: m.Type},
		HasStatus:    true,
		RequestID:    m.RequestID,
		HasRequestID: true,
	}, nil)
}
