package aii

// A FEC 129 element on the wire, with sizes in octets:
//
//	+------+------------+----------------+---------+----------+----------+
//	| 0x81 | C, PW type | PW info length | AGI TLV | SAII TLV | TAII TLV |
//	+------+------------+----------------+---------+----------+----------+
//	   1         2              1         <------- PW info length ------>

const gidName = "FEC 129 element"

// GIDFEC is the Generalized PWid FEC element, or FEC 129 (RFC 8077 6.2). A
// decoded one encodes to exactly the octets that it came from.
type GIDFEC struct {
	ControlWord bool   `json:"control_word"`
	PWType      PWType `json:"pw_type"`
	// GroupWildcard stands for all pseudowires of the message's PW Group ID
	// TLV. Such an element has no identifiers, so those below must be zero.
	GroupWildcard bool `json:"group_wildcard"`
	AGI           AGI  `json:"agi"`
	SAII          AII  `json:"saii"` // the source
	TAII          AII  `json:"taii"` // the target
}

// Reverse returns the element for the other direction, with SAII and TAII swapped.
func (f GIDFEC) Reverse() GIDFEC {
	f.SAII, f.TAII = f.TAII, f.SAII
	return f
}

// AppendTo appends the element to b. It is [ErrInvalid] if the PW type is, if
// the three TLVs take over 255 octets, or if a group wildcard has any.
func (f GIDFEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

// AppendBinary is the same as AppendTo.
func (f GIDFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (f GIDFEC) MarshalBinary() ([]byte, error) {
	return cloneResult(f.AppendTo(make([]byte, 0, wireBufSize)))
}

// appendTo takes a pointer: AppendTo then inlines, and callers copy f once, not twice.
func (f *GIDFEC) appendTo(b []byte) ([]byte, error) {
	// The usual case needs no call to size.
	if infoLen := f.identifiers().size(); infoLen <= maxInfoLen && f.PWType <= maxPWType && !f.GroupWildcard {
		b = appendFECHeader(b, FECGeneralized, f.ControlWord, f.PWType, infoLen)
		return f.identifiers().appendTo(b), nil
	}
	if _, err := f.size(); err != nil {
		return b, err
	}
	return appendFECHeader(b, FECGeneralized, f.ControlWord, f.PWType, 0), nil
}

// size returns the size on the wire, or why f does not encode.
func (f *GIDFEC) size() (int, error) {
	switch infoLen := f.identifiers().size(); {
	case f.PWType > maxPWType:
		return 0, f.PWType.check()
	case f.GroupWildcard && !f.identifiers().isZero():
		return 0, invalid(gidName, "a group wildcard cannot carry an AGI, SAII or TAII")
	case f.GroupWildcard:
		return fecHeader, nil
	case infoLen > maxInfoLen:
		return 0, overLimit("PW info length", infoLen, maxInfoLen)
	default:
		return fecHeader + infoLen, nil
	}
}

// Decode reads the element at the start of b and returns its size.
func (f *GIDFEC) Decode(b []byte) (n int, err error) { return f.decode(b, false) }

// UnmarshalBinary reads b, which must be exactly one element.
func (f *GIDFEC) UnmarshalBinary(b []byte) error {
	_, err := f.decode(b, true)
	return err
}

// decode checks every length before it writes, which spares it a copy of f.
func (f *GIDFEC) decode(b []byte, exact bool) (int, error) {
	n, ok := elementEnd(b, FECGeneralized, infoLenAt, fecHeader)
	if !ok {
		return 0, elementError(gidName, b, FECGeneralized, n)
	}
	info := b[fecHeader:n]
	if len(info) > 0 && !isThreeTLVs(info) {
		return 0, identifiersError(gidName, "PW info length", b[:n], fecHeader)
	}
	if exact && n < len(b) {
		return 0, trailing(gidName, n, len(b))
	}
	*f = GIDFEC{}
	f.ControlWord, f.PWType = readPWType(b[1:])
	f.GroupWildcard = len(info) == 0
	if !f.GroupWildcard {
		f.identifiers().fill(info)
	}
	return n, nil
}

// String returns text for logs, such as
// "fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2".
func (f GIDFEC) String() string { return string(f.appendText(make([]byte, 0, lineBufSize))) }

func (f *GIDFEC) appendText(b []byte) []byte {
	b = appendFECTextHeader(b, FECGeneralized, f.ControlWord, f.PWType)
	if f.GroupWildcard {
		return append(b, " group-wildcard"...)
	}
	return f.identifiers().appendText(b)
}
