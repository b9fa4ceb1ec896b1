package pwe3

import "github.com/aii/aii"

// This file answers the peer's Label Requests, with a mapping or with No Route (RFC 8077 4).

// peerRequest is a Label Request from the peer.
type peerRequest struct {
	id     uint32
	isOpen bool // true until it has been answered
}

func (p *PE) onRequest(from *session, m *aii.Message) {
	if wildcard, ok := m.FEC.TypedWildcard(); ok {
		p.onWildcardRequest(from, wildcard, m.ID)
		return
	}
	request := peerRequest{id: m.ID, isOpen: true}
	s := p.findRequested(from, &m.FEC)
	switch {
	case s == nil:
	case s.isSwitched():
		p.relayRequest(s, request)
		return
	default:
		if s.end.isPassiveAlone() {
			s.end.enterPhase(answering, p.now+answeringTimeout)
		}
		p.answer(s, &request)
	}
	p.denyRequest(from, request)
}

// findRequested returns the segment that is to answer a request, or nil. It brings a
// listening end, or a pseudowire that was switched before, to the peer that asks for it.
func (p *PE) findRequested(from *session, f *aii.FEC) *segment {
	if s := p.findInUse(from, f); s != nil || f.Type() != aii.FECGeneralized {
		return s
	}
	for _, d := range eitherDirection {
		e := p.placed[string(p.keyOf(f, d))]
		if e == nil {
			if s := p.pairForRequest(from, f, d); s != nil {
				return s
			}
			continue
		}
		g, _ := f.Generalized()
		if d == ours {
			g = g.Reverse()
		}
		if e.isListening() && (p.config.Allow == nil || p.config.Allow(from.addr, g)) {
			p.move(e, from)
			return e.segment
		}
	}
	return nil
}

func (p *PE) onWildcardRequest(from *session, wildcard aii.TypedWildcard, id uint32) {
	unanswered := peerRequest{id: id, isOpen: true}
	for s := range from.segments.All() {
		fecType := uint8(aii.FECPWid)
		if s.isGeneralized() {
			fecType = aii.FECGeneralized
		}
		isEnd := s.end != nil && wildcard.Matches(fecType, s.end.element.PWType)
		isRelay := s.isSwitched() && wildcard.Matches(fecType, s.relay.other.remote.PWType())
		if isEnd || isRelay {
			request := peerRequest{id: id, isOpen: true}
			p.answer(s, &request)
			unanswered.isOpen = unanswered.isOpen && request.isOpen
		}
	}
	p.denyRequest(from, unanswered)
}

// answer sends our mapping on s at once, and closes the request, if there is a mapping to send.
func (p *PE) answer(s *segment, request *peerRequest) {
	p.touch(s)
	switch {
	case s.end != nil:
		p.signalEnd(s.end, request)
	case s.relay.other.remote.IsUsable():
		p.advertiseRelay(s, request)
	}
}

// denyRequest answers a request with No Route, if it is still open. No Label
// Resources would stop all the peer's further requests (RFC 5036 3.5.8.1).
func (p *PE) denyRequest(from *session, request peerRequest) {
	if request.isOpen {
		p.notifyError(from, aii.StatusNoRoute, aii.LabelRequest, request.id)
	}
}
