package pwe3

import (
	"cmp"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/timer"
)

// This file sends our Label Requests, and takes their answers. Most are for an entry of the table in
// session_released.go, once there is a use for its mapping. The others renegotiate, or relay a peer's request.

// pollTicks is how often an entry whose mapping has no use yet is reviewed.
// Route and Allow may change their answers without a call of RoutesChanged.
const pollTicks = 16

// ownRequest is the state of our Label Requests for one FEC. The table's entry has it, if there
// is one. Otherwise the segment has it, so that a mapping which comes and goes resets no back-off.
type ownRequest struct {
	id      uint32 // of the latest request, until its answer; 0 for none
	backoff backoff.Backoff
}

// rememberRelease enters the peer's mapping on s in the table. Call it just before releasing that mapping.
func (p *PE) rememberRelease(s *segment) {
	if !s.remote.IsUsable() || s.remote.State() == binding.Stale || !s.session.isUp {
		return // The peer will send its next mapping unasked.
	}
	p.stopUptime(s)
	f := s.peerFEC()
	if !s.isGeneralized() {
		f.pwType = f.element.PWType // A mapping of the wildcard PW type may serve another segment next time.
	}
	r := p.addReleased(s, f)
	r.label = s.remote.Label()
	r.mayBeOvertaken = s.request.id != 0 || s.session.released.mayHaveEvicted(&s.name)
	if s.isSwitched() && !s.relay.isFirst {
		r.startedBy = s.relay.other.session.addr
	}
	s.setRequestID(0)
	r.request.backoff.Double()
	r.request.backoff.Start(p.now+1, 0) // With the extra tick, a peer that retries as we do is never asked.
}

// expectMapping precedes our first mapping on s, whose element is offer. If the peer's mapping is missing and we
// may have released it, it is requested after the back-off, which gives the peer time to answer ours unasked.
func (p *PE) expectMapping(s *segment, offer binding.Element) {
	if !s.remote.IsIdle() {
		return
	}
	r := s.released()
	if r == nil && s.mayHaveReleased() {
		// The peer's element is unknown, but should match ours.
		r = p.addReleased(s, &peerFEC{s.name, s.session, offer})
	}
	if r != nil {
		r.request.backoff.Start(p.now, 1)
	}
}

// mayHaveReleased reports whether we may have released the mapping
// that s needs, although the table has no entry for s.
func (s *segment) mayHaveReleased() bool {
	t := &s.session.released
	withWildcardType := name{pwID: s.pwID, pwType: aii.PWTypeWildcard}
	return t.mayHaveEvicted(&s.name) || !s.isGeneralized() && t.byName[withWildcardType] != nil
}

// need says when a missing mapping would be of use.
type need uint8

const (
	unneeded need = iota // not until an end or a relay expects it
	neededLater
	neededNow
)

func neededNowIf(isNow bool) need {
	if isNow {
		return neededNow
	}
	return neededLater
}

// review is the one rule for the table: it requests the mapping of r if that is needed and the back-off is over.
// It then files r under its rank and its next deadline.
func (p *PE) review(r *releasedFEC) {
	s := r.session.findByName(&r.name)
	isInUse := s != nil && s.isInUse()
	if s != nil && s.remote.IsUsable() || r.label == 0 && !isInUse || r.state == closed && !r.isRecent(p.now) {
		p.dropReleased(r)
		return
	}
	need, rank, nextHop := p.needFor(r, s)
	if need == neededNow && p.now.Reached(r.request.backoff.Deadline()) {
		if r.state == requested { // The last request has had no answer.
			r.request.backoff.Double()
		}
		p.sendRequest(r.session, &r.name, s, r)
	}
	var deadline timer.Tick
	switch {
	case r.state == closed:
		deadline = r.recentUntil
	case need == neededNow:
		deadline = r.request.backoff.Deadline()
	case need == neededLater:
		deadline = p.now.Next(p.now+pollTicks, r.recentUntil)
	}
	if isInUse {
		rank = inUse
	}
	r.setRank(rank)
	p.setAwaited(r, nextHop)
	p.releasedTimers.Schedule(r, &r.inTimers, deadline)
}

// needFor returns the need for the mapping of r, the rank of r, and the next hop whose session
// it is waiting for, if any. The segment s has the FEC of r, or is nil if there is none.
func (p *PE) needFor(r *releasedFEC, s *segment) (_ need, _ rank, awaited *session) {
	placed := p.placed[r.identifiers]
	if s != nil && s.end != nil && s.end != placed {
		placed = nil
	}
	switch {
	case r.state == closed:
		return unneeded, spent, nil
	case s != nil && (!s.remote.IsIdle() || s.end != nil && s.end.isRenegotiating()):
		return neededLater, recoverable, nil
	case placed != nil && placed.role == passive:
		return neededNowIf(placed.isPassiveAlone() && p.isAllowed(&r.peerFEC)), recoverable, nil
	case s != nil && s.isInUse():
		// The peer may be a passive end, which a request would make signal first, so our mapping must precede it.
		return neededNowIf(s.local.IsAdvertised() && p.isAllowed(&r.peerFEC)), recoverable, nil
	case !p.isTransit(&r.peerFEC):
		return unneeded, recoverable, nil
	}
	return p.needForTransit(r)
}

// request asks for the peer's mapping on s, whether or not we have released it.
func (p *PE) request(s *segment) { p.sendRequest(s.session, &s.name, s, s.released()) }

// labelRequest returns a Label Request, whose FEC is as in our own mapping (RFC 6723 4).
func (p *PE) labelRequest(n *name, e binding.Element) aii.Message {
	return aii.Message{Type: aii.LabelRequest, FEC: p.fecOf(n, e, ours)}
}

// sendRequest sends a Label Request, and records it in the entry r or else in the segment s.
// One of the two may be nil.
func (p *PE) sendRequest(to *session, n *name, s *segment, r *releasedFEC) {
	var element binding.Element
	switch {
	case s != nil && s.end != nil:
		element = s.end.element
	case s != nil && s.local.IsAdvertised():
		element = s.local.Element()
	case r != nil:
		element = r.element
	case s.remote.Label() != 0:
		element = s.remote.Element()
	default:
		element = s.local.Element()
	}
	m := p.labelRequest(n, element)
	if r == nil {
		p.send(to, &m, s)
		return
	}
	if r.state != closed {
		r.state, r.answerDeadline = requested, p.now+responseTimeout
	}
	r.request.backoff.Start(p.now+1, responseTimeout)
	p.send(to, &m, r)
}

// onSent records the ID that Send has given to a request for r.
func (r *releasedFEC) onSent(_ *aii.Message, id uint32) {
	if r.exists() {
		r.setRequestID(id)
	}
}

func (s *segment) setRequestID(id uint32) {
	s.unindexMessage(s.request.id)
	s.request.id = id
	s.indexMessage(id)
}

// awaitsAnswer reports whether we have just requested the mapping that s lacks.
func (p *PE) awaitsAnswer(s *segment) bool {
	r := s.released()
	return r != nil && r.state == requested && !p.now.Reached(r.answerDeadline)
}

// isOvertaken reports whether the mapping m answers a request that we sent before we released the
// same label. The peer takes that Release as the end of this mapping, and may have freed the label.
func (s *segment) isOvertaken(m *aii.Message) bool {
	if m.RequestID == 0 {
		return false
	}
	r := s.released()
	return r != nil && r.mayBeOvertaken && r.label == m.Label && m.RequestID != r.request.id
}

// onAnswer removes the table's entries for the mapping m, which has come on s. It reports whether we had requested m.
func (p *PE) onAnswer(s *segment, m *aii.Message) (wasRequested bool) {
	s.unindexMessage(s.request.id) // A rejection of the request no longer matters.
	for _, r := range [...]*releasedFEC{p.findReleased(s.session, &m.FEC, theirs), s.released()} {
		if r != nil && r.exists() { // The two differ only for the wildcard PW type.
			s.request = ownRequest{id: cmp.Or(r.request.id, s.request.id), backoff: r.request.backoff}
			p.dropReleased(r)
		}
	}
	wasRequested = s.request.id != 0
	if m.RequestID == s.request.id { // Otherwise m may have crossed the request, whose answer is still to come.
		s.request.id = 0
	}
	return wasRequested
}

// closeIfWithdrawn closes the entry for the FEC that the withdraw m names, if there is one.
// A withdraw with a status closes none, since it may only be a switching PE's reaction to our Release.
func (p *PE) closeIfWithdrawn(from *session, m *aii.Message) {
	r := p.findReleased(from, &m.FEC, theirs)
	if r != nil && m.Status.Code == aii.StatusSuccess && appliesTo(m, r.label) {
		p.closeReleased(r)
	}
}

func (p *PE) closeReleased(r *releasedFEC) {
	r.state = closed
	p.review(r)
}

// onRequestRejected takes a Notification if it names one of our requests, and reports whether it does.
func (p *PE) onRequestRejected(from *session, status *aii.StatusTLV) bool {
	if status.MessageType != aii.LabelRequest && status.MessageType != 0 {
		return false
	}
	s, r := from.byMessage[status.MessageID], from.released.byRequest[status.MessageID]
	switch {
	case r != nil:
		s = from.findByName(&r.name)
		r.setRequestID(0)
		p.closeReleased(r)
	case s != nil && s.request.id == status.MessageID:
		s.setRequestID(0)
	default:
		return false
	}
	switch {
	case s == nil:
	case s.end != nil:
		s.end.leavePhase(awaitingAnswer)
		p.touch(s)
	case s.isSwitched():
		p.touch(s)
		p.answerNow(s.relay.other)
	}
	return true
}
