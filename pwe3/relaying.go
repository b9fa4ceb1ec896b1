package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file passes messages from one side of a switched pseudowire to the other.

const (
	tlvMACFlush       = 0x0406
	tlvSwitchingPoint = 0x096D

	statusRequestAborted aii.Status = 0x15
)

// Swap is one direction of a switched pseudowire: From's mapping had the label
// Out, and To was given In. So a packet that To sends under In goes on to From
// under Out. It is removed with the same value that installed it.
type Swap struct {
	FEC      aii.FEC // of From's mapping
	From, To netip.Addr
	In, Out  uint32
}

// signalRelay brings our mapping on s into line with the one that the other side holds.
func (p *PE) signalRelay(s *segment) {
	r, from := s.relay, s.relay.other
	if from.held.state != standing {
		p.relayWithdraw(s, from)
		from.relay.tlvs = "" // a withdraw's count against nothing, so they are not kept
	}
	if r.asked.isOpen && p.isDue(r.answerBy) {
		p.closeRequest(s)
	}
	isDue := s.sent.isStanding && r.isRepeated || !s.sent.isStanding && p.isDue(s.waitUntil)
	if s.isSwitched() && from.holds() && isDue {
		p.advertiseRelay(s, &request{})
	}
	if s.isSwitched() && s.held.state == absent && from.held.state == absent {
		p.relayWithdraw(from, s)
		p.part(s)
	}
}

func (p *PE) relayWithdraw(s, from *segment) {
	code := from.relay.withdrawStatus
	if from.held.state == wrongCBit {
		if s.sent.isStanding {
			p.withdrawForCBit(s, code)
		}
		return
	}
	if fit.IsWrongCBit(code) { // no mapping has followed, so this one needs its Release
		code = aii.StatusSuccess
	}
	p.withdraw(s, code)
}

// advertiseRelay passes on the mapping that the other side holds, with a label of ours.
func (p *PE) advertiseRelay(s *segment, asked *request) {
	from := s.relay.other
	offer := p.relayedElement(from)
	m := p.relayedMapping(s, &offer)
	if !p.fitsPDU(&m) {
		p.refuse(from, aii.StatusResourcesUnavailable, "with our switching point, it would not fit a PDU")
		return
	}
	if asked.isOpen {
		m.HasRequestID = true
		if !p.fitsPDU(&m) {
			return
		}
	}
	switch p.takeLabel(s) {
	case labelSoon:
		return
	case labelNone:
		p.refuse(from, aii.StatusResourcesUnavailable, "no label is free")
		return
	}
	if offer != s.sent.element || from.held.label != s.relay.out {
		p.uninstall(s)
	}
	p.advertise(s, offer, &m, asked)
	s.relay.isRepeated = false
	if s.relay.out == 0 {
		s.relay.out = from.held.label
		p.config.Swapped(p.swapOf(s), true)
	}
	p.relayStatus(s, nil) // if the mapping could not carry it
}

// relayedElement leaves the group out, which has a meaning on one session only (RFC 6073 7.5).
func (p *PE) relayedElement(from *segment) element {
	offer := element{pwType: from.held.pwType, controlWord: from.held.controlWord}
	if from.held.spelling != "" {
		fec := p.fecOf(&from.name, &from.held.element, theirs)
		offer.spelling = string(appendEnds(nil, &fec, ours))
	}
	return offer
}

func (p *PE) relayedMapping(s *segment, offer *element) aii.Message {
	from := s.relay.other
	m := p.unpackTLVs(from.relay.tlvs)
	params := from.held.params
	if _, _, ok := params.VCCV(); ok { // this PE supports no type of it (RFC 6073 7.4.2)
		params, _ = params.Without(aii.ParamVCCV).With(aii.ParamVCCV, []byte{0, 0})
	}
	p.fillMapping(&m, &s.name, offer, params, ours)
	m.HasLabel = true
	if from.held.hasStatus {
		m.PWStatus, m.HasPWStatus = from.held.status, true
	}
	g, _ := m.FEC.Generalized()
	point := aii.SwitchingPoint{
		Local:   p.config.LSRID,
		AGI:     g.AGI,
		SAII:    g.SAII,
		TAII:    g.TAII,
		Address: p.config.Address,
	}
	before := from.peer.addr.Unmap().WithZone("")
	if n := len(m.SwitchingPoints); n == 0 || m.SwitchingPoints[n-1].Local != before { // RFC 6073 7.4.1
		point.Remote = before
	}
	m.SwitchingPoints = append(m.SwitchingPoints, point)
	return m
}

// packTLVs returns what a message passes on as it is. As octets, a switching point takes a fifth of the room.
func (p *PE) packTLVs(points []aii.SwitchingPoint, other []aii.TLV) string {
	carrier := aii.Message{Type: aii.Notification, SwitchingPoints: points, Other: forwardable(other)}
	if len(carrier.SwitchingPoints) == 0 && len(carrier.Other) == 0 {
		return ""
	}
	p.buf, _ = carrier.AppendTo(p.buf[:0]) // their message has passed Check
	return string(p.buf)
}

func (p *PE) unpackTLVs(tlvs string) (m aii.Message) {
	if tlvs != "" {
		p.buf = append(p.buf[:0], tlvs...)
		m.Decode(p.buf) // packTLVs wrote it
	}
	return aii.Message{SwitchingPoints: m.SwitchingPoints, Other: m.Other}
}

// forwardable returns the TLVs that go on with a message: the unknown ones that
// ask for it (RFC 5036 3.3), a switching point that does not parse, and RFC 7361's flags.
func forwardable(tlvs []aii.TLV) (kept []aii.TLV) {
	for _, tlv := range tlvs {
		if tlv.U && tlv.F && !isKnownTLV(tlv.Type) || tlv.Type == tlvSwitchingPoint || tlv.Type == tlvMACFlush {
			kept = append(kept, tlv)
		}
	}
	return kept
}

func (p *PE) swapOf(s *segment) Swap {
	return Swap{
		FEC:  p.fecOf(&s.name, &s.sent.element, ours),
		From: s.relay.source.addr,
		To:   s.peer.addr,
		In:   s.sent.label,
		Out:  s.relay.out,
	}
}

// uninstall removes the swap for our label on s, if there is one.
func (p *PE) uninstall(s *segment) {
	if s.relay != nil && s.relay.out != 0 {
		p.config.Swapped(p.swapOf(s), false)
		s.relay.out = 0
	}
}

// relayRequest passes a Label Request on. The answer goes back when the next hop
// gives its own, or has not in time.
func (p *PE) relayRequest(s *segment, id uint32) {
	p.closeRequest(s)
	if !s.isSwitched() { // that has found no label
		p.complain(s.peer, aii.StatusNoRoute, aii.LabelRequest, id)
		return
	}
	s.relay.asked = request{id: id, isOpen: true}
	s.relay.answerBy = p.now + patience
	p.request(s.relay.other)
	p.touch(s)
}

// hurry says that a request on s need wait no longer.
func (p *PE) hurry(s *segment) {
	s.relay.answerBy = 0
	p.touch(s)
}

// closeRequest answers the request on s, if one is open, with what there is.
func (p *PE) closeRequest(s *segment) {
	asked := s.relay.asked
	s.relay.asked = request{}
	if asked.isOpen && (s.end != nil || !p.answer(s, asked.id)) {
		p.complain(s.peer, aii.StatusNoRoute, aii.LabelRequest, asked.id)
	}
}

// onAbort acknowledges the abort of a request that is open. Any other has had its answer (RFC 5036 3.5.9.1).
func (p *PE) onAbort(from *peer, m *aii.Message) {
	if !fit.NamesOne(&m.FEC) {
		return
	}
	s := p.findEither(from, &m.FEC, theirs)
	if s == nil || !s.isSwitched() || s.relay.asked != (request{id: m.RequestID, isOpen: true}) {
		return
	}
	s.relay.asked = request{}
	p.touch(s)
	p.send(from, &aii.Message{
		Type:         aii.Notification,
		Status:       aii.StatusTLV{Code: statusRequestAborted, MessageID: m.ID, MessageType: m.Type},
		HasStatus:    true,
		RequestID:    m.RequestID,
		HasRequestID: true,
	}, nil)
}
