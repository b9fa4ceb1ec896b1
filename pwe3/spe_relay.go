package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/internal/ldp"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file passes mappings and withdraws from one side of a switched pseudowire to the other.

// signalRelay brings our mapping on s into line with the mapping that the other side has received.
// Advertising can fail and end the pair, so each step after it checks that s is still switched.
func (p *PE) signalRelay(s *segment) {
	r, from := s.relay, s.relay.other
	switch {
	case !from.remote.IsUsable():
		p.relayWithdraw(s, from)
		// An ended mapping counts against no limit, so its TLVs are not kept.
		from.relay.mappingTLVs, from.relay.withdrawTLVs = "", ""
	case s.mustWithholdRelay():
		p.withdraw(s, aii.StatusSuccess)
	}
	if r.request.isOpen && p.now.Reached(r.requestDeadline) {
		p.closeRequest(s)
	}
	if s.isSwitched() && from.remote.IsUsable() && s.isRelayDue() {
		p.advertiseRelay(s, &peerRequest{})
	}
	switch {
	case !s.isSwitched():
	case from.remote.IsUsable() && s.local.IsAdvertised():
		p.installSwap(s)
		p.relayStatus(s, nil)
	case s.remote.IsIdle() && from.remote.IsIdle() && !r.request.isOpen && !from.relay.request.isOpen:
		p.relayWithdraw(from, s)
		p.unpair(s)
	}
}

// isRelayDue reports whether s should advertise now, given that the other side has a mapping.
func (s *segment) isRelayDue() bool {
	switch s.local.State() {
	case binding.Advertised, binding.CBitReadvertised:
		return s.relay.needsRepeat
	case binding.AwaitingRelease:
		return false
	}
	return true
}

// keepWithdraw keeps what is to be passed on of the withdraw m, which has ended the mapping on s.
// A wildcard's TLVs are left out, because they would be copied to every pseudowire.
func (p *PE) keepWithdraw(s *segment, m *aii.Message) {
	s.relay.withdrawStatus, s.relay.withdrawTLVs = m.Status.Code, ""
	if fit.NamesOne(&m.FEC) {
		s.relay.withdrawTLVs = p.packTLVs(nil, m.Other)
	}
	p.touch(s.relay.other)
}

// relayWithdraw withdraws our mapping on s, in the way that the peer's mapping on from was withdrawn.
func (p *PE) relayWithdraw(s, from *segment) {
	code := from.relay.withdrawStatus
	if from.remote.State() == binding.WrongCBit {
		if s.local.IsAdvertised() {
			p.withdrawForCBit(s, code)
		}
		return
	}
	if fit.IsWrongCBit(code) { // No mapping has followed, so this withdraw needs a Release.
		code = aii.StatusSuccess
	}
	p.withdraw(s, code)
}

// addRelayedTLVs adds the TLVs of the other side's withdraw to our withdraw m, if they fit.
func (p *PE) addRelayedTLVs(s *segment, m *aii.Message) {
	m.Other = p.unpackTLVs(s.relay.other.relay.withdrawTLVs).Other
	if m.Other != nil && !p.fitsPDU(m) {
		m.Other = nil
	}
}

// advertiseRelay passes on the other side's mapping with a label of ours. If the request is open, that answers it.
func (p *PE) advertiseRelay(s *segment, request *peerRequest) {
	if !s.session.isUp || s.mustWithholdRelay() {
		return
	}
	from := s.relay.other
	offer := p.relayedElement(from)
	m := p.relayedMapping(s, offer)
	if !p.fitsPDU(&m) {
		p.reject(from, aii.StatusResourcesUnavailable, "with our switching point, it would not fit a PDU")
		return
	}
	m.HasRequestID = request.isOpen
	if request.isOpen && !p.fitsPDU(&m) {
		return
	}
	label, isExhausted := p.takeLabel(s)
	if isExhausted {
		p.rejectForNow(from, aii.StatusResourcesUnavailable, "no label is free")
	}
	if label == 0 {
		return
	}
	if offer != s.local.Element() { // A swap is removed with the FEC that installed it.
		p.removeSwap(s)
	}
	p.advertise(s, label, offer, &m, request)
	s.relay.needsRepeat = false
	p.installSwap(s)
}

// relayedElement leaves out the group ID, which has a meaning on only one session (RFC 6073 7.5).
func (p *PE) relayedElement(from *segment) binding.Element {
	received := from.remote.Element()
	offer := binding.Element{PWType: received.PWType, ControlWord: received.ControlWord}
	if received.Encoding != "" {
		fec := p.fecOf(&from.name, received, theirs)
		offer.Encoding = string(appendIdentifiers(nil, &fec, ours))
	}
	return offer
}

func (p *PE) relayedMapping(s *segment, offer binding.Element) aii.Message {
	from := s.relay.other
	m := p.unpackTLVs(from.relay.mappingTLVs)
	params := from.remote.Params()
	if _, _, ok := params.VCCV(); ok { // This PE supports no type of VCCV (RFC 6073 7.4.2).
		params, _ = params.Without(aii.ParamVCCV).With(aii.ParamVCCV, []byte{0, 0})
	}
	p.fillMapping(&m, &s.name, offer, params, ours)
	m.HasLabel = true
	s.addRelayedStatus(&m)
	g, _ := m.FEC.Generalized()
	point := aii.SwitchingPoint{
		Local:   p.config.LSRID,
		AGI:     g.AGI,
		SAII:    g.SAII,
		TAII:    g.TAII,
		Address: p.config.Address,
	}
	previous := from.session.addr.Unmap().WithZone("")
	if n := len(m.SwitchingPoints); n == 0 || m.SwitchingPoints[n-1].Local != previous { // RFC 6073 7.4.1
		point.Remote = previous
	}
	m.SwitchingPoints = append(m.SwitchingPoints, point)
	return m
}

// packTLVs encodes the TLVs that a message passes on unchanged.
// Encoded, a switching point takes a fifth of the memory.
func (p *PE) packTLVs(points []aii.SwitchingPoint, other []aii.TLV) string {
	other = forwardable(other)
	if len(points) == 0 && len(other) == 0 {
		return ""
	}
	carrier := aii.Message{Type: aii.Notification, SwitchingPoints: points, Other: other}
	p.buf, _ = carrier.AppendTo(p.buf[:0]) // The message that they came in has passed Check.
	return string(p.buf)
}

// unpackTLVs returns a message that has only the TLVs that packTLVs has encoded.
func (p *PE) unpackTLVs(tlvs string) (m aii.Message) {
	if tlvs != "" {
		p.buf = append(p.buf[:0], tlvs...)
		m.Decode(p.buf)
	}
	return aii.Message{SwitchingPoints: m.SwitchingPoints, Other: m.Other}
}

// forwardable returns the TLVs that go on with a message: unknown ones with the U and F bits
// (RFC 5036 3.3), a switching point that does not parse, and the MAC flush parameters (RFC 7361).
func forwardable(tlvs []aii.TLV) (kept []aii.TLV) {
	for _, tlv := range tlvs {
		if tlv.U && tlv.F && !isKnownTLV(tlv.Type) || tlv.Type == ldp.SwitchingPointTLV || tlv.Type == ldp.MACFlushTLV {
			kept = append(kept, tlv)
		}
	}
	return kept
}
