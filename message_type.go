package aii

import "math"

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

func (t MessageType) isOurs() bool {
	return LabelMapping <= t && t <= LabelAbortRequest || t == Notification || t == AddressWithdraw
}

func (t MessageType) notOurs() error {
	return invalid("message type", t.String()+" is not one of the seven that can be about a pseudowire")
}

func (t MessageType) appendText(b []byte) []byte {
	for _, known := range &messageTypes {
		if known.value == t {
			return append(b, known.name...)
		}
	}
	return appendHex16(b, uint16(t))
}

// String returns the name, or else hex.
func (t MessageType) String() string { return string(t.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. It never fails.
func (t MessageType) AppendText(b []byte) ([]byte, error) { return t.appendText(b), nil }

// UnmarshalText reads a number in decimal or hex, or a name, in which a space,
// "_" and "-" are alike.
func (t *MessageType) UnmarshalText(b []byte) error {
	s := scan(b)
	v, err := finish(&s, "message type", s.messageType())
	return store(t, v, err)
}

func (s *scanner[T]) messageType() MessageType {
	if isDigit(s.peek()) {
		return MessageType(s.code("message type", math.MaxUint16))
	}
	for _, known := range &messageTypes {
		if s.name(known.name) {
			return known.value
		}
	}
	s.expected("message type", `a name such as "Label Mapping", or a number`)
	return 0
}
