package pwe3

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file has what happens to the peer's mapping: it comes, is judged and goes.

// maxTwins limits the PW types kept for one PW ID, as a message visits them all.
// It is about twice the number that IANA has assigned.
const maxTwins = 64

func (p *PE) onMapping(from *session, m *aii.Message) {
	s := p.findOrAdd(from, &m.FEC, theirs)
	p.touch(s)
	followsWrongCBit := s.dropPending()
	if s.isOvertaken(m) || p.putAside(s, m) {
		return
	}
	isAsked := s.recall != nil && s.recall.requestID != 0
	if r := s.recall; isAsked && m.RequestID == r.requestID {
		from.nameMessage(s, &r.requestID, 0)
	}
	s.stopAsking()
	if s.holds() && s.held.label != m.Label { // RFC 5036 LMp.10a
		p.sendRelease(s, aii.StatusSuccess)
	}
	r := p.receivedOf(s, m)
	r.followsWrongCBit = r.followsWrongCBit || followsWrongCBit
	isNews := !isAsked && !s.held.isStale || !s.holds() || !r.hasTermsOf(&s.held)
	if s.holdsStale() && s.isSwitched() && r.hasStatus != s.held.hasStatus {
		p.withdraw(s.relay.other, aii.StatusSuccess) // a repeat could not change how a status is signalled
	}
	p.hold(s, r)
	switch {
	case m.Label < fit.FirstLabel:
		p.reject(s, aii.StatusMisconfiguration, "its label is reserved")
	case !p.isAllowed(s, s.held.element):
		p.refuse(s, aii.StatusMisconfiguration, "the peer may not claim its source")
	case p.isTransit(s):
		p.switchMapping(s, m, isNews)
	default:
		p.judge(s)
	}
	if !s.holds() {
		return
	}
	s.end.leave(awaitingMapping)
	s.end.leave(answering)
	s.peerStatus = statusByWithdraw
	if s.held.hasStatus {
		s.peerStatus = statusByNotification
	}
	if s.end != nil {
		s.end.retry.CutShort()
	}
}

// receivedOf returns the mapping m as s is to hold it.
func (p *PE) receivedOf(s *segment, m *aii.Message) received {
	old := &s.held
	r := received{
		element:          p.elementOf(&s.name, m, theirs),
		params:           m.InterfaceParams(),
		label:            m.Label,
		id:               m.ID,
		status:           m.PWStatus,
		state:            standing,
		weight:           p.weigh(m),
		hasStatus:        m.HasPWStatus || m.PWStatus != 0,
		followsWrongCBit: old.state == wrongCBit || s.holds() && old.followsWrongCBit,
	}
	switch {
	case s.end == nil || s.holds() && old.element.ControlWord && r.element.ControlWord:
	case r.element.ControlWord && s.local.IsAdvertised() && !s.local.Element().ControlWord:
		s.end.controlWordDeadline = p.now + patience
	default:
		s.end.controlWordDeadline = 0
	}
	// The first mapping has settled how a status is signalled (RFC 8077 6.3.3).
	if s.holds() && !old.isStale && old.label == r.label {
		if !old.hasStatus || !r.hasStatus {
			r.status = old.status
		}
		r.hasStatus, r.isNotified = old.hasStatus, old.isNotified
	}
	return r
}

// hasTermsOf reports whether a switching PE would relay the two alike, but for their status and other TLVs.
func (r *received) hasTermsOf(other *received) bool {
	return r.element == other.element && r.params == other.params && r.hasStatus == other.hasStatus
}

// hold makes r the peer's mapping on s.
func (p *PE) hold(s *segment, r received) {
	if e := s.end; e != nil && e.reported.remoteLabel != 0 && r.params != s.held.params {
		e.reported.isOutdated = true
	}
	previous := s.held.element
	s.held = r
	s.regroup(theirs, previous)
}

// passWildcardType gives a FEC 128 of the wildcard PW type that nothing claims to a
// pseudowire with its PW ID, of whatever type that is by now.
func (p *PE) passWildcardType(s *segment) {
	var giver, taker *segment
	for twin := range s.twins {
		switch {
		case twin.end == nil && twin.holds() && twin.held.element.PWType == aii.PWTypeWildcard:
			giver = twin
		case twin.end != nil && twin.held.state == absent && taker == nil:
			taker = twin
		}
	}
	if giver == nil || taker == nil {
		return
	}
	p.hold(taker, giver.held)
	taker.peerStatus, giver.held.state = giver.peerStatus, absent
	p.touch(giver)
	p.touch(taker)
}

// isAllowed asks Allow about the peer's mapping on s, which has this element.
func (p *PE) isAllowed(s *segment, e binding.Element) bool {
	if p.config.Allow == nil || !s.isGeneralized() {
		return true
	}
	return p.config.Allow(s.session.addr, p.generalized(&s.name, e, theirs))
}

// judge releases the mapping that s holds, unless it may stay. It is asked again
// whenever the facts change, as when a pseudowire claims it or is removed.
func (p *PE) judge(s *segment) {
	if s.end == nil && len(p.placed) > 0 {
		if e := p.placed[s.ends]; e != nil && !p.offer(e, s) {
			p.refuse(s, aii.StatusPWLoop, whyOtherPeer)
			return
		}
	}
	switch {
	case s.end != nil:
		if !s.held.element.ControlWord && s.heldType() == s.end.element.PWType && fit.NeedsControlWord(s.end.element.PWType) {
			p.reject(s, aii.StatusIllegalCBit, "its PW type needs the control word")
		}
	case s.counted >= s.held.weight: // it has been let in before
	case s.isGeneralized() && !s.isSwitched() && !p.local.Contains(p.theirEnds(s).TAII):
		p.refuse(s, aii.StatusUnknownTAI, "no pseudowire has its target")
	case p.isOverLimit(s):
		p.refuse(s, aii.StatusResourcesUnavailable, "the peer has reached MaxForeign")
	case s.countTwins() > maxTwins:
		p.refuse(s, aii.StatusResourcesUnavailable, "its PW ID has too many PW types")
	}
}

func (s *segment) countTwins() (n int) {
	for range s.twins {
		n++
	}
	return n
}

// refuse rejects the mapping that s holds for a cause that may pass, so we will ask for it again.
func (p *PE) refuse(s *segment, code aii.Status, why string) {
	p.owe(s)
	p.reject(s, code, why)
}

// reject releases the mapping that s holds, and says why to the peer and for the log.
func (p *PE) reject(s *segment, code aii.Status, why string) {
	p.refusal = &aii.Error{
		Err:    aii.ErrInvalid,
		Field:  "Label Mapping",
		Offset: -1,
		Detail: fmt.Sprintf("%v is released as %v: %s", p.fecOf(&s.name, s.held.element, theirs), code, why),
	}
	if s.isSwitched() {
		p.releaseBoth(s, code)
		return
	}
	p.release(s, code)
}

func (p *PE) onWithdraw(from *session, m *aii.Message) {
	if from.recovery != nil && fit.NamesOne(&m.FEC) {
		if s := p.find(from, &m.FEC, theirs); s != nil && p.withdrawPending(s, m) {
			return
		}
	}
	if fit.IsWrongCBit(m.Status.Code) && fit.NamesOne(&m.FEC) && p.onWrongCBit(from, m) {
		return
	}
	// With a status, it may be no more than a switching PE's reply to our own Release.
	if fit.NamesOne(&m.FEC) && m.Status.Code == aii.StatusSuccess && from.isOwed != [2]bool{} {
		if s := p.find(from, &m.FEC, theirs); s != nil && (!hasLabel(m) || m.Label == s.held.label) {
			s.stopAsking()
			p.touch(s)
		}
	}
	p.eachHeld(from, m, func(s *segment) {
		s.held.state = absent
		s.dropPending()
		s.local.PeerWithdrew()
		p.noteWithdraw(s, m)
	})
	answer := m.Release(aii.StatusSuccess)
	p.send(from, &answer, nil)
}

// onWrongCBit reports whether the answer to m can wait. RFC 8077 7.2 wants none,
// but FRR sends its next mapping only after one.
func (p *PE) onWrongCBit(from *session, m *aii.Message) bool {
	s := p.find(from, &m.FEC, theirs)
	if s == nil {
		return false
	}
	if s.held.state == absent && s.end != nil {
		p.hold(s, received{element: p.elementOf(&s.name, m, theirs), label: m.Label, state: standing})
	}
	if s.held.state == absent || hasLabel(m) && m.Label != s.held.label {
		return false
	}
	if s.holds() {
		s.held.state, s.held.until = wrongCBit, p.now+wrongCBitGap
		s.held.isStale = false // this session has named it, and may wait for the Release
	}
	p.noteWithdraw(s, m)
	return true
}

// noteWithdraw follows m, which has ended the mapping on s. A switching PE passes it
// on, with its status; and with its TLVs, unless it is a wildcard.
func (p *PE) noteWithdraw(s *segment, m *aii.Message) {
	p.touch(s)
	if !s.isSwitched() {
		return
	}
	s.relay.withdrawStatus, s.relay.tlvs = m.Status.Code, ""
	if fit.NamesOne(&m.FEC) {
		s.relay.tlvs = p.packTLVs(nil, m.Other)
	}
	p.touch(s.relay.other)
}
