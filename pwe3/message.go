package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/ldp"
)

// This file has what the package needs to know about LDP messages in general.

const maxPDU = 4096

// isKnownTLV reports whether t is one of RFC 5036's TLVs for these messages, or a pseudowire's.
func isKnownTLV(t uint16) bool {
	switch t {
	case ldp.FECTLV, ldp.AddressListTLV, ldp.GenericLabelTLV, ldp.StatusTLV,
		0x0103, 0x0104, // Hop Count and Path Vector
		0x0301, 0x0302, 0x0303, // Extended Status, Returned PDU and Returned Message
		0x0600: // Label Request Message ID
		return true
	case ldp.MACFlushTLV, ldp.InterfaceParamsTLV, ldp.SwitchingPointTLV,
		0x0404, 0x096A, 0x096C: // MAC List, PW Status and PW Group ID
		return true
	}
	return false
}

func hasLabel(m *aii.Message) bool { return m.HasLabel || m.Label != 0 }

// appliesTo reports whether m has this label or none.
func appliesTo(m *aii.Message, label uint32) bool { return !hasLabel(m) || m.Label == label }

// roomLeft returns by how many octets m could grow and still fit a PDU.
func (p *PE) roomLeft(m *aii.Message) int {
	var err error
	p.buf, err = m.AppendTo(p.buf[:0])
	if err != nil {
		return -1
	}
	return maxPDU - ldp.PDUHeaderSize - len(p.buf)
}

func (p *PE) fitsPDU(m *aii.Message) bool { return p.roomLeft(m) >= 0 }

// notifyError sends a Notification that rejects one of the peer's messages.
func (p *PE) notifyError(to *session, code aii.Status, t aii.MessageType, id uint32) {
	p.send(to, &aii.Message{
		Type:      aii.Notification,
		Status:    aii.StatusTLV{Code: code, MessageID: id, MessageType: t},
		HasStatus: true,
	}, nil)
}
