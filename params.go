package aii

import (
	"fmt"
	"iter"
	"math"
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
	paramMTU      = 0x01
	mtuSize       = 4
	maxParamValue = math.MaxUint8 - tlvHeader
	maxParams     = math.MaxUint16 // what an LDP TLV can hold
)

// InterfaceParams is a row of interface parameter sub-TLVs (RFC 8077 6.4): the
// tail of a FEC 128 element, and the value of TLV 0x096B beside a FEC 129. It
// holds up to 65,535 octets, known or not, in their order. The zero value is the
// empty row, which is no octets on the wire and "" as text.
//
// Its text is like "mtu=1500 0x0c=0302".
type InterfaceParams struct{ row tlv }

func paramsOf(row []byte) InterfaceParams { return InterfaceParams{makeTLV(0, row)} }

func (p InterfaceParams) size() int {
	if p.row.isLong() {
		return len(p.row.long)
	}
	return p.row.len()
}

// checkParams checks that sub-TLVs fill b[at:] exactly. The last one running
// past the end is the sentinel cut.
func checkParams(b []byte, at int, cut error) error {
	for at < len(b) {
		switch left := len(b) - at; {
		case left < tlvHeader:
			return &Error{cut, paramName, at, "the parameters end before its length"}
		case b[at+1] < tlvHeader:
			return &Error{ErrMalformed, paramName, at, fmt.Sprintf("length %d is less than its own ID and length take", b[at+1])}
		case int(b[at+1]) > left:
			return &Error{cut, paramName, at, fmt.Sprintf("length %d runs %s past the parameters", b[at+1], octets(int(b[at+1])-left))}
		}
		at += int(b[at+1])
	}
	return nil
}

// The functions on a checked row take either type, as a long row is a string.

func isMTU[T text](row T) bool { return row[0] == paramMTU && row[1] == mtuSize }

func findMTU[T text](row T) (uint16, bool) {
	for ; len(row) > 0; row = row[row[1]:] {
		if isMTU(row) {
			return uint16(row[2])<<8 | uint16(row[3]), true
		}
	}
	return 0, false
}

// MTU returns the first interface MTU. One whose length is not 4 counts as unknown.
func (p InterfaceParams) MTU() (uint16, bool) {
	if p.row.isLong() {
		return findMTU(p.row.long)
	}
	return findMTU(p.row.inline())
}

// All returns each sub-TLV's ID and a copy of its value, in order.
func (p InterfaceParams) All() iter.Seq2[uint8, []byte] {
	return func(yield func(uint8, []byte) bool) {
		for row := p.row.appendValue(make([]byte, 0, maxInline)); len(row) > 0; row = row[row[1]:] {
			if !yield(row[0], row[tlvHeader:row[1]:row[1]]) {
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
	row := p.row.appendValue(make([]byte, 0, maxInline))
	return paramsOf(append(append(row, id, uint8(tlvHeader+len(value))), value...)), nil
}

// WithMTU returns p with each MTU that it has replaced, or else with one added.
func (p InterfaceParams) WithMTU(mtu uint16) (InterfaceParams, error) {
	value := []byte{byte(mtu >> 8), byte(mtu)}
	if _, ok := p.MTU(); !ok {
		return p.With(paramMTU, value)
	}
	row := p.row.appendValue(make([]byte, 0, maxInline))
	for rest := row; len(rest) > 0; rest = rest[rest[1]:] {
		if isMTU(rest) {
			copy(rest[tlvHeader:], value)
		}
	}
	return paramsOf(row), nil
}

// AppendTo appends the sub-TLVs to b, with no TLV header. It never fails.
func (p InterfaceParams) AppendTo(b []byte) ([]byte, error) { return p.row.appendValue(b), nil }

// UnmarshalBinary reads b, which must be whole sub-TLVs, or empty.
func (p *InterfaceParams) UnmarshalBinary(b []byte) error {
	if len(b) > maxParams {
		return &Error{ErrMalformed, paramsName, 0, octets(len(b)) + " are more than a TLV can hold"}
	}
	if err := checkParams(b, 0, ErrTruncated); err != nil {
		return err
	}
	*p = paramsOf(b)
	return nil
}
