package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file passes messages from one side of a switched pseudowire to the other.

const (
	tlvMACFlush       = 0x0406
	tlvSwitchingPoint = 0x096D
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
	if !from.remote.IsUsable() {
		p.relayWithdraw(s, from)
		from.relay.tlvs = "" // a withdraw's count against nothing, so they are not kept
	}
	if from.remote.IsUsable() && s.isRelaySilenced() {
		p.withdraw(s, aii.StatusSuccess)
	}
	if r.asked.isOpen && p.now.Reached(r.answerBy) {
		p.closeRequest(s)
	}
	isDue := s.local.IsAdvertised() && (r.isRepeated || s.local.State() == binding.Retained) || !s.local.IsAdvertised() && s.local.State() != binding.AwaitingRelease
	if s.isSwitched() && from.remote.IsUsable() && isDue {
		p.advertiseRelay(s, &request{})
	}
	if s.isSwitched() && from.remote.IsUsable() && s.local.IsAdvertised() {
		p.install(s)
		p.relayStatus(s, nil) // if no mapping has carried it
	}
	isAsked := r.asked.isOpen || from.relay.asked.isOpen
	if s.isSwitched() && s.remote.IsIdle() && from.remote.IsIdle() && !isAsked {
		p.relayWithdraw(from, s)
		p.part(s)
	}
}

func (p *PE) relayWithdraw(s, from *segment) {
	code := from.relay.withdrawStatus
	if from.remote.State() == binding.WrongCBit {
		if s.local.IsAdvertised() {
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
	if !s.session.isUp || s.isRelaySilenced() {
		return
	}
	from := s.relay.other
	offer := p.relayedElement(from)
	m := p.relayedMapping(s, offer)
	if !p.fitsPDU(&m) {
		p.reject(from, aii.StatusResourcesUnavailable, "with our switching point, it would not fit a PDU")
		return
	}
	if asked.isOpen {
		m.HasRequestID = true
		if !p.fitsPDU(&m) {
			return
		}
	}
	label, supply := p.takeLabel(s)
	switch supply {
	case labelSoon:
		return
	case labelNone:
		p.refuse(from, aii.StatusResourcesUnavailable, "no label is free")
		return
	}
	if offer != s.local.Element() {
		p.uninstall(s)
	}
	p.advertise(s, label, offer, &m, asked)
	s.relay.isRepeated = false
	p.install(s)
}

// relayedElement leaves the group out, which has a meaning on one session only (RFC 6073 7.5).
func (p *PE) relayedElement(from *segment) binding.Element {
	offer := binding.Element{PWType: from.remote.Element().PWType, ControlWord: from.remote.Element().ControlWord}
	if from.remote.Element().Encoding != "" {
		fec := p.fecOf(&from.name, from.remote.Element(), theirs)
		offer.Encoding = string(appendEnds(nil, &fec, ours))
	}
	return offer
}

func (p *PE) relayedMapping(s *segment, offer binding.Element) aii.Message {
	from := s.relay.other
	m := p.unpackTLVs(from.relay.tlvs)
	params := from.remote.Params()
	if _, _, ok := params.VCCV(); ok { // this PE supports no type of it (RFC 6073 7.4.2)
		params, _ = params.Without(aii.ParamVCCV).With(aii.ParamVCCV, []byte{0, 0})
	}
	p.fillMapping(&m, &s.name, offer, params, ours)
	m.HasLabel = true
	if from.remote.HasStatus() {
		m.PWStatus, m.HasPWStatus = from.remote.Status()|s.switchingFaults(), true
	}
	g, _ := m.FEC.Generalized()
	point := aii.SwitchingPoint{
		Local:   p.config.LSRID,
		AGI:     g.AGI,
		SAII:    g.SAII,
		TAII:    g.TAII,
		Address: p.config.Address,
	}
	before := from.session.addr.Unmap().WithZone("")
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
		FEC:  p.fecOf(&s.name, s.local.Element(), ours),
		From: s.relay.source.addr,
		To:   s.session.addr,
		In:   s.relay.in,
		Out:  s.relay.out,
	}
}

// install sees to it that our label on s is swapped for the one that the other side holds.
func (p *PE) install(s *segment) {
	if out := s.relay.other.remote.Label(); s.relay.out != out {
		p.uninstall(s)
		s.relay.in, s.relay.out = s.local.Label(), out
		p.swaps.Push(swapChange{p.swapOf(s), true})
	}
}

// uninstall removes the swap for our label on s, if there is one.
func (p *PE) uninstall(s *segment) {
	if s.relay != nil && s.relay.out != 0 {
		p.swaps.Push(swapChange{p.swapOf(s), false})
		s.relay.out = 0
	}
}
