package aii

import (
	"fmt"
	"math"

	"github.com/aii/aii/internal/scan"
)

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
	return FEC{
		typ:     FECPWid,
		groupID: f.GroupID,
		pwID:    f.PWID,
		gid: GIDFEC{
			ControlWord:   f.ControlWord,
			PWType:        f.PWType,
			GroupWildcard: f.GroupWildcard,
			AGI:           AGI{group: f.Params.subTLVs},
		},
	}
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
	return PWidFEC{
		ControlWord:   f.gid.ControlWord,
		PWType:        f.gid.PWType,
		GroupWildcard: f.gid.GroupWildcard,
		GroupID:       f.groupID,
		PWID:          f.pwID,
		Params:        InterfaceParams{f.gid.AGI.group},
	}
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

// isSinglePW reports whether f names one pseudowire.
func (f *FEC) isSinglePW() bool { return isPWFEC(f.typ) && !f.gid.GroupWildcard }

// Key returns what stays the same in all messages about one direction of one
// pseudowire, for use as a map key. Peers change the C bit and the group ID, and
// only a mapping has parameters.
//
// A FEC 128 keeps its PW type and PW ID. A FEC 129 keeps its ends, normalised as
// in an [Endpoint], but not its PW type, which RFC 4863 lets differ. A wildcard
// is its own key.
func (f FEC) Key() FEC {
	switch {
	case !f.isSinglePW():
		return f
	case f.typ == FECPWid:
		return PWidFEC{PWType: f.gid.PWType, PWID: f.pwID}.FEC()
	}
	return GIDFEC{AGI: f.gid.AGI.normalized(), SAII: f.gid.SAII.normalized(), TAII: f.gid.TAII.normalized()}.FEC()
}

// hasSameKey is f.Key() == g.Key() for two of one type that each name a pseudowire, without building the keys.
func (f *FEC) hasSameKey(g *FEC) bool {
	if f.typ == FECPWid {
		return f.pwID == g.pwID && f.gid.PWType == g.gid.PWType
	}
	a, b := &f.gid, &g.gid
	if !equalNormalized(&a.TAII, &b.TAII) || !equalNormalized(&a.SAII, &b.SAII) {
		return false
	}
	return a.AGI == b.AGI || a.AGI.IsNull() && b.AGI.IsNull()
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

// AppendBinary is the same as AppendTo.
func (f FEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (f FEC) MarshalBinary() ([]byte, error) {
	return cloneResult(f.AppendTo(make([]byte, 0, wireBufSize)))
}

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
	detail := fmt.Sprintf("0x%02x is not about pseudowires, as 0x01, 0x05, 0x80 and 0x81 are", b[0])
	return 0, &Error{Err: ErrUnknownFEC, Field: "FEC element type", Detail: detail}
}

// UnmarshalBinary reads b, which must be exactly one element.
func (f *FEC) UnmarshalBinary(b []byte) error {
	var v FEC
	n, err := v.Decode(b)
	return store(f, v, rejectTrailing(fecName, b, n, err))
}

// ParseFEC reads what the elements' String methods print:
//
//	fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2
//	fec129 ethernet group-wildcard
//	fec128 ethernet cw group=7 id=42 mtu=1500
//	fec128 ethernet group=7 group-wildcard
//	typed-wildcard fec129 ethernet
//	wildcard
//
// A null AGI and group 0 may be left out. An element that would not encode is refused.
func ParseFEC(s string) (FEC, error) { return parseFEC(s) }

func parseFEC[T text](in T) (FEC, error) {
	s := newScanner(in)
	f := s.fec()
	if _, err := f.size(); err != nil {
		s.Fail(scan.WholeText, err.Error())
	}
	return finish(&s, fecName, f)
}

func (s *scanner[T]) fec() FEC {
	switch {
	case s.Word("fec129"):
		return s.fec129().FEC()
	case s.Word("fec128"):
		return s.fec128().FEC()
	case s.Name("typed-wildcard"):
		w := TypedWildcard{FECType: FECPWid}
		switch {
		case s.Next("fec129"):
			w.FECType = FECGeneralized
		case !s.Next("fec128"):
			s.Expected("FEC type", `" fec128" or " fec129"`)
		}
		w.PWType = s.nextPWType()
		return w.FEC()
	case !s.Word(wildcardName):
		s.Expected(scan.WholeText, `"fec128", "fec129", "typed-wildcard" or "wildcard"`)
	}
	return WildcardFEC()
}

func (s *scanner[T]) nextPWType() PWType {
	if !s.Space() {
		s.Expected("PW type", "a space")
	}
	return s.pwType(false)
}

func (s *scanner[T]) fec129() GIDFEC {
	f := GIDFEC{PWType: s.nextPWType(), ControlWord: s.Next("cw"), GroupWildcard: s.Next("group-wildcard")}
	if f.GroupWildcard {
		return f
	}
	if s.Next("agi=") {
		f.AGI = s.agiWord()
	}
	s.Key("SAII", "saii=")
	f.SAII = s.aiiWord()
	s.Key("TAII", "taii=")
	f.TAII = s.aiiWord()
	return f
}

func (s *scanner[T]) fec128() PWidFEC {
	f := PWidFEC{PWType: s.nextPWType(), ControlWord: s.Next("cw")}
	if s.Next("group=") {
		f.GroupID = s.Number("group ID", math.MaxUint32)
	}
	f.GroupWildcard = s.Next("group-wildcard")
	if f.GroupWildcard {
		return f
	}
	s.Key("PW ID", "id=")
	f.PWID = s.Number("PW ID", math.MaxUint32)
	if s.Space() {
		f.Params = s.params()
	}
	return f
}

func (f *FEC) appendText(b []byte) []byte {
	switch f.typ {
	case FECGeneralized:
		return f.gid.appendText(b)
	case FECPWid:
		return f.pwid().appendText(b)
	case FECTypedWildcard:
		return f.typed().appendText(b)
	case FECWildcard:
		return append(b, wildcardName...)
	}
	return append(b, "invalid FEC"...)
}

// String returns the element's own text, "wildcard" or "invalid FEC".
func (f FEC) String() string { return string(f.appendText(make([]byte, 0, lineBufSize))) }

// Equal is ==, for packages such as go-cmp.
func (f FEC) Equal(g FEC) bool { return f == g }

// IsZero reports whether f is the zero value, which holds no element.
func (f FEC) IsZero() bool { return f == FEC{} }

// AppendText appends the text of String to b. What does not encode is [ErrInvalid].
func (f FEC) AppendText(b []byte) ([]byte, error) {
	if _, err := f.size(); err != nil {
		return b, err
	}
	return f.appendText(b), nil
}

// MarshalText returns what AppendText appends.
func (f FEC) MarshalText() ([]byte, error) {
	return cloneResult(f.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText reads what [ParseFEC] does.
func (f *FEC) UnmarshalText(b []byte) error {
	v, err := parseFEC(b)
	return store(f, v, err)
}
