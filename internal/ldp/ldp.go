// Package ldp declares the numbers of the Label Distribution Protocol (RFC 5036)
// that more than one package of this module needs. It imports nothing.
package ldp

// Version is the protocol version, which is the first field of a PDU.
const Version = 1

// The sizes of the headers, in octets.
const (
	// PDUHeaderSize covers a PDU's version, length and LDP identifier (RFC 5036 3.1).
	PDUHeaderSize = 10

	// MessageHeaderSize covers a message's type, length and message ID (RFC 5036 3.5).
	MessageHeaderSize = 8
)

// The TLV types, without the U and F bits.
const (
	FECTLV             = 0x0100 // RFC 5036 3.4.1
	AddressListTLV     = 0x0101 // RFC 5036 3.4.3
	GenericLabelTLV    = 0x0200 // RFC 5036 3.4.2.1
	StatusTLV          = 0x0300 // RFC 5036 3.4.6
	MACFlushTLV        = 0x0406 // RFC 7361
	InterfaceParamsTLV = 0x096B // RFC 8077
	SwitchingPointTLV  = 0x096D // RFC 6073
)
