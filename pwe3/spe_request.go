package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file passes Label Requests through a switching PE, so that the ends can renegotiate (RFC 6723 4.1).

const statusRequestAborted aii.Status = 0x15

// relayRequest passes on a request that has come on s. It is answered
// when the other side answers, or has not in time.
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

// needForTransit is needFor for a mapping that this PE would switch, and that no pair is waiting for.
func (p *PE) needForTransit(r *releasedFEC) (_ need, _ rank, awaited *session) {
	if r.startedBy.IsValid() { // It is the other side's turn to start the pseudowire again.
		g := p.decode(&r.peerFEC)
		if role, _ := roleOfSource(&g); role == passive {
			return unneeded, recoverable, nil
		}
		if r.isRecent(p.now) {
			return neededLater, transit, nil
		}
	}
	to, why := p.routeTransit(&r.peerFEC)
	if why == unreachable {
		awaited = to
	}
	return neededNowIf(why == nil && p.isAllowed(&r.peerFEC)), transit, awaited
}

// pairForRequest finds a mapping for f that we have released and could switch to the peer that now
// requests it. It pairs the two sessions, and returns the requester's segment, or nil if there is no such mapping.
func (p *PE) pairForRequest(from *session, f *aii.FEC, d direction) *segment {
	for _, at := range p.sessions {
		r := p.findReleased(at, f, d.reversed())
		if r != nil && p.maySwitchTo(from, r) {
			return p.pair(at.findOrAddGeneralized(r.identifiers), from, !r.startedBy.IsValid())
		}
	}
	return nil
}

// maySwitchTo reports whether the mapping of r would be switched to a session, if the peer sent it again.
func (p *PE) maySwitchTo(to *session, r *releasedFEC) bool {
	if s := r.session.findByName(&r.name); s != nil && s.isInUse() || !p.isTransit(&r.peerFEC) {
		return false
	}
	if r.startedBy == to.addr && r.isRecent(p.now) { // The reverse direction retraces the first, and needs no route.
		return p.obstacleTo(to, &r.peerFEC) == nil
	}
	nextHop, why := p.routeTransit(&r.peerFEC)
	return why == nil && nextHop == to
}
