package pwe3

import "github.com/aii/aii"

// This file has what the package needs to know about LDP messages in general.

const maxPDU = 4096

// The types of the TLVs that pass through a switching PE although Message has no field for them.
const (
	tlvMACFlush       = 0x0406
	tlvSwitchingPoint = 0x096D
)

// isKnownTLV reports whether t is one of RFC 5036's TLVs for these messages, or a pseudowire's.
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

// appliesTo reports whether m has this label or none.
func appliesTo(m *aii.Message, label uint32) bool { return !hasLabel(m) || m.Label == label }

// roomLeft returns by how many octets m could grow and still fit a PDU.
func (p *PE) roomLeft(m *aii.Message) int {
	var err error
	p.buf, err = m.AppendTo(p.buf[:0])
	if err != nil {
		return -1
	}
	return maxPDU - pduHeader - len(p.buf)
}

const pduHeader = 10

func (p *PE) fitsPDU(m *aii.Message) bool { return p.roomLeft(m) >= 0 }

// notifyError sends a Notification that rejects one of the peer's messages.
func (p *PE) notifyError(to *session, code aii.Status, t aii.MessageType, id uint32) {
	p.send(to, &aii.Message{
		Type:      aii.Notification,
		Status:    aii.StatusTLV{Code: code, MessageID: id, MessageType: t},
		HasStatus: true,
	}, nil)
}
