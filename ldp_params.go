package aii

import (
	"fmt"
	"iter"
	"math"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// Interface parameters are a row of sub-TLVs, with sizes in octets:
//
//	+----+--------+------------+
//	| ID | length | value      |
//	+----+--------+------------+
//	  1      1      length - 2     unlike an AII's, the length counts all three

const (
	paramsName    = "interface parameters"
	paramName     = "interface parameter"
	wordParamSize = 4 // of a sub-TLV with two octets of value
	maxParamValue = math.MaxUint8 - tlvHeader
	maxParams     = math.MaxUint16 // what an LDP TLV can hold
)

// The IDs of the interface parameters that have a getter.
const (
	ParamMTU         = 0x01 // RFC 8077 6.4
	ParamDescription = 0x03 // RFC 8077 6.4: up to 80 octets of UTF-8
	ParamVLAN        = 0x06 // RFC 4448 4.3
	ParamVCCV        = 0x0C // RFC 5085 5.3.1
	ParamFlowLabel   = 0x17 // RFC 6391 4.1
)

// InterfaceParams is a row of interface parameter sub-TLVs (RFC 8077 6.4): the
// tail of a FEC 128 element, and the value of TLV 0x096B beside a FEC 129. It
// holds up to 65,535 octets, known or not, in their order. The zero value is the
// empty row, which is no octets on the wire and "" as text.
//
// A getter reads the first sub-TLV that has its ID and the standard's length.
// Its text is like "mtu=1500 0x0c=0302".
type InterfaceParams struct{ subTLVs tlv }

func paramsOf(subTLVs []byte) InterfaceParams { return InterfaceParams{makeTLV(0, subTLVs)} }

func (p *InterfaceParams) size() int {
	if p.subTLVs.isLong() {
		return len(p.subTLVs.long)
	}
	return p.subTLVs.len()
}

// checkParams checks that sub-TLVs fill b[at:] exactly. The last one running
// past the end is the sentinel cut.
func checkParams(b []byte, at int, overrunErr error) error {
	for at < len(b) {
		switch left := len(b) - at; {
		case left < tlvHeader:
			detail := "the parameters end before its length"
			return &Error{Err: overrunErr, Field: paramName, Offset: at, Detail: detail}
		case b[at+1] < tlvHeader:
			detail := fmt.Sprintf("length %d is less than its own ID and length take", b[at+1])
			return malformed(paramName, at, detail)
		case int(b[at+1]) > left:
			detail := fmt.Sprintf("length %d runs %s past the parameters", b[at+1], octets(int(b[at+1])-left))
			return &Error{Err: overrunErr, Field: paramName, Offset: at, Detail: detail}
		}
		at += int(b[at+1])
	}
	return nil
}

// The functions on a checked row take either type, as a long row is a string.

func isMTU[T text](subTLVs T) bool { return subTLVs[0] == ParamMTU && subTLVs[1] == wordParamSize }

func findWord[T text](subTLVs T, id uint8) (uint16, bool) {
	for ; len(subTLVs) > 0; subTLVs = subTLVs[subTLVs[1]:] {
		if subTLVs[0] == id && subTLVs[1] == wordParamSize {
			return uint16(subTLVs[2])<<8 | uint16(subTLVs[3]), true
		}
	}
	return 0, false
}

func findDescription[T text](subTLVs T) (string, bool) {
	for ; len(subTLVs) > 0; subTLVs = subTLVs[subTLVs[1]:] {
		if subTLVs[0] == ParamDescription {
			return string(subTLVs[tlvHeader:subTLVs[1]]), true
		}
	}
	return "", false
}

func (p *InterfaceParams) word(id uint8) (uint16, bool) {
	if p.subTLVs.isLong() {
		return findWord(p.subTLVs.long, id)
	}
	return findWord(p.subTLVs.inline(), id)
}

// MTU returns the interface MTU.
func (p InterfaceParams) MTU() (uint16, bool) { return p.word(ParamMTU) }

// VLAN returns the requested VLAN ID.
func (p InterfaceParams) VLAN() (uint16, bool) { return p.word(ParamVLAN) }

// VCCV returns the bits for the control channel and connectivity verification types.
func (p InterfaceParams) VCCV() (cc, cv uint8, ok bool) {
	v, ok := p.word(ParamVCCV)
	return uint8(v >> 8), uint8(v), ok
}

// FlowLabel returns whether the sender wants to send flow labels, and can receive them.
func (p InterfaceParams) FlowLabel() (transmit, receive, ok bool) {
	v, ok := p.word(ParamFlowLabel)
	return v&0x8000 != 0, v&0x4000 != 0, ok
}

// Description returns the interface description as the peer sent it. It may
// have any octets, so quote it in a log.
func (p InterfaceParams) Description() (string, bool) {
	if p.subTLVs.isLong() {
		return findDescription(p.subTLVs.long)
	}
	return findDescription(p.subTLVs.inline())
}

// All returns each sub-TLV's ID and a copy of its value, in order.
func (p InterfaceParams) All() iter.Seq2[uint8, []byte] {
	return func(yield func(uint8, []byte) bool) {
		for subTLVs := p.subTLVs.appendValue(make([]byte, 0, maxInline)); len(subTLVs) > 0; subTLVs = subTLVs[subTLVs[1]:] {
			if !yield(subTLVs[0], subTLVs[tlvHeader:subTLVs[1]:subTLVs[1]]) {
				return
			}
		}
	}
}

// With returns p with one more sub-TLV at its end. The value has up to 253 octets.
func (p InterfaceParams) With(id uint8, value []byte) (InterfaceParams, error) {
	if len(value) > maxParamValue {
		return p, overLimit(paramName+" size", len(value), maxParamValue)
	}
	if size := p.size() + tlvHeader + len(value); size > maxParams {
		return p, overLimit(paramsName+" size", size, maxParams)
	}
	subTLVs := p.subTLVs.appendValue(make([]byte, 0, maxInline))
	return paramsOf(append(append(subTLVs, id, uint8(tlvHeader+len(value))), value...)), nil
}

// WithMTU returns p with each MTU that it has replaced, or else with one added.
func (p InterfaceParams) WithMTU(mtu uint16) (InterfaceParams, error) {
	value := []byte{byte(mtu >> 8), byte(mtu)}
	if _, ok := p.MTU(); !ok {
		return p.With(ParamMTU, value)
	}
	subTLVs := p.subTLVs.appendValue(make([]byte, 0, maxInline))
	for rest := subTLVs; len(rest) > 0; rest = rest[rest[1]:] {
		if isMTU(rest) {
			copy(rest[tlvHeader:], value)
		}
	}
	return paramsOf(subTLVs), nil
}

// Without returns p less every sub-TLV that has this ID.
func (p InterfaceParams) Without(id uint8) InterfaceParams {
	subTLVs := p.subTLVs.appendValue(make([]byte, 0, maxInline))
	kept := subTLVs[:0]
	for len(subTLVs) > 0 {
		size := subTLVs[1]
		if subTLVs[0] != id {
			kept = append(kept, subTLVs[:size]...)
		}
		subTLVs = subTLVs[size:]
	}
	return paramsOf(kept)
}

// AppendTo appends the sub-TLVs to b, with no TLV header. It never fails.
func (p InterfaceParams) AppendTo(b []byte) ([]byte, error) { return p.subTLVs.appendValue(b), nil }

// AppendBinary is the same as AppendTo.
func (p InterfaceParams) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p InterfaceParams) MarshalBinary() ([]byte, error) { return p.AppendTo(nil) }

// UnmarshalBinary reads b, which must be whole sub-TLVs, or empty.
func (p *InterfaceParams) UnmarshalBinary(b []byte) error {
	if len(b) > maxParams {
		return malformed(paramsName, 0, octets(len(b))+" are more than a TLV can hold")
	}
	if err := checkParams(b, 0, ErrTruncated); err != nil {
		return err
	}
	*p = paramsOf(b)
	return nil
}

func appendParams[T text](b []byte, subTLVs T) []byte {
	for start := len(b); len(subTLVs) > 0; subTLVs = subTLVs[subTLVs[1]:] {
		if len(b) > start {
			b = append(b, ' ')
		}
		if isMTU(subTLVs) {
			mtu, _ := findWord(subTLVs, ParamMTU)
			b = append(b, "mtu="...)
			b = printer.Decimal(b, uint32(mtu))
		} else {
			b = append(b, "0x"...)
			b = printer.Hex(b, subTLVs[:1])
			b = append(b, '=')
			b = printer.Hex(b, subTLVs[tlvHeader:subTLVs[1]])
		}
	}
	return b
}

func (p InterfaceParams) appendText(b []byte) []byte {
	if p.subTLVs.isLong() {
		return appendParams(b, p.subTLVs.long)
	}
	return appendParams(b, p.subTLVs.inline())
}

func (p InterfaceParams) appendAfterSpace(b []byte) []byte {
	if p.size() == 0 {
		return b
	}
	b = append(b, ' ')
	return p.appendText(b)
}

// String returns text such as "mtu=1500 0x0c=0302".
func (p InterfaceParams) String() string { return string(p.appendText(make([]byte, 0, lineBufSize))) }

// Equal is ==, for packages such as go-cmp.
func (p InterfaceParams) Equal(q InterfaceParams) bool { return p == q }

// IsZero reports whether p is the zero value, which has no sub-TLVs.
func (p InterfaceParams) IsZero() bool { return p == InterfaceParams{} }

// AppendText appends the text of String to b. It never fails.
func (p InterfaceParams) AppendText(b []byte) ([]byte, error) { return p.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (p InterfaceParams) MarshalText() ([]byte, error) {
	return cloneResult(p.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText reads the text of String, which may be over 1,024 bytes.
func (p *InterfaceParams) UnmarshalText(b []byte) error {
	s := scanner[[]byte]{scan.NewUnlimited(b)}
	v, err := finish(&s, paramsName, s.params())
	return store(p, v, err)
}

// params reads sub-TLVs up to the end of the text.
func (s *scanner[T]) params() InterfaceParams {
	subTLVs := make([]byte, 0, maxInline)
	for !s.Done() {
		subTLVs = s.appendParam(subTLVs)
		if len(subTLVs) > maxParams {
			s.Fail(scan.WholeText, "over 65535 octets")
		}
		if !s.Space() && !s.Done() {
			s.Expected(paramName, "a space")
		}
	}
	return paramsOf(subTLVs)
}

// appendParam reads one sub-TLV's text and appends its octets to row.
func (s *scanner[T]) appendParam(subTLVs []byte) []byte {
	if s.Word("mtu=") {
		subTLVs = append(subTLVs, ParamMTU, wordParamSize)
		return be.AppendUint16(subTLVs, uint16(s.Number("MTU", math.MaxUint16)))
	}
	if !s.Word("0x") || !scan.IsHex(s.Peek()) {
		s.Expected(paramName, `"mtu=" or an ID such as "0x0c="`)
	}
	id, _ := s.HexNumber(2)
	s.Expect(paramName, '=')
	var value [maxParamValue]byte
	n := s.Hex(paramName, value[:])
	subTLVs = append(subTLVs, uint8(id), uint8(tlvHeader+n))
	return append(subTLVs, value[:n]...)
}
