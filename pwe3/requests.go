package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file answers the peer's Label Requests, and passes them through a switching PE.

const statusRequestAborted aii.Status = 0x15

// request is a Label Request of the peer's.
type request struct {
	id     uint32
	isOpen bool // it has no answer yet
}

// onRequest answers with mappings, or else says why there is none (RFC 8077 4).
func (p *PE) onRequest(from *session, m *aii.Message) {
	wildcard, isWildcard := m.FEC.TypedWildcard()
	if isWildcard {
		p.onWildcardRequest(from, wildcard, m.ID)
		return
	}
	s := p.findAsked(from, &m.FEC)
	switch {
	case s == nil:
		p.complain(from, aii.StatusNoRoute, m.Type, m.ID)
	case s.isSwitched():
		p.relayRequest(s, m.ID)
	case !p.answer(s, m.ID):
		// Not No Label Resources, which would bar all the peer's requests (RFC 5036 3.5.8.1).
		p.complain(from, aii.StatusNoRoute, m.Type, m.ID)
	}
}

// findAsked returns the segment that is to answer a request, or nil.
func (p *PE) findAsked(from *session, f *aii.FEC) *segment {
	s := p.findEither(from, f, theirs)
	if f.Type() == aii.FECGeneralized {
		for d := theirs; s == nil && d <= ours; d++ {
			s = p.callUp(from, f, d)
		}
	}
	if s != nil && s.end != nil && s.end.isPassiveAlone() {
		s.end.enter(answering, p.now+2*patience) // RFC 6723 4.1
	}
	return s
}

// callUp brings a passive end, or a pseudowire that was switched, to the peer that asks for it.
func (p *PE) callUp(from *session, f *aii.FEC, d direction) *segment {
	e := p.placed[string(p.keyOf(f, d))]
	if e == nil {
		far := p.shelved[string(p.keyOf(f, d.reversed()))]
		if far == nil || !p.mayRejoin(far, from) {
			return nil
		}
		return p.join(far, from, !far.recall.isSecond)
	}
	g, _ := f.Generalized()
	if d == ours {
		g = g.Reverse()
	}
	if !e.isListening() || p.config.Allow != nil && !p.config.Allow(from.addr, g) {
		return nil
	}
	p.move(e, from)
	return e.segment
}

// mayRejoin reports whether the mapping that far lacks would go to this peer. The way
// back retraces the last path, as it may have no route.
func (p *PE) mayRejoin(far *segment, to *session) bool {
	if !p.isTransit(far) {
		return false
	}
	if r := far.recall; r.isSecond && r.towards == to && !p.now.Reached(r.forgetAt) {
		return p.obstacle(far, to) == (refusal{})
	}
	next, _ := p.nextHopOf(far)
	return next == to
}

func (p *PE) onWildcardRequest(from *session, wildcard aii.TypedWildcard, id uint32) {
	isAnswered := false
	for s := range from.segments.All() {
		fecType := uint8(aii.FECPWid)
		if s.isGeneralized() {
			fecType = aii.FECGeneralized
		}
		isEnd := s.end != nil && wildcard.Matches(fecType, s.end.element.PWType)
		isRelay := s.isSwitched() && wildcard.Matches(fecType, s.relay.other.remote.Element().PWType)
		if (isEnd || isRelay) && p.answer(s, id) {
			isAnswered = true
		}
	}
	if !isAnswered {
		p.complain(from, aii.StatusNoRoute, aii.LabelRequest, id)
	}
}

// answer sends our mapping on s at once, and reports whether there is one to send.
func (p *PE) answer(s *segment, id uint32) bool {
	asked := request{id: id, isOpen: true}
	p.touch(s)
	switch {
	case s.end != nil:
		p.signalEnd(s, &asked)
	case s.isSwitched() && s.relay.other.remote.IsUsable():
		p.advertiseRelay(s, &asked)
	}
	return !asked.isOpen
}

// relayRequest passes a Label Request on. The answer goes back when the next hop
// gives its own, or has not in time.
func (p *PE) relayRequest(s *segment, id uint32) {
	p.closeRequest(s)
	if !s.isSwitched() { // that has found no label
		p.complain(s.session, aii.StatusNoRoute, aii.LabelRequest, id)
		return
	}
	s.relay.asked = request{id: id, isOpen: true}
	s.relay.answerBy = p.now + patience
	p.touch(s)
	far := s.relay.other
	p.touch(far)
	if !far.session.isUp { // it is restarting, so there is nothing to wait for
		p.hurry(s)
		return
	}
	// The switching PEs of a path all ask on one tick, and one answer serves them all.
	if !far.remote.IsIdle() || far.recall == nil || p.now.Reached(far.recall.answerBy) {
		p.request(far)
	}
}

// hurry says that a request on s need wait no longer.
func (p *PE) hurry(s *segment) {
	s.relay.answerBy = 0
	p.touch(s)
}

// closeRequest answers the request on s, if one is open, with what there is.
func (p *PE) closeRequest(s *segment) {
	asked := s.relay.asked
	s.relay.asked = request{}
	if asked.isOpen && (s.end != nil || !p.answer(s, asked.id)) {
		p.complain(s.session, aii.StatusNoRoute, aii.LabelRequest, asked.id)
	}
}

// onAbort acknowledges the abort of a request that is open. Any other has had its answer (RFC 5036 3.5.9.1).
func (p *PE) onAbort(from *session, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		return
	}
	s := p.findEither(from, &m.FEC, theirs)
	if s == nil || !s.isSwitched() || s.relay.asked != (request{id: m.RequestID, isOpen: true}) {
		return
	}
	s.relay.asked = request{}
	p.touch(s)
	p.send(from, &aii.Message{
		Type:         aii.Notification,
		Status:       aii.StatusTLV{Code: statusRequestAborted, MessageID: m.ID, MessageType: m.Type},
		HasStatus:    true,
		RequestID:    m.RequestID,
		HasRequestID: true,
	}, nil)
}
