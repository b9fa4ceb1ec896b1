package aii

import (
	"math"

	"github.com/aii/aii/internal/ldp"
	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// An LDP message, and each TLV in it, with sizes in bits:
//
//	+---+------+--------+------------+------+     +---+---+------+--------+-------+
//	| U | type | length | message ID | TLVs |     | U | F | type | length | value |
//	+---+------+--------+------------+------+     +---+---+------+--------+-------+
//	  1    15      16         32                    1   1    14      16
//
// Each length counts the octets after it.

const (
	maxMessage = 1<<16 - 1 // more would fit in no PDU
	maxLabel   = 1<<20 - 1

	uBit       = 1 << 15
	fBit       = 1 << 14
	maxTLVType = fBit - 1

	tlvMACs      = 0x0404
	tlvRequestID = 0x0600
	tlvPWStatus  = 0x096A
	tlvGroupID   = 0x096C

	numberLen = 4
	statusLen = 10
	macLen    = 6

	fatalBit   = 1 << 31
	forwardBit = 1 << 30
	maxStatus  = forwardBit - 1

	noIPv4Addresses = "\x00\x01" // an Address List's value: the family alone
)

// Message is an LDP message about a pseudowire (RFC 8077 6), from its type to its
// last TLV. The PDU header before it is the daemon's.
//
// Label 0 and PW status 0 are real values, so the Has flags say which TLVs are
// there. Decode sets them; a field that is not zero counts as there without its flag.
//
// Decoding neither reuses nor keeps a slice, and allocates only those that it fills.
type Message struct {
	Type MessageType `json:"type"`
	ID   uint32      `json:"id"`
	FEC  FEC         `json:"fec,omitzero"` // only a Notification may lack one

	Label     uint32          `json:"label,omitzero"`      // TLV 0x0200
	RequestID uint32          `json:"request_id,omitzero"` // 0x0600: the ID of a Label Request
	Params    InterfaceParams `json:"params,omitzero"`     // 0x096B, beside a FEC 129
	GroupID   uint32          `json:"group_id,omitzero"`   // 0x096C, beside a FEC 129
	PWStatus  PWStatus        `json:"pw_status,omitzero"`  // 0x096A
	Status    StatusTLV       `json:"status,omitzero"`     // 0x0300
	MACs      [][6]byte       `json:"macs,omitempty"`      // 0x0404; for an empty list, see FlushesFromSender

	HasLabel     bool `json:"has_label,omitzero"`
	HasRequestID bool `json:"has_request_id,omitzero"`
	HasGroupID   bool `json:"has_group_id,omitzero"`
	HasPWStatus  bool `json:"has_pw_status,omitzero"`
	HasStatus    bool `json:"has_status,omitzero"`
	HasMACs      bool `json:"has_macs,omitzero"`

	ExplicitRoute   []Hop            `json:"explicit_route,omitempty"`   // 0x0800
	SwitchingPoints []SwitchingPoint `json:"switching_points,omitempty"` // 0x096D, one TLV each, in order
	// Other has the rest, in order: unknown and repeated TLVs, and an explicit
	// route or a switching point that does not parse.
	Other []TLV `json:"other,omitempty"`
}

// StatusTLV says what happened, and to which message (RFC 5036 3.4.6).
type StatusTLV struct {
	Code        Status      `json:"code"`
	Fatal       bool        `json:"fatal"`        // the E bit; see Status.Fatal
	Forward     bool        `json:"forward"`      // the F bit
	MessageID   uint32      `json:"message_id"`   // 0 for no message
	MessageType MessageType `json:"message_type"` // likewise
}

// TLV is an LDP TLV that has no field in [Message] (RFC 5036 3.3).
type TLV struct {
	Type  uint16 `json:"type"` // 14 bits
	U     bool   `json:"u"`    // if unknown, ignore the TLV rather than refuse the message
	F     bool   `json:"f"`    // if unknown and ignored, pass it on with the message
	Value []byte `json:"value"`
}

func (m *Message) hasLabel() bool     { return m.HasLabel || m.Label != 0 }
func (m *Message) hasRequestID() bool { return m.HasRequestID || m.RequestID != 0 }
func (m *Message) hasParams() bool    { return m.Params.subTLVs.len() != 0 }
func (m *Message) hasGroupID() bool   { return m.HasGroupID || m.GroupID != 0 }
func (m *Message) hasPWStatus() bool  { return m.HasPWStatus || m.PWStatus != 0 }
func (m *Message) hasStatus() bool    { return m.HasStatus || m.Status != StatusTLV{} }
func (m *Message) hasMACs() bool      { return m.HasMACs || len(m.MACs) != 0 }

// InterfaceParams returns the parameters from where m's FEC has them: inside a
// FEC 128, and otherwise in Params.
func (m Message) InterfaceParams() InterfaceParams {
	if m.FEC.typ == FECPWid {
		return m.FEC.pwid().Params
	}
	return m.Params
}

// FlushesFromSender tells the two meanings of an Address Withdraw with an empty MAC
// list apart. If it is true, forget only the addresses learnt from the sender: that
// is the N flag of RFC 7361 5.1.1, whose TLV stays in Other. If it is false, forget
// all the others (RFC 4762 6.2).
func (m Message) FlushesFromSender() bool {
	const nFlag = 0x40
	if m.Type != AddressWithdraw || !m.HasMACs || len(m.MACs) > 0 {
		return false
	}
	for _, t := range m.Other {
		if t.Type == ldp.MACFlushTLV {
			return len(t.Value) > 0 && t.Value[0]&nFlag != 0
		}
	}
	return false
}

// MessageType is the type of an LDP message (RFC 5036 3.5). Its text is the
// RFC's name, such as "Label Mapping", or else hex, such as "0x0201".
type MessageType uint16

// The messages that can be about a pseudowire.
const (
	Notification      MessageType = 0x0001
	AddressWithdraw   MessageType = 0x0301 // withdraws MAC addresses (RFC 4762 6.2)
	LabelMapping      MessageType = 0x0400
	LabelRequest      MessageType = 0x0401
	LabelWithdraw     MessageType = 0x0402
	LabelRelease      MessageType = 0x0403
	LabelAbortRequest MessageType = 0x0404
)

var messageTypes = [...]struct {
	value MessageType
	name  string
}{
	{Notification, "Notification"},
	{AddressWithdraw, "Address Withdraw"},
	{LabelMapping, "Label Mapping"},
	{LabelRequest, "Label Request"},
	{LabelWithdraw, "Label Withdraw"},
	{LabelRelease, "Label Release"},
	{LabelAbortRequest, "Label Abort Request"},
}

func (t MessageType) isSupported() bool {
	return LabelMapping <= t && t <= LabelAbortRequest || t == Notification || t == AddressWithdraw
}

func (t MessageType) unsupportedError() error {
	return invalid("message type", t.String()+" is not one of the seven that can be about a pseudowire")
}

func (t MessageType) appendText(b []byte) []byte {
	for _, known := range &messageTypes {
		if known.value == t {
			return append(b, known.name...)
		}
	}
	return printer.Hex16(b, uint16(t))
}

// String returns the name, or else hex.
func (t MessageType) String() string { return string(t.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. It never fails.
func (t MessageType) AppendText(b []byte) ([]byte, error) { return t.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (t MessageType) MarshalText() ([]byte, error) {
	return cloneResult(t.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads a number in decimal or hex, or a name, in which a space,
// "_" and "-" are alike.
func (t *MessageType) UnmarshalText(b []byte) error {
	s := newScanner(b)
	v, err := finish(&s, "message type", s.messageType())
	return store(t, v, err)
}

// UnmarshalJSON reads a JSON string as UnmarshalText does, or a JSON number.
func (t *MessageType) UnmarshalJSON(b []byte) error {
	return unmarshalStringOrNumber(t, "message type", b)
}

func (s *scanner[T]) messageType() MessageType {
	if scan.IsDigit(s.Peek()) {
		return MessageType(s.Code("message type", math.MaxUint16))
	}
	for _, known := range &messageTypes {
		if s.Name(known.name) {
			return known.value
		}
	}
	s.Expected("message type", `a name such as "Label Mapping", or a number`)
	return 0
}

// String returns one line that is safe to log, such as
// "Label Mapping 7: fec128 ethernet cw group=0 id=42 mtu=1500 label=16 pw-status=forwarding".
func (m Message) String() string { return string(m.appendText(make([]byte, 0, lineBufSize))) }

func (m *Message) appendText(b []byte) []byte {
	b = m.Type.appendText(b)
	b = printer.Number(b, " ", m.ID)
	b = append(b, ':')
	if m.FEC.typ != 0 {
		b = append(b, ' ')
		b = m.FEC.appendText(b)
	}
	if m.hasLabel() {
		b = printer.Number(b, " label=", m.Label)
	}
	b = m.Params.appendAfterSpace(b)
	if m.hasRequestID() {
		b = printer.Number(b, " request-id=", m.RequestID)
	}
	if m.hasGroupID() {
		b = printer.Number(b, " group=", m.GroupID)
	}
	if m.hasPWStatus() {
		b = append(b, " pw-status="...)
		b = m.PWStatus.appendText(b)
	}
	if m.hasStatus() {
		b = append(b, " status=("...)
		b = m.Status.appendText(b)
		b = append(b, ')')
	}
	switch {
	case m.FlushesFromSender():
		b = append(b, " macs=from-sender"...)
	case m.hasMACs():
		b = append(b, " macs="...)
		b = appendMACs(b, m.MACs)
	}
	for i := range m.ExplicitRoute {
		b = append(b, " hop=("...)
		b = m.ExplicitRoute[i].appendText(b)
		b = append(b, ')')
	}
	for i := range m.SwitchingPoints {
		b = append(b, " switching-point=("...)
		b = m.SwitchingPoints[i].appendText(b)
		b = append(b, ')')
	}
	for i := range m.Other {
		b = append(b, " tlv=("...)
		b = m.Other[i].appendText(b)
		b = append(b, ')')
	}
	return b
}

func appendMACs(b []byte, macs [][macLen]byte) []byte {
	if len(macs) == 0 {
		return append(b, "all"...)
	}
	for i, mac := range macs {
		if i > 0 {
			b = append(b, ',')
		}
		b = printer.Hex(b, mac[:1])
		for j := 1; j < macLen; j++ {
			b = append(b, ':')
			b = printer.Hex(b, mac[j:j+1])
		}
	}
	return b
}

// String returns text for logs, such as "Bad TLV Length, fatal, for Label Mapping 17".
func (s StatusTLV) String() string { return string(s.appendText(make([]byte, 0, lineBufSize))) }

func (s StatusTLV) appendText(b []byte) []byte {
	b = append(b, s.Code.String()...)
	if s.Fatal {
		b = append(b, ", fatal"...)
	}
	if s.Forward {
		b = append(b, ", forward"...)
	}
	if s.MessageID != 0 || s.MessageType != 0 {
		b = append(b, ", for "...)
		b = s.MessageType.appendText(b)
		b = printer.Number(b, " ", s.MessageID)
	}
	return b
}

// String returns the type, the flags and the value in hex, such as "0x0406 U F 40".
func (t TLV) String() string { return string(t.appendText(make([]byte, 0, lineBufSize))) }

func (t *TLV) appendText(b []byte) []byte {
	b = printer.Hex16(b, t.Type)
	if t.U {
		b = append(b, " U"...)
	}
	if t.F {
		b = append(b, " F"...)
	}
	if len(t.Value) > 0 {
		b = append(b, ' ')
		b = printer.Hex(b, t.Value)
	}
	return b
}
