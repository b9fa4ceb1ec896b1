package aii

// An LDP message, and each TLV in it, with sizes in bits:
//
//	+---+------+--------+------------+------+     +---+---+------+--------+-------+
//	| U | type | length | message ID | TLVs |     | U | F | type | length | value |
//	+---+------+--------+------------+------+     +---+---+------+--------+-------+
//	  1    15      16         32                    1   1    14      16
//
// Each length counts the octets after it.

const (
	frameHeader   = 4 // the type and length of a message, an LDP TLV or a ping sub-TLV
	messageHeader = frameHeader + 4
	maxMessage    = 1<<16 - 1 // more would fit in no PDU
	maxLabel      = 1<<20 - 1

	uBit       = 1 << 15
	fBit       = 1 << 14
	maxTLVType = fBit - 1

	tlvFEC         = 0x0100
	tlvAddressList = 0x0101
	tlvLabel       = 0x0200
	tlvStatus      = 0x0300
	tlvMACs        = 0x0404
	tlvMACFlush    = 0x0406
	tlvRequestID   = 0x0600
	tlvPWStatus    = 0x096A
	tlvParams      = 0x096B
	tlvGroupID     = 0x096C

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
func (m *Message) hasParams() bool    { return m.Params.row.len() != 0 }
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
		if t.Type == tlvMACFlush {
			return len(t.Value) > 0 && t.Value[0]&nFlag != 0
		}
	}
	return false
}
