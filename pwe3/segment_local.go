package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file drives a segment's [binding.Local]. It sends our mappings and withdraws, and takes
// the peer's Releases and refusals. The binding's table of states says what each of those does.

// advertise sends the mapping m, whose element is offer, with the label that takeLabel has given.
// If a request is open, the mapping answers it.
func (p *PE) advertise(s *segment, label uint32, offer binding.Element, m *aii.Message, request *peerRequest) {
	m.Label, m.HasLabel = label, true
	if request.isOpen {
		m.RequestID, m.HasRequestID = request.id, true
		request.isOpen = false
	}
	if !s.local.IsAdvertised() || s.local.State() == binding.Retained {
		p.expectMapping(s, offer)
	}
	p.send(s.session, m, s)
	s.regroup(ours, &offer)
	s.local.Advertise(binding.Advertisement{
		Element:    offer,
		Label:      label,
		Status:     m.PWStatus,
		HasStatus:  m.HasPWStatus,
		IsRecycled: s.local.NextLabel() == 0 && s.session.freedLabels.contains(label),
	})
}

// withdraw takes our label back, if the peer may have it.
func (p *PE) withdraw(s *segment, code aii.Status) {
	if label := s.local.Label(); label != 0 {
		p.sendWithdraw(s, label, code)
		p.afterLocalEvent(s, s.local.Withdraw(p.now))
	}
}

// withdrawForCBit withdraws our mapping, but keeps its label for the one that follows (RFC 8077 7.2).
func (p *PE) withdrawForCBit(s *segment, code aii.Status) {
	p.sendWithdraw(s, s.local.Label(), code)
	p.afterLocalEvent(s, s.local.WithdrawForCBit(p.now))
}

func (p *PE) sendWithdraw(s *segment, label uint32, code aii.Status) {
	m := p.withdrawOf(s, label, code)
	if s.isSwitched() {
		p.addRelayedTLVs(s, &m)
	}
	p.send(s.session, &m, s)
}

func (p *PE) withdrawOf(s *segment, label uint32, code aii.Status) aii.Message {
	return aii.Message{
		Type:      aii.LabelWithdraw,
		FEC:       p.fecOf(&s.name, s.local.Element(), ours),
		Label:     label,
		HasLabel:  true,
		Status:    aii.StatusTLV{Code: code},
		HasStatus: code != aii.StatusSuccess,
	}
}

// onRelease takes a Label Release. It is either the answer to our withdraw or a refusal
// of our mapping, and [binding.Local.Released] decides which.
func (p *PE) onRelease(from *session, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		for s := range from.candidates(m, ours) {
			p.onWildcardRelease(s, m)
		}
		return
	}
	s := p.find(from, &m.FEC, ours)
	if s == nil || m.HasLabel && m.Label == 0 { // We never advertise label 0.
		return
	}
	wasAdvertised := s.local.IsAdvertised()
	unused, isRefusal := s.local.Released(binding.Release{
		Label:        m.Label,
		IsPlain:      fit.IsPlainRelease(m),
		NamesMapping: m.Status.MessageType == aii.LabelMapping,
		MessageID:    m.Status.MessageID,
		MayBeStray:   from.mayAnswerOtherWithdraw(m),
	})
	p.afterLocalEvent(s, unused)
	p.touch(s)
	if isRefusal {
		p.onRefusal(s, m.Status.Code, wasAdvertised)
	}
}

func (p *PE) onWildcardRelease(s *segment, m *aii.Message) {
	isCovered := false
	unused, isRefusal := s.local.WildcardReleased(func(label uint32) bool {
		covers := p.covers(m, s, s.local.Element(), label)
		isCovered = isCovered || covers
		return covers
	}, m.Status.MessageID)
	if isCovered {
		p.afterLocalEvent(s, unused)
		p.touch(s)
	}
	if isRefusal {
		p.onRefusal(s, m.Status.Code, true)
	}
}

// onRejection takes a Notification that may name one of our mappings or withdraws on s.
func (p *PE) onRejection(s *segment, status *aii.StatusTLV) {
	unused, isRefusal := s.local.Rejected(status.MessageType, status.MessageID)
	p.afterLocalEvent(s, unused)
	p.touch(s)
	if isRefusal {
		p.onRefusal(s, status.Code, true)
	}
}

// onRefusal tells the user of s that the peer does not have our mapping.
func (p *PE) onRefusal(s *segment, code aii.Status, wasAdvertised bool) {
	switch {
	case s.isSwitched():
		p.tearDown(s, code)
	case s.end != nil:
		s.end.onRefusal(p.now, code, wasAdvertised)
	}
}

// afterLocalEvent follows each event that can end our mapping on s or free one of its labels.
func (p *PE) afterLocalEvent(s *segment, unused binding.Unused) {
	if !s.local.IsAdvertised() {
		p.removeSwap(s)
		p.stopUptime(s)
	}
	for _, id := range unused.MessageIDs {
		s.unindexMessage(id)
	}
	for _, label := range unused.Labels {
		if label != 0 {
			p.freeLabel(s.session, label)
		}
	}
}
