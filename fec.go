package aii

import "fmt"

const fecName = "FEC element"

// FEC is any element that a pseudowire message carries: a [GIDFEC], a
// [PWidFEC], a [TypedWildcard] or the wildcard for all FECs. The zero value is
// no element, and does not encode.
type FEC struct {
	typ           uint8
	wildcardOf    uint8 // a typed wildcard's FEC type
	groupID, pwID uint32
	// gid has a FEC 129, and the fields that the others share with it. A FEC 128
	// keeps its parameters in the AGI's place, as each Message copies all this.
	gid GIDFEC
}

// FEC returns f as a [FEC].
func (f GIDFEC) FEC() FEC { return FEC{typ: FECGeneralized, gid: f} }

// FEC returns f as a [FEC].
func (f PWidFEC) FEC() FEC {
	return FEC{typ: FECPWid, groupID: f.GroupID, pwID: f.PWID,
		gid: GIDFEC{ControlWord: f.ControlWord, PWType: f.PWType, GroupWildcard: f.GroupWildcard, AGI: AGI{group: f.Params.row}}}
}

// FEC returns w as a [FEC].
func (w TypedWildcard) FEC() FEC {
	return FEC{typ: FECTypedWildcard, wildcardOf: w.FECType, gid: GIDFEC{PWType: w.PWType}}
}

// WildcardFEC returns the element for every FEC, of pseudowires or not (RFC 5036 3.4.1).
func WildcardFEC() FEC { return FEC{typ: FECWildcard} }

// Type returns the element's first octet, such as [FECPWid], or 0 for the zero value.
func (f FEC) Type() uint8 { return f.typ }

// Generalized returns the FEC 129 element, if f is one.
func (f FEC) Generalized() (GIDFEC, bool) {
	if f.typ != FECGeneralized {
		return GIDFEC{}, false
	}
	return f.gid, true
}

// PWid returns the FEC 128 element, if f is one.
func (f FEC) PWid() (PWidFEC, bool) {
	if f.typ != FECPWid {
		return PWidFEC{}, false
	}
	return f.pwid(), true
}

func (f *FEC) pwid() PWidFEC {
	return PWidFEC{f.gid.ControlWord, f.gid.PWType, f.gid.GroupWildcard, f.groupID, f.pwID, InterfaceParams{f.gid.AGI.group}}
}

// TypedWildcard returns the typed wildcard, if f is one.
func (f FEC) TypedWildcard() (TypedWildcard, bool) {
	if f.typ != FECTypedWildcard {
		return TypedWildcard{}, false
	}
	return f.typed(), true
}

func (f *FEC) typed() TypedWildcard { return TypedWildcard{f.wildcardOf, f.gid.PWType} }

// PWType returns the PW type, or 0 if f has none.
func (f FEC) PWType() PWType { return f.gid.PWType }

// ControlWord returns the C bit, or false if f has none.
func (f FEC) ControlWord() bool { return f.gid.ControlWord }

// WithControlWord returns f with this C bit, if it has one.
func (f FEC) WithControlWord(c bool) FEC {
	f.gid.ControlWord = c && isPWFEC(f.typ)
	return f
}

// Reverse returns the element for the other direction. Only a FEC 129 differs.
func (f FEC) Reverse() FEC {
	f.gid = f.gid.Reverse()
	return f
}

// namesOne reports whether f names one pseudowire.
func (f *FEC) namesOne() bool { return isPWFEC(f.typ) && !f.gid.GroupWildcard }

// Key returns what stays the same in all messages about one direction of one
// pseudowire, for use as a map key. Peers change the C bit and the group ID, and
// only a mapping has parameters.
//
// A FEC 128 keeps its PW type and PW ID. A FEC 129 keeps its ends, normalised as
// in an [Endpoint], but not its PW type, which RFC 4863 lets differ. A wildcard
// is its own key.
func (f FEC) Key() FEC {
	switch {
	case !f.namesOne():
		return f
	case f.typ == FECPWid:
		return PWidFEC{PWType: f.gid.PWType, PWID: f.pwID}.FEC()
	}
	return GIDFEC{AGI: f.gid.AGI.normal(), SAII: f.gid.SAII.normal(), TAII: f.gid.TAII.normal()}.FEC()
}

// hasKeyOf is f.Key() == g.Key() for two of one type that each name a pseudowire, without building the keys.
func (f *FEC) hasKeyOf(g *FEC) bool {
	if f.typ == FECPWid {
		return f.pwID == g.pwID && f.gid.PWType == g.gid.PWType
	}
	a, b := &f.gid, &g.gid
	return areAlike(&a.TAII, &b.TAII) && areAlike(&a.SAII, &b.SAII) && (a.AGI == b.AGI || a.AGI.IsNull() && b.AGI.IsNull())
}

// withoutParams returns f as it stands in any message but a mapping.
func (f FEC) withoutParams() FEC {
	if f.typ == FECPWid {
		f.gid.AGI = AGI{}
	}
	return f
}

// size returns the size on the wire, or why f does not encode.
func (f *FEC) size() (int, error) {
	switch f.typ {
	case FECGeneralized:
		return f.gid.size()
	case FECPWid:
		v := f.pwid()
		return v.size()
	case FECTypedWildcard:
		return typedHeader + typedLen, f.typed().check()
	case FECWildcard:
		return 1, nil
	}
	return 0, invalid(fecName, "the zero FEC is no element")
}

// AppendTo appends the element to b, with no TLV header. An element that its own
// AppendTo refuses is [ErrInvalid], as is the zero value.
func (f FEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

func (f *FEC) appendTo(b []byte) ([]byte, error) {
	switch f.typ {
	case FECGeneralized:
		return f.gid.appendTo(b)
	case FECPWid:
		return f.pwid().AppendTo(b)
	case FECTypedWildcard:
		return f.typed().AppendTo(b)
	case FECWildcard:
		return append(b, FECWildcard), nil
	}
	_, err := f.size()
	return b, err
}

// Decode reads the element at the start of b and returns its size. An element
// that is not about pseudowires, such as a prefix, is [ErrUnknownFEC].
func (f *FEC) Decode(b []byte) (n int, err error) {
	if len(b) == 0 {
		return 0, truncated(fecName, 0, 1, 0)
	}
	switch b[0] {
	case FECGeneralized:
		var v GIDFEC
		n, err = v.Decode(b)
		return n, store(f, v.FEC(), err)
	case FECPWid:
		var v PWidFEC
		n, err = v.Decode(b)
		return n, store(f, v.FEC(), err)
	case FECTypedWildcard:
		var v TypedWildcard
		n, err = v.Decode(b)
		return n, store(f, v.FEC(), err)
	case FECWildcard:
		*f = WildcardFEC()
		return 1, nil
	}
	return 0, &Error{ErrUnknownFEC, "FEC element type", 0, fmt.Sprintf("0x%02x is not about pseudowires, as 0x01, 0x05, 0x80 and 0x81 are", b[0])}
}

// UnmarshalBinary reads b, which must be exactly one element.
func (f *FEC) UnmarshalBinary(b []byte) error {
	var v FEC
	n, err := v.Decode(b)
	return store(f, v, whole(fecName, b, n, err))
}
