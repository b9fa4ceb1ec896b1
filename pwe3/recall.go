package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// A peer need not send a mapping again that we have released (RFC 8077 6.2.3). So
// whoever releases one unasked gets it back with a Label Request, as soon as there is
// a use for it. This file has that one rule, for ends and switching PEs alike.

// recall is what a segment knows of a mapping that it no longer holds.
type recall struct {
	isOwed  bool  // the peer may take it for released, and so needs to be asked
	backOff uint8 // the last wait
	askAt   timer.Tick

	answerBy   timer.Tick // for our last request; 0 once a mapping has come
	requestID  uint32     // of our last request, until its answer
	hasCrossed bool       // a Release of ours has followed a request that had no answer yet

	// Of a pseudowire that was switched.
	isSecond bool       // the other side had started it
	forgetAt timer.Tick // until then, that side may ask for this mapping
	towards  *session   // that side's

	shelf shelf
	place list.Position
}

func (s *segment) needRecall() *recall {
	if s.recall == nil {
		s.recall = &recall{backOff: s.session.forgottenBackOff}
	}
	return s.recall
}

// fecKind tells the two FECs apart, as a peer may have only one.
func (s *segment) fecKind() int {
	if s.isGeneralized() {
		return 1
	}
	return 0
}

// rememberRelease notes that we are releasing the mapping on s unasked. Call it before release.
func (p *PE) rememberRelease(s *segment) {
	if !s.remote.IsUsable() || s.remote.State() == binding.Stale || !s.session.isUp { // a new session brings it anyway
		return
	}
	p.stopUptime(s)
	s.session.isOwed[s.fecKind()] = true
	r := s.needRecall()
	r.isOwed, r.hasCrossed = true, r.hasCrossed || r.requestID != 0
	s.setRequestID(0)
	r.backOff = doubled(r.backOff)
	r.askAt = p.now + timer.Tick(r.backOff) + 1 // so a peer that tries again as we would is never asked
}

// expectMapping has s ask after a tick or its back-off, if it lacks a mapping that we may have released.
// The segment of that one may be long gone, so this goes by the whole session.
func (p *PE) expectMapping(s *segment) {
	if !s.remote.IsIdle() || !s.session.isOwed[s.fecKind()] {
		return
	}
	r := s.needRecall()
	r.isOwed = true
	r.askAt = p.now + max(timer.Tick(r.backOff), 1)
	if s.end != nil && s.end.phase == awaitingAnswer {
		r.askAt = max(r.askAt, s.end.phaseDeadline)
	}
}

// stopAsking follows the peer's word that it has no mapping. It will send its next unasked.
func (s *segment) stopAsking() {
	if r := s.recall; r != nil {
		r.isOwed, r.answerBy = false, 0
	}
}

// isOvertaken reports whether the mapping m answers a request, but the Release that we
// sent after that has ended it already. The peer may have freed its label.
func (s *segment) isOvertaken(m *aii.Message) bool {
	r := s.recall
	isCrossed := r != nil && r.hasCrossed && m.RequestID != 0 && m.RequestID != r.requestID
	return isCrossed && s.remote.IsIdle() && s.remote.Label() == m.Label
}

// use says when a mapping would be of use.
type use uint8

const (
	never use = iota
	later
	now
)

func nowIf(isNow bool) use {
	if isNow {
		return now
	}
	return later
}

// useFor looks at the mapping that s lacks. A passive end answers a request, so a peer
// that may be one is asked only while a mapping stands to it.
func (p *PE) useFor(s *segment) use {
	e := s.end
	if e == nil && s.isGeneralized() {
		e = p.placed[s.identifiers]
	}
	switch r := s.recall; {
	case e != nil && e.role == passive:
		return nowIf(e.segment.remote.IsIdle())
	case s.end != nil || s.isSwitched():
		return nowIf(s.local.IsAdvertised())
	case e != nil || (s.end != nil || !p.isTransit(s.peerFEC())):
		return never
	case r.isSecond && !p.now.Reached(r.forgetAt):
		return later
	case r.isSecond && p.mayBePassive(s):
		return never
	}
	to, _ := p.nextHopOf(s)
	return nowIf(to != nil)
}

// ask sends the request for what s is owed, if one is due.
func (p *PE) ask(s *segment) {
	r := s.recall
	if !r.isOwed || s.end != nil && s.end.phase == awaitingRelease || !s.remote.IsIdle() || !s.session.isUp {
		return
	}
	use := p.useFor(s)
	if use == never {
		r.isOwed = false
	}
	if use == never || !p.now.Reached(r.askAt) {
		return
	}
	if use == later || !p.isAllowed(&peerFEC{s.name, s.session, p.likeTheirs(s)}) {
		r.askAt = p.now + lookAgain
		return
	}
	if r.answerBy != 0 { // the last one has had no answer
		r.backOff = doubled(r.backOff)
	}
	p.request(s)
}

// likeTheirs returns the best that s knows of the element of the peer's mapping.
func (p *PE) likeTheirs(s *segment) binding.Element {
	if s.remote.Label() != 0 {
		return s.remote.Element()
	}
	return p.likeOurs(s)
}

// likeOurs returns the element of our mapping, or of the one that we would send.
func (p *PE) likeOurs(s *segment) binding.Element {
	switch {
	case s.end != nil:
		return s.end.element
	case s.local.IsAdvertised():
		return s.local.Element()
	case s.remote.Label() != 0:
		return s.remote.Element()
	case p.placed[s.identifiers] != nil:
		return p.placed[s.identifiers].element
	}
	return s.local.Element()
}

// request asks for the peer's mapping, with the FEC as in ours (RFC 6723 4).
func (p *PE) request(s *segment) {
	r := s.needRecall()
	r.answerBy = p.now + responseTimeout
	r.askAt = p.now + max(timer.Tick(r.backOff), responseTimeout) + 1
	p.send(s.session, &aii.Message{Type: aii.LabelRequest, FEC: p.fecOf(&s.name, p.likeOurs(s), ours)}, s)
}

// askForNextHop has each mapping asked for at once that has waited for this session.
func (p *PE) askForNextHop(up *session) {
	var waiting []*segment
	for _, at := range p.sessions {
		for s := range at.shelves[owed].All() {
			if s.end != nil || !p.isTransit(s.peerFEC()) {
				continue
			}
			if to, _ := p.nextHopOf(s); to == up {
				s.recall.askAt, s.recall.backOff = 0, 0
				waiting = append(waiting, s)
			}
		}
	}
	p.settleEach(waiting, p.touch)
}

const (
	maxBackOff = 64
	lookAgain  = 16
)

func doubled(wait uint8) uint8 { return min(max(2*wait, 1), maxBackOff) }

func (s *segment) setRequestID(id uint32) {
	s.unindexMessage(s.recall.requestID)
	s.recall.requestID = id
	s.indexMessage(id)
}

func (p *PE) nextHopOf(s *segment) (*session, *obstacle) {
	to, why := p.routeTransit(s.peerFEC())
	if why != nil {
		return nil, why
	}
	return to, nil
}

func (p *PE) mayBePassive(s *segment) bool {
	g := p.decode(s.peerFEC())
	r, _ := roleOfSource(&g)
	return r == passive
}

func (p *PE) onAnswer(s *segment, m *aii.Message) bool {
	isAsked := s.recall != nil && s.recall.requestID != 0
	if isAsked && m.RequestID == s.recall.requestID {
		s.setRequestID(0)
	}
	s.stopAsking()
	return isAsked
}

func (p *PE) awaitsAnswer(s *segment) bool {
	return s.remote.IsIdle() && s.recall != nil && !p.now.Reached(s.recall.answerBy)
}

func (p *PE) onRequestRejected(s *segment, status *aii.StatusTLV) {
	if status.MessageType != aii.LabelRequest && status.MessageType != 0 {
		return
	}
	s.stopAsking()
	s.setRequestID(0)
	p.touch(s)
	switch {
	case s.end != nil:
		s.end.leavePhase(awaitingAnswer)
	case s.isSwitched():
		p.answerNow(s.relay.other)
	}
}

func (p *PE) pairForRequest(from *session, f *aii.FEC, d direction) *segment {
	far := p.shelved[string(p.keyOf(f, d.reversed()))]
	if far == nil || far.end != nil || !p.isTransit(far.peerFEC()) {
		return nil
	}
	r := far.recall
	if r.isSecond && r.towards == from && !p.now.Reached(r.forgetAt) {
		if p.obstacleTo(from, far.peerFEC()) != nil {
			return nil
		}
	} else if next, _ := p.nextHopOf(far); next != from {
		return nil
	}
	return p.pair(far, from, !r.isSecond)
}
