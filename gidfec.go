package aii

// A FEC 129 element on the wire, with sizes in octets:
//
//	+------+------------+----------------+---------+----------+----------+
//	| 0x81 | C, PW type | PW info length | AGI TLV | SAII TLV | TAII TLV |
//	+------+------------+----------------+---------+----------+----------+
//	   1         2              1         <------- PW info length ------>

const gidName = "FEC 129 element"

// GIDFEC is the Generalized PWid FEC element, known as FEC 129 (RFC 8077 6.2). It names a
// pseudowire by the identifiers of its two ends. A decoded GIDFEC encodes to exactly the
// octets that it was decoded from.
type GIDFEC struct {
	// ControlWord is the C bit, with which the sender asks for a control word on each
	// packet.
	ControlWord bool `json:"control_word"`
	// PWType says what the pseudowire carries.
	PWType PWType `json:"pw_type"`
	// GroupWildcard makes the element stand for all pseudowires in the group that
	// [Message.GroupID] names. If it is set, AGI, SAII and TAII must be zero.
	GroupWildcard bool `json:"group_wildcard"`
	// AGI names the group that both ends belong to. It is often null.
	AGI AGI `json:"agi"`
	// SAII is the source AII, which names the end that advertises the mapping.
	SAII AII `json:"saii"`
	// TAII is the target AII, which names the other end.
	TAII AII `json:"taii"`
}

// Reverse returns the element for the other direction, with SAII and TAII swapped.
func (f GIDFEC) Reverse() GIDFEC {
	f.SAII, f.TAII = f.TAII, f.SAII
	return f
}

// AppendTo appends the encoding of f to b, and returns the extended buffer. It returns an
// error wrapping [ErrInvalid] if PWType is above 0x7fff, if the AGI, SAII and TAII
// together exceed 255 octets with their types and lengths, or if GroupWildcard is set and
// any of the three is non-zero.
func (f GIDFEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (f GIDFEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (f GIDFEC) MarshalBinary() ([]byte, error) {
	return cloneResult(f.AppendTo(make([]byte, 0, wireBufSize)))
}

// appendTo takes a pointer so that AppendTo can be inlined, which saves a copy of f.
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

// size returns the encoded size of f, or an error if f cannot be encoded.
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

// Decode reads one FEC 129 element from the start of b, and returns the number of octets
// read. It returns an error wrapping [ErrUnknownFEC] if b starts with another type of
// element, [ErrTruncated] if b ends before the element does, or [ErrMalformed] if the AGI,
// SAII and TAII do not fill the element exactly.
func (f *GIDFEC) Decode(b []byte) (n int, err error) { return f.decode(b, false) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one element.
func (f *GIDFEC) UnmarshalBinary(b []byte) error {
	_, err := f.decode(b, true)
	return err
}

// decode checks every length before it writes to f, so that it needs no temporary copy. If
// exact is true, no octets may follow the element.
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

// String returns a description of f for logs, such as
// "fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2".
func (f GIDFEC) String() string { return string(f.appendText(make([]byte, 0, lineBufSize))) }

func (f *GIDFEC) appendText(b []byte) []byte {
	b = appendFECTextHeader(b, FECGeneralized, f.ControlWord, f.PWType)
	if f.GroupWildcard {
		return append(b, " group-wildcard"...)
	}
	return f.identifiers().appendText(b)
}
