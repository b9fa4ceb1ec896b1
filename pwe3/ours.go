package pwe3

import (
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file has what the peer says about our mapping: it releases it, refuses it or asks for it.

func (p *PE) onRelease(from *peer, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		for s := range from.under(m, ours) {
			p.onWildcardRelease(s, m)
		}
		return
	}
	s := p.find(from, &m.FEC, ours)
	if s == nil {
		return
	}
	p.touch(s)
	isPlain := fit.IsPlainRelease(m)
	isAboutSent := s.sent.label != 0 && (!hasLabel(m) || m.Label == s.sent.label)
	// Peers answer in order, so a Release without a label is for the oldest withdraw.
	withdrawn := min(int(s.withdrawn.n), 1) - 1
	if hasLabel(m) {
		withdrawn = s.withdrawn.index(m.Label)
	}
	switch {
	case isAboutSent && !isPlain:
		s.isUnsure = s.isUnsure || withdrawn >= 0
		p.onRefusal(s, &m.Status)
	case withdrawn >= 0 && !isPlain && m.Status.MessageType == aii.LabelMapping:
		// A refusal has crossed our withdraw, whose answer is still to come.
	case withdrawn >= 0:
		s.withdrawn.owed[withdrawn]--
		if s.withdrawn.owed[withdrawn] == 0 {
			p.dropWithdrawn(s, withdrawn)
		}
	case isAboutSent && !p.isDue(s.sent.graceUntil):
		s.sent.graceUntil = 0
	case isAboutSent && s.sent.isStanding:
		p.onRefusal(s, &m.Status)
	}
}

func (p *PE) onWildcardRelease(s *segment, m *aii.Message) {
	for i := int(s.withdrawn.n) - 1; i >= 0; i-- {
		if p.covers(m, s, &s.sent.element, s.withdrawn.labels[i]) {
			p.dropWithdrawn(s, i)
			s.isUnsure = true
			p.touch(s)
		}
	}
	if s.sent.isStanding && p.covers(m, s, &s.sent.element, s.sent.label) {
		p.onRefusal(s, &m.Status)
	}
}

// onRefusal takes the peer's word that it does not have our mapping.
func (p *PE) onRefusal(s *segment, status *aii.StatusTLV) {
	wasStanding := s.sent.isStanding
	namesLast := status.MessageID != 0 && status.MessageID == s.sent.id
	if s.isUnsure && !namesLast {
		p.lapse(s)
	} else {
		p.dropLabel(s)
	}
	s.sent.graceUntil = 0
	p.touch(s)
	if s.isSwitched() {
		p.tearDown(s, status.Code)
	}
	if s.end != nil && wasStanding {
		s.end.refuse(status.Code, p.now)
	}
}

func (p *PE) onNotification(from *peer, m *aii.Message) {
	status := &m.Status
	if status.Code == aii.StatusPWStatus {
		p.onPWStatus(from, m)
		return
	}
	s := from.byMessage[status.MessageID]
	if s == nil || status.Code == aii.StatusSuccess {
		return
	}
	names := func(t aii.MessageType, id uint32) bool {
		return status.MessageID == id && (status.MessageType == t || status.MessageType == 0)
	}
	withdrawn := slices.Index(s.withdrawn.ids[:s.withdrawn.n], status.MessageID)
	switch {
	case names(aii.LabelMapping, s.sent.id):
		p.onRefusal(s, status)
	case withdrawn >= 0 && names(aii.LabelWithdraw, status.MessageID): // no Release will come
		p.dropWithdrawn(s, withdrawn)
		p.touch(s)
	case names(aii.LabelRequest, s.requestID):
		s.holdUntil = 0
		p.touch(s)
		if s.isSwitched() {
			p.hurry(s.relay.other)
		}
	}
}

// request is a Label Request of the peer's.
type request struct {
	id     uint32
	isOpen bool // it has no answer yet
}

// onRequest answers with mappings, or else says why there is none (RFC 8077 4).
func (p *PE) onRequest(from *peer, m *aii.Message) {
	wildcard, isWildcard := m.FEC.TypedWildcard()
	if isWildcard {
		p.onWildcardRequest(from, wildcard, m.ID)
		return
	}
	s := p.findEither(from, &m.FEC, ours)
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

func (p *PE) onWildcardRequest(from *peer, wildcard aii.TypedWildcard, id uint32) {
	isAnswered := false
	for _, s := range from.segments {
		fecType := uint8(aii.FECPWid)
		if s.isGeneralized() {
			fecType = aii.FECGeneralized
		}
		isEnd := s.end != nil && wildcard.Matches(fecType, s.end.pwType)
		isRelay := s.isSwitched() && wildcard.Matches(fecType, s.relay.other.held.pwType)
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
	case s.isSwitched() && s.relay.other.holds():
		p.advertiseRelay(s, &asked)
	}
	return !asked.isOpen
}
