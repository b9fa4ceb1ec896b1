package aii

import "math"

func appendParams[T text](b []byte, row T) []byte {
	for start := len(b); len(row) > 0; row = row[row[1]:] {
		if len(b) > start {
			b = append(b, ' ')
		}
		if isMTU(row) {
			mtu, _ := findWord(row, ParamMTU)
			b = appendDecimal(append(b, "mtu="...), uint32(mtu))
		} else {
			b = appendHex(append(b, "0x"...), row[:1])
			b = appendHex(append(b, '='), row[tlvHeader:row[1]])
		}
	}
	return b
}

func (p InterfaceParams) appendText(b []byte) []byte {
	if p.row.isLong() {
		return appendParams(b, p.row.long)
	}
	return appendParams(b, p.row.inline())
}

func (p InterfaceParams) appendAfterSpace(b []byte) []byte {
	if p.size() == 0 {
		return b
	}
	return p.appendText(append(b, ' '))
}

// String returns text such as "mtu=1500 0x0c=0302".
func (p InterfaceParams) String() string { return string(p.appendText(make([]byte, 0, lineRoom))) }

// AppendText appends the text of String to b. It never fails.
func (p InterfaceParams) AppendText(b []byte) ([]byte, error) { return p.appendText(b), nil }

// UnmarshalText reads the text of String, which may be over 1,024 bytes.
func (p *InterfaceParams) UnmarshalText(b []byte) error {
	s := scanner[[]byte]{in: trimSpace(b)}
	v, err := finish(&s, paramsName, s.params())
	return store(p, v, err)
}

// params reads sub-TLVs up to the end of the text.
func (s *scanner[T]) params() InterfaceParams {
	row := make([]byte, 0, maxInline)
	for !s.done() {
		if row = s.appendParam(row); len(row) > maxParams {
			s.fail(wholeText, "over 65535 octets")
		}
		if !s.space() && !s.done() {
			s.expected(paramName, "a space")
		}
	}
	return paramsOf(row)
}

// appendParam reads one sub-TLV's text and appends its octets to row.
func (s *scanner[T]) appendParam(row []byte) []byte {
	if s.word("mtu=") {
		return be.AppendUint16(append(row, ParamMTU, wordParamSize), uint16(s.number("MTU", math.MaxUint16)))
	}
	if !s.word("0x") || !isHex(s.peek()) {
		s.expected(paramName, `"mtu=" or an ID such as "0x0c="`)
	}
	id, _ := s.hexNumber(2)
	s.expect(paramName, '=')
	var value [maxParamValue]byte
	n := s.hex(paramName, value[:])
	return append(append(row, uint8(id), uint8(tlvHeader+n)), value[:n]...)
}
