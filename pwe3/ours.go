package pwe3

import (
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file has what the peer says about our mapping: it releases it, or refuses it.

func (p *PE) onRelease(from *session, m *aii.Message) {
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
	withdrawn := s.withdrawn.awaited(m.Label)
	if m.HasLabel && m.Label == 0 {
		withdrawn = -1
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
	case isAboutSent && !p.now.Reached(s.sent.graceUntil):
		s.sent.graceUntil = 0
	case isAboutSent && s.sent.isStanding:
		isDoubtful := !hasLabel(m) && !s.isGeneralized() && from.hasWithdrawn129
		s.isUnsure = s.isUnsure || isDoubtful
		p.onRefusal(s, &m.Status)
	}
}

func (p *PE) onWildcardRelease(s *segment, m *aii.Message) {
	for _, label := range s.withdrawn.labels {
		if i := s.withdrawn.awaited(label); label != 0 && i >= 0 && p.covers(m, s, &s.sent.element, label) {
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
		s.sent.isRefused, s.sent.refusal = true, status.Code
		s.end.putOff(p.now)
	}
	s.end.leave(answering)
}

func (p *PE) onNotification(from *session, m *aii.Message) {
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
	case s.recall != nil && names(aii.LabelRequest, s.recall.requestID):
		s.stopAsking()
		s.end.leave(awaitingMapping)
		from.nameMessage(s, &s.recall.requestID, 0)
		p.touch(s)
		if s.isSwitched() {
			p.hurry(s.relay.other)
		}
	}
}
