package aii

import (
	"math"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// PWStatus is a pseudowire's status bits (RFC 8077 6.3.2). Zero means forwarding.
//
// Its text is "forwarding", or the bits' names with commas between them and the
// unknown bits in hex, as in "ac-receive-fault,standby,0x00000100".
type PWStatus uint32

// The bits in IANA's registry.
const (
	PWNotForwarding PWStatus = 1 << iota
	PWACReceiveFault
	PWACTransmitFault
	PWPSNReceiveFault
	PWPSNTransmitFault
	PWStandby    // RFC 6870
	PWSwitchover // RFC 6870: a request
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

// String returns text such as "forwarding" or "ac-receive-fault,standby".
func (s PWStatus) String() string { return string(s.appendText(make([]byte, 0, lineBufSize))) }

// AppendText appends the text of String to b. It never fails.
func (s PWStatus) AppendText(b []byte) ([]byte, error) { return s.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (s PWStatus) MarshalText() ([]byte, error) {
	return cloneResult(s.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText reads the text of String, in any order and with numbers in
// decimal too. In a name, a space, "_" and "-" are alike.
func (s *PWStatus) UnmarshalText(b []byte) error {
	in := newScanner(b)
	v, err := finish(&in, "PW status", in.pwStatus())
	return store(s, v, err)
}

// UnmarshalJSON reads a JSON string as UnmarshalText does, or a JSON number.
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
