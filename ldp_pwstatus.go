package aii

import (
	"math"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// PWStatus is the set of bits with which a PE reports the state of a pseudowire (RFC 8077
// 6.3.2). The zero value means that the pseudowire is forwarding.
//
// The text form of zero is "forwarding". Any other value is a comma-separated list of
// names, followed by the unknown bits in hexadecimal, such as
// "ac-receive-fault,standby,0x00000100".
type PWStatus uint32

// These are the status bits in IANA's registry. AC is the attachment circuit, and PSN is
// the packet-switched network between the PEs.
const (
	PWNotForwarding    PWStatus = 1 << iota // the PE cannot forward, and gives no more specific cause
	PWACReceiveFault                        // the PE cannot receive from its customer
	PWACTransmitFault                       // the PE cannot send to its customer
	PWPSNReceiveFault                       // the PE cannot receive from the MPLS network
	PWPSNTransmitFault                      // the PE cannot send into the MPLS network
	PWStandby                               // the pseudowire is a backup that must carry no traffic now (RFC 6870)
	PWSwitchover                            // a request to switch over to this pseudowire (RFC 6870)
)

const forwardingName = "forwarding"

var pwStatusNames = [...]string{
	"not-forwarding",
	"ac-receive-fault",
	"ac-transmit-fault",
	"psn-receive-fault",
	"psn-transmit-fault",
	"standby",
	"switchover",
}

func (s PWStatus) appendText(b []byte) []byte {
	if s == 0 {
		return append(b, forwardingName...)
	}
	for i, name := range &pwStatusNames {
		if bit := PWStatus(1) << i; s&bit != 0 {
			b = append(b, name...)
			s &^= bit
			if s == 0 {
				return b
			}
			b = append(b, ',')
		}
	}
	b = printer.Hex16(b, uint16(s>>16))
	return printer.Hex(b, []byte{byte(s >> 8), byte(s)})
}

// String returns the text form of s, such as "forwarding" or "ac-receive-fault,standby".
func (s PWStatus) String() string { return string(s.appendText(make([]byte, 0, lineBufSize))) }

// AppendText implements [encoding.TextAppender]. It appends the same text as String
// returns. The error is always nil.
func (s PWStatus) AppendText(b []byte) ([]byte, error) { return s.appendText(b), nil }

// MarshalText implements [encoding.TextMarshaler]. It returns the same text and errors
// as AppendText.
func (s PWStatus) MarshalText() ([]byte, error) {
	return cloneResult(s.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText implements [encoding.TextUnmarshaler]. It accepts the text that String
// returns, with the list in any order and numbers in decimal or hexadecimal. Within a
// name, a space, "_" and "-" are interchangeable.
func (s *PWStatus) UnmarshalText(b []byte) error {
	in := newScanner(b)
	v, err := finish(&in, "PW status", in.pwStatus())
	return store(s, v, err)
}

// UnmarshalJSON implements [encoding/json.Unmarshaler]. It accepts a JSON number, or a
// JSON string that UnmarshalText accepts.
func (s *PWStatus) UnmarshalJSON(b []byte) error { return unmarshalStringOrNumber(s, "PW status", b) }

func (s *scanner[T]) pwStatus() (bits PWStatus) {
	if s.Name(forwardingName) {
		return 0
	}
	for bits = s.pwStatusBits(); s.Skip(','); bits |= s.pwStatusBits() {
		s.Space()
	}
	return bits
}

func (s *scanner[T]) pwStatusBits() PWStatus {
	if scan.IsDigit(s.Peek()) {
		return PWStatus(s.Code("PW status", math.MaxUint32))
	}
	for i, name := range &pwStatusNames {
		if s.Name(name) {
			return 1 << i
		}
	}
	s.Expected("PW status", `a name such as "standby", or a number`)
	return 0
}
