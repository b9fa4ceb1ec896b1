package pwe3

import (
	"fmt"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file drives a segment's [binding.Remote]. It takes the peer's mappings and withdraws, and sends our Releases.

func (p *PE) onMapping(from *session, m *aii.Message) {
	s, encoding := p.findOrAdd(from, &m.FEC, theirs)
	p.touch(s)
	followsWrongCBit := s.dropDeferred()
	if s.isOvertaken(m) || p.deferMapping(s, m) {
		return
	}
	// A repeat that our request or the peer's restart has caused is no news to the other side of a switching PE.
	isRepeatExpected := p.onAnswer(s, m) || s.remote.State() == binding.Stale
	if s.remote.IsUsable() && s.remote.Label() != m.Label { // RFC 5036 A.1.2, LMp.10a
		p.sendRelease(s, aii.StatusSuccess)
	}
	hasNewTerms := p.storeMapping(s, m, encoding, followsWrongCBit)
	switch {
	case m.Label < fit.FirstLabel:
		p.reject(s, aii.StatusMisconfiguration, "its label is reserved")
	case !p.isAllowed(s.peerFEC()):
		p.rejectForNow(s, aii.StatusMisconfiguration, "the peer may not claim its source")
	case s.end == nil && p.isTransit(s.peerFEC()):
		p.switchMapping(s, m, hasNewTerms || !isRepeatExpected)
	default:
		p.admit(s)
	}
	if !s.remote.IsUsable() {
		return
	}
	s.learnStatusMethod()
	if s.end != nil {
		s.end.onMappingAccepted()
	}
}

// storeMapping makes m the peer's mapping on s, and reports whether its terms are new.
func (p *PE) storeMapping(s *segment, m *aii.Message, encoding string, followsWrongCBit bool) (hasNewTerms bool) {
	mapping := binding.Mapping{
		Label:     m.Label,
		MessageID: m.ID,
		Status:    m.PWStatus,
		HasStatus: m.HasPWStatus || m.PWStatus != 0,
		Weight:    p.weigh(m),
	}
	mapping.Element, mapping.Params = elementOf(m, encoding), m.InterfaceParams()
	switch {
	case s.end != nil:
		s.end.watchControlWord(p.now, mapping.Element.ControlWord)
		s.end.watchRemoteParams(mapping.Params)
	case s.isSwitched():
		p.watchStatusMethod(s, mapping.HasStatus)
	}
	s.regroup(theirs, &mapping.Element)
	return s.remote.Mapped(&mapping, followsWrongCBit)
}

func (p *PE) isAllowed(f *peerFEC) bool {
	return p.config.Allow == nil || !f.isGeneralized() || p.config.Allow(f.session.addr, p.decode(f))
}

// admit releases the peer's mapping on s, unless it may stay. It runs each time that s is
// derived, because the answer changes when a pseudowire is configured or removed.
func (p *PE) admit(s *segment) {
	if s.end == nil && len(p.placed) > 0 {
		if e := p.placed[s.identifiers]; e != nil && !p.attract(e, s) {
			p.rejectForNow(s, aii.StatusPWLoop, whyOtherPeer)
			return
		}
	}
	switch {
	case s.end != nil:
		if s.end.lacksRequiredControlWord() {
			p.reject(s, aii.StatusIllegalCBit, "its PW type needs the control word")
		}
	case s.countedWeight >= s.remote.Weight(): // It has been admitted before.
	case s.isGeneralized() && !s.isSwitched() && !p.localAIIs.Contains(p.decode(s.peerFEC()).TAII):
		p.rejectForNow(s, aii.StatusUnknownTAI, "no pseudowire has its target")
	case p.isOverLimit(s):
		p.rejectForNow(s, aii.StatusResourcesUnavailable, "the peer has reached MaxForeign")
	case s.countPWTypes() > maxPWTypes:
		p.rejectForNow(s, aii.StatusResourcesUnavailable, "its PW ID has too many PW types")
	}
}

// rejectForNow is reject for a cause that may pass, so the mapping will be requested again.
func (p *PE) rejectForNow(s *segment, code aii.Status, why string) {
	p.rememberRelease(s)
	p.reject(s, code, why)
}

// reject releases the peer's mapping on s. It gives the peer the status, and the daemon's log the reason.
func (p *PE) reject(s *segment, code aii.Status, why string) {
	fec := p.fecOf(&s.name, s.remote.Element(), theirs)
	p.receiveErr = invalid("Label Mapping", fmt.Sprintf("%v is released as %v: %s", fec, code, why))
	if s.isSwitched() {
		p.releasePair(s, code)
		return
	}
	p.release(s, code)
}

// release gives the peer's label back, if we have one.
func (p *PE) release(s *segment, code aii.Status) {
	switch s.remote.State() {
	case binding.RemoteIdle:
		return
	case binding.WrongCBit: // The peer has withdrawn the mapping, so this is only the answer to that.
		code = aii.StatusSuccess
	}
	p.sendRelease(s, code)
	s.remote.Release()
	if s.isSwitched() {
		p.touch(s.relay.other)
	}
}

func (p *PE) sendRelease(s *segment, code aii.Status) {
	if s.remote.State() == binding.Stale { // The peer could take the Release for one of its new mapping.
		return
	}
	m := aii.Message{
		Type:     aii.LabelRelease,
		FEC:      p.fecOf(&s.name, s.remote.Element(), theirs),
		Label:    s.remote.Label(),
		HasLabel: s.remote.Label() != 0 || s.remote.IsUsable(),
	}
	if code != aii.StatusSuccess { // The status is never fatal, even if the next hop's was.
		m.Status = aii.StatusTLV{Code: code, MessageID: s.remote.MessageID(), MessageType: aii.LabelMapping}
		m.HasStatus = true
	}
	p.send(s.session, &m, nil)
}

// onWithdraw ends the mappings that m covers, and answers it with a Release.
func (p *PE) onWithdraw(from *session, m *aii.Message) {
	if fit.NamesOne(&m.FEC) {
		s := p.find(from, &m.FEC, theirs)
		if s != nil && (p.withdrawDeferred(s, m) || p.onWrongCBit(s, m)) {
			return
		}
		if s != nil && !s.remote.IsIdle() && appliesTo(m, s.remote.Label()) {
			p.endMapping(s, m)
		}
		p.closeIfWithdrawn(from, m)
	} else {
		p.eachCovered(from, m, func(s *segment) { p.endMapping(s, m) })
	}
	answer := m.Release(aii.StatusSuccess)
	p.send(from, &answer, nil)
}

// endMapping ends the peer's mapping on s because of the withdraw m.
func (p *PE) endMapping(s *segment, m *aii.Message) {
	s.remote.Withdrawn()
	s.dropDeferred()
	s.local.PeerWithdrew()
	p.afterWithdraw(s, m)
}

// onWrongCBit takes m if it is a Wrong C-bit withdraw that we should not
// answer (RFC 8077 7.2), and reports whether it is.
func (p *PE) onWrongCBit(s *segment, m *aii.Message) bool {
	applies := s.end != nil
	if !s.remote.IsIdle() {
		applies = appliesTo(m, s.remote.Label())
	}
	if !applies || !fit.IsWrongCBit(m.Status.Code) {
		return false
	}
	element := elementOf(m, p.encodingOf(&s.name, &m.FEC, theirs))
	if s.remote.IsIdle() {
		s.regroup(theirs, &element)
	}
	s.remote.WithdrawnForCBit(element, m.Label, p.now+wrongCBitTimeout)
	p.afterWithdraw(s, m)
	return true
}

// afterWithdraw follows the withdraw m, which has ended the peer's mapping on s.
func (p *PE) afterWithdraw(s *segment, m *aii.Message) {
	p.touch(s)
	if s.isSwitched() {
		p.keepWithdraw(s, m)
	}
}
