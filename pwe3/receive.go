package pwe3

import (
	"fmt"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// Receive takes a message from a peer whose session is up, and sends whatever
// answer it needs. The error is for the log: it says why m was refused or ignored.
//
// What is not about signalling stays the daemon's: a fatal Notification, the
// prefixes under a wildcard, and the MAC addresses to forget.
func (p *PE) Receive(peer netip.Addr, m aii.Message) error {
	from := p.findPeer(peer)
	if from == nil || !from.isUp {
		return invalid("peer", fmt.Sprintf("%v has no session, so its %v is ignored", peer, m.Type))
	}
	if code, err := vet(&m); err != nil {
		if m.Type != aii.Notification { // or two PEs could complain for ever
			p.complain(from, code, m.Type, m.ID)
			p.settle()
		}
		return err
	}
	p.refusal = nil
	switch m.Type {
	case aii.LabelMapping:
		p.onMapping(from, &m)
	case aii.LabelWithdraw:
		p.onWithdraw(from, &m)
	case aii.LabelRelease:
		p.onRelease(from, &m)
	case aii.LabelRequest:
		p.onRequest(from, &m)
	case aii.Notification:
		p.onNotification(from, &m)
	case aii.AddressWithdraw:
		p.onMACWithdraw(from, &m)
	case aii.LabelAbortRequest:
		p.onAbort(from, &m)
	}
	p.deriveAll()
	err := p.refusal // before Changed can call Receive again
	p.settle()
	return err
}

// vet returns why m may not be acted on, and the status to answer with.
func vet(m *aii.Message) (aii.Status, error) {
	if m.Type == aii.LabelWithdraw || m.Type == aii.LabelRelease {
		// To ignore one for its stray parameters would leave a label in use.
		m.Params = aii.InterfaceParams{}
		if pwid, ok := m.FEC.PWid(); ok {
			m.GroupID, m.HasGroupID = 0, false
			if pwid.Params != (aii.InterfaceParams{}) { // which is rare, and a FEC is large to copy
				pwid.Params = aii.InterfaceParams{}
				m.FEC = pwid.FEC()
			}
		}
	}
	if m.Type == aii.LabelMapping && m.FEC.Type() == aii.FECPWid {
		m.Params = aii.InterfaceParams{} // those inside the FEC count
	}
	for _, tlv := range m.Other {
		if !tlv.U && !isKnownTLV(tlv.Type) {
			detail := fmt.Sprintf("0x%04x is unknown and lacks the U bit, so this %v is ignored", tlv.Type, m.Type)
			return aii.StatusUnknownTLV, invalid("TLV type", detail)
		}
	}
	if err := m.Check(); err != nil {
		return aii.StatusOf(err), err
	}
	return aii.StatusSuccess, nil
}

// isKnownTLV is true of RFC 5036's own TLVs for these messages, and of a pseudowire's.
func isKnownTLV(t uint16) bool {
	switch t {
	case 0x0100, 0x0101, 0x0103, 0x0104, 0x0200, 0x0300, 0x0301, 0x0302, 0x0303, 0x0600:
		return true
	case 0x0404, tlvMACFlush, 0x096A, 0x096B, 0x096C, tlvSwitchingPoint:
		return true
	}
	return false
}

func hasLabel(m *aii.Message) bool { return m.HasLabel || m.Label != 0 }

// eachHeld calls do for each segment whose held mapping m covers.
func (p *PE) eachHeld(from *session, m *aii.Message, do func(*segment)) {
	if fit.NamesOne(&m.FEC) {
		s := p.find(from, &m.FEC, theirs)
		isOtherLabel := s != nil && m.Type == aii.LabelWithdraw && hasLabel(m) && m.Label != s.remote.Label()
		if s != nil && !s.remote.IsIdle() && !isOtherLabel {
			do(s)
		}
		return
	}
	for s := range from.under(m, theirs) {
		counted := s.remote.Element()
		counted.PWType = s.heldType()
		if !s.remote.IsIdle() && p.covers(m, s, counted, s.remote.Label()) {
			do(s)
		}
	}
}

// covers reports whether a wildcard applies to the mapping on s with this element and label.
func (p *PE) covers(wildcard *aii.Message, s *segment, e binding.Element, label uint32) bool {
	mapping := aii.Message{Label: label, HasLabel: true}
	p.fillMapping(&mapping, &s.name, e, aii.InterfaceParams{}, theirs)
	return wildcard.Covers(mapping)
}

// findEither is for the messages that peers send with a FEC 129 in either direction.
func (p *PE) findEither(from *session, f *aii.FEC, first direction) *segment {
	for _, d := range [...]direction{first, first.reversed()} {
		s := p.find(from, f, d)
		if s != nil && (s.end != nil || s.isSwitched()) {
			return s
		}
	}
	return nil
}
