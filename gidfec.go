package aii

import "fmt"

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

// appendTo takes a pointer: AppendTo then inlines, and callers copy f once, not twice.
func (f *GIDFEC) appendTo(b []byte) ([]byte, error) {
	if err := f.PWType.check(); err != nil {
		return b, err
	}
	if f.GroupWildcard {
		if f.AGI != (AGI{}) || f.SAII != (AII{}) || f.TAII != (AII{}) {
			return b, invalid(gidName, "a group wildcard cannot carry an AGI, SAII or TAII")
		}
		return appendFECHeader(b, FECGeneralized, f.ControlWord, f.PWType, 0), nil
	}
	agi, saii, taii := &f.AGI.group, &f.SAII.id, &f.TAII.id
	agiSize, saiiSize, taiiSize := agi.size(), saii.size(), taii.size()
	infoLen := agiSize + saiiSize + taiiSize
	if infoLen > maxInfoLen {
		return b, overLimit("PW info length", infoLen, maxInfoLen)
	}
	b = appendFECHeader(b, FECGeneralized, f.ControlWord, f.PWType, infoLen)
	if at, end := len(b), len(b)+infoLen; end <= cap(b) && isSmall(agiSize) && isSmall(saiiSize) && isSmall(taiiSize) {
		// What each of the first two writes past its size, the next overwrites.
		b = b[:end]
		*(*[maxSmall]byte)(b[at:]) = [maxSmall]byte(agi.head[:])
		*(*[maxSmall]byte)(b[at+agiSize:]) = [maxSmall]byte(saii.head[:])
		copySmall(b[end-taiiSize:], taii.head[:taiiSize])
		return b, nil
	}
	return taii.appendTo(saii.appendTo(agi.appendTo(b))), nil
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
		return 0, notElement(gidName, b, FECGeneralized, n)
	}
	element := b[:n]
	saiiAt := tlvEnd(element, fecHeader)
	taiiAt := tlvEnd(element, saiiAt)
	wildcard := n == fecHeader
	if !wildcard && tlvEnd(element, taiiAt) != n {
		return 0, misfit(element)
	}
	if exact && n < len(b) {
		return 0, trailing(gidName, n, len(b))
	}
	*f = GIDFEC{}
	f.GroupWildcard = wildcard
	f.ControlWord, f.PWType = readPWType(element[1:])
	if wildcard {
		return n, nil
	}
	agi, saii, taii := element[fecHeader:saiiAt], element[saiiAt:taiiAt], element[taiiAt:]
	if isSmall(len(agi)) && isSmall(len(saii)) && isSmall(len(taii)) {
		copySmall(f.AGI.group.head[:], agi)
		copySmall(f.SAII.id.head[:], saii)
		copySmall(f.TAII.id.head[:], taii)
	} else {
		f.AGI.group.fill(agi)
		f.SAII.id.fill(saii)
		f.TAII.id.fill(taii)
	}
	return n, nil
}

// misfit explains why three TLVs do not fill the element exactly.
func misfit(element []byte) error {
	at := fecHeader
	for _, field := range [...]string{"AGI", "SAII", "TAII"} {
		end := tlvEnd(element, at)
		if end > len(element) {
			return overrun(field, element, at, end)
		}
		at = end
	}
	return &Error{ErrMalformed, gidName, at, "the PW info length covers " + octets(len(element)-at) + " after the TAII"}
}

// overrun reports a field from at to end that does not fit in its element.
func overrun(field string, element []byte, at, end int) error {
	if at+tlvHeader > len(element) {
		return &Error{ErrMalformed, field, at, "the element ends before its type and length"}
	}
	return &Error{ErrMalformed, field, at, fmt.Sprintf("length %d runs %s past the element", element[at+1], octets(end-len(element)))}
}

// String returns text for logs, such as
// "fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2".
func (f GIDFEC) String() string { return string(f.appendText(make([]byte, 0, lineRoom))) }

func (f *GIDFEC) appendText(b []byte) []byte {
	b = appendFECTitle(b, FECGeneralized, f.ControlWord, f.PWType)
	if f.GroupWildcard {
		return append(b, " group-wildcard"...)
	}
	b = f.AGI.appendText(append(b, " agi="...))
	b = f.SAII.appendText(append(b, " saii="...))
	return f.TAII.appendText(append(b, " taii="...))
}
