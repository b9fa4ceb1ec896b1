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
	if s.remote.IsUsable() && s.remote.Label() != m.Label { // RFC 5036 LMp.10a
		p.sendRelease(s, aii.StatusSuccess)
	}
	mapping := p.mappingOf(s, m)
	if e := s.end; e != nil {
		switch {
		case s.remote.IsUsable() && s.remote.Element().ControlWord && mapping.Element.ControlWord:
		case mapping.Element.ControlWord && s.local.IsAdvertised() && !s.local.Element().ControlWord:
			e.controlWordDeadline = p.now + patience
		default:
			e.controlWordDeadline = 0
		}
		if e.reported.remoteLabel != 0 && mapping.Params != s.remote.Params() {
			e.reported.isOutdated = true
		}
	}
	wasStale, hadStatus, previous := s.holdsStale(), s.remote.HasStatus(), s.remote.Element()
	isNews := s.remote.Mapped(&mapping) || !isAsked && !wasStale
	if followsWrongCBit {
		s.remote.WithdrawnForCBit(mapping.Element, mapping.Label, 0)
		s.remote.Mapped(&mapping)
	}
	s.regroup(theirs, previous)
	if wasStale && s.isSwitched() && hadStatus != s.remote.HasStatus() {
		p.withdraw(s.relay.other, aii.StatusSuccess) // a repeat could not change how a status is signalled
	}
	switch {
	case m.Label < fit.FirstLabel:
		p.reject(s, aii.StatusMisconfiguration, "its label is reserved")
	case !p.isAllowed(s, s.remote.Element()):
		p.refuse(s, aii.StatusMisconfiguration, "the peer may not claim its source")
	case p.isTransit(s):
		p.switchMapping(s, m, isNews)
	default:
		p.judge(s)
	}
	if !s.remote.IsUsable() {
		return
	}
	s.end.leave(awaitingMapping)
	s.end.leave(answering)
	s.peerStatus = statusByWithdraw
	if s.remote.HasStatus() {
		s.peerStatus = statusByNotification
	}
	if s.end != nil {
		s.end.retry.CutShort()
	}
}

// passWildcardType gives a FEC 128 of the wildcard PW type that nothing claims to a
// pseudowire with its PW ID, of whatever type that is by now.
func (p *PE) passWildcardType(s *segment) {
	var giver, taker *segment
	for twin := range s.twins {
		switch {
		case twin.end == nil && twin.remote.IsUsable() && twin.remote.Element().PWType == aii.PWTypeWildcard:
			giver = twin
		case twin.end != nil && twin.remote.IsIdle() && taker == nil:
			taker = twin
		}
	}
	if giver == nil || taker == nil {
		return
	}
	previous := taker.remote.Element()
	if taker.end.reported.remoteLabel != 0 {
		taker.end.reported.isOutdated = true
	}
	taker.remote, taker.peerStatus = giver.remote, giver.peerStatus
	taker.regroup(theirs, previous)
	giver.remote.Release()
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
		if !s.remote.Element().ControlWord && s.heldType() == s.end.element.PWType && fit.NeedsControlWord(s.end.element.PWType) {
			p.reject(s, aii.StatusIllegalCBit, "its PW type needs the control word")
		}
	case s.counted >= s.remote.Weight(): // it has been let in before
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
		Detail: fmt.Sprintf("%v is released as %v: %s", p.fecOf(&s.name, s.remote.Element(), theirs), code, why),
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
		if s := p.find(from, &m.FEC, theirs); s != nil && (!hasLabel(m) || m.Label == s.remote.Label()) {
			s.stopAsking()
			p.touch(s)
		}
	}
	p.eachHeld(from, m, func(s *segment) {
		s.remote.Withdrawn()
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
	if s.remote.IsIdle() && s.end == nil || !s.remote.IsIdle() && hasLabel(m) && m.Label != s.remote.Label() {
		return false
	}
	previous := s.remote.Element()
	s.remote.WithdrawnForCBit(p.elementOf(&s.name, m, theirs), m.Label, p.now+wrongCBitGap)
	s.regroup(theirs, previous)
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

func (p *PE) mappingOf(s *segment, m *aii.Message) binding.Mapping {
	return binding.Mapping{
		Element:   p.elementOf(&s.name, m, theirs),
		Params:    m.InterfaceParams(),
		Label:     m.Label,
		MessageID: m.ID,
		Status:    m.PWStatus,
		HasStatus: m.HasPWStatus || m.PWStatus != 0,
		Weight:    p.weigh(m),
	}
}
