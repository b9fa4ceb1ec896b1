package aii

import (
	"fmt"
	"slices"

	"github.com/aii/aii/internal/ldp"
)

// AppendTo appends the message to b. It writes the FEC, the fields in their order
// and then Other, but a Notification starts with its two statuses, and an Address
// Withdraw with an Address List. It does not call [Message.Check].
//
// It is [ErrInvalid] if the type is not one of the constants, if a FEC is lacking
// outside a Notification, if a field does not fit its bits, or if the message
// takes over 65,535 octets. Most sessions allow PDUs of only 4,096.
func (m Message) AppendTo(b []byte) ([]byte, error) { return m.appendTo(b) }

// AppendBinary is the same as AppendTo.
func (m Message) AppendBinary(b []byte) ([]byte, error) { return m.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (m Message) MarshalBinary() ([]byte, error) {
	return cloneResult(m.AppendTo(make([]byte, 0, wireBufSize)))
}

// appendTo takes a pointer: AppendTo then inlines, and callers copy m once, not twice.
func (m *Message) appendTo(b []byte) ([]byte, error) {
	size, err := m.size()
	if err != nil {
		return b, err
	}
	b = appendFrame(slices.Grow(b, size), uint16(m.Type), size-frameHeader)
	b = be.AppendUint32(b, m.ID)
	other := m.Other
	switch {
	case m.Type == Notification:
		b = m.appendStatus(b, 0)
		b = m.appendPWStatus(b)
	case m.needsAddressList():
		b = appendFrame(b, ldp.AddressListTLV, len(noIPv4Addresses))
		b = append(b, noIPv4Addresses...)
	case m.Type == AddressWithdraw && other[0].Type == ldp.AddressListTLV: // RFC 5036 3.5.6 has it first
		b, other = other[0].appendTo(b), other[1:]
	}
	if m.FEC.typ != 0 {
		at := len(b)
		b, _ = m.FEC.appendTo(appendFrame(b, ldp.FECTLV, 0)) // size has checked it
		endFrame(b, at)
	}
	if m.hasLabel() {
		b = appendNumberTLV(b, ldp.GenericLabelTLV, m.Label)
	}
	if m.hasRequestID() {
		b = appendNumberTLV(b, tlvRequestID, m.RequestID)
	}
	if m.hasParams() {
		b = appendFrame(b, ldp.InterfaceParamsTLV, m.Params.size())
		b = m.Params.subTLVs.appendValue(b)
	}
	if m.hasGroupID() {
		b = appendNumberTLV(b, tlvGroupID, m.GroupID)
	}
	if m.Type != Notification {
		b = m.appendPWStatus(b)
		b = m.appendStatus(b, uBit)
	}
	if m.hasMACs() {
		b = appendFrame(b, uBit|tlvMACs, macLen*len(m.MACs))
		for _, mac := range m.MACs {
			b = append(b, mac[:]...)
		}
	}
	if len(m.ExplicitRoute) > 0 {
		b = appendRoute(b, m.ExplicitRoute)
	}
	for i := range m.SwitchingPoints {
		b = m.SwitchingPoints[i].appendTo(b)
	}
	for i := range other {
		b = other[i].appendTo(b)
	}
	return b, nil
}

// needsAddressList reports whether m lacks the list that RFC 5036 demands, as FRR does.
func (m *Message) needsAddressList() bool {
	return m.Type == AddressWithdraw && !m.hasOther(ldp.AddressListTLV)
}

func (m *Message) hasOther(tlvType uint16) bool {
	return slices.ContainsFunc(m.Other, func(t TLV) bool { return t.Type == tlvType })
}

// size returns the size on the wire, or why m does not encode. With all checks
// here, a refused message leaves the caller's buffer untouched.
func (m *Message) size() (int, error) {
	switch {
	case !m.Type.isSupported():
		return 0, m.Type.unsupportedError()
	case m.Label > maxLabel:
		return 0, invalid("label", fmt.Sprintf("%d has over 20 bits", m.Label))
	case m.Status.Code > maxStatus:
		return 0, invalid("status code", fmt.Sprintf("%v has over 30 bits", m.Status.Code))
	}
	size := ldp.MessageHeaderSize + sizeIf(m.needsAddressList(), len(noIPv4Addresses)) +
		sizeIf(m.hasLabel(), numberLen) + sizeIf(m.hasRequestID(), numberLen) + sizeIf(m.hasParams(), m.Params.size()) +
		sizeIf(m.hasGroupID(), numberLen) + sizeIf(m.hasPWStatus(), numberLen) + sizeIf(m.hasStatus(), statusLen) +
		sizeIf(m.hasMACs(), macLen*min(len(m.MACs), maxMessage))
	if m.FEC.typ != 0 || m.Type != Notification {
		n, err := m.FEC.size()
		if err != nil {
			return 0, err
		}
		size += frameHeader + n
	}
	if len(m.ExplicitRoute) > 0 {
		n, err := routeLength(m.ExplicitRoute)
		if err != nil {
			return 0, err
		}
		size += frameHeader + n
	}
	// The loops stop past the limit, so that the sum cannot overflow.
	for i := 0; i < len(m.SwitchingPoints) && size <= maxMessage; i++ {
		n, err := m.SwitchingPoints[i].length()
		if err != nil {
			return 0, err
		}
		size += frameHeader + n
	}
	for i := 0; i < len(m.Other) && size <= maxMessage; i++ {
		if t := m.Other[i].Type; t > maxTLVType {
			return 0, overLimit("TLV type", int(t), maxTLVType)
		}
		size += frameHeader + min(len(m.Other[i].Value), maxMessage)
	}
	if size > maxMessage {
		return 0, invalid("message", "it takes over 65535 octets")
	}
	return size, nil
}

// sizeIf returns the size of a TLV with this length, if it is there.
func sizeIf(present bool, length int) int {
	if !present {
		return 0
	}
	return frameHeader + length
}

func appendNumberTLV(b []byte, code uint16, v uint32) []byte {
	return be.AppendUint64(b, uint64(code)<<48|numberLen<<32|uint64(v))
}

func (m *Message) appendPWStatus(b []byte) []byte {
	if !m.hasPWStatus() {
		return b
	}
	return appendNumberTLV(b, uBit|tlvPWStatus, uint32(m.PWStatus))
}

func (m *Message) appendStatus(b []byte, flags uint16) []byte {
	if !m.hasStatus() {
		return b
	}
	code := uint32(m.Status.Code)
	if m.Status.Fatal {
		code |= fatalBit
	}
	if m.Status.Forward { // RFC 5036 3.4.6 has the TLV's F bit follow the code's
		code, flags = code|forwardBit, flags|fBit
	}
	b = appendFrame(b, flags|ldp.StatusTLV, statusLen)
	b = be.AppendUint32(b, code)
	b = be.AppendUint32(b, m.Status.MessageID)
	return be.AppendUint16(b, uint16(m.Status.MessageType))
}

func (t *TLV) appendTo(b []byte) []byte {
	code := t.Type
	if t.U {
		code |= uBit
	}
	if t.F {
		code |= fBit
	}
	b = appendFrame(b, code, len(t.Value))
	return append(b, t.Value...)
}
