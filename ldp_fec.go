package aii

import (
	"fmt"
	"math"

	"github.com/aii/aii/internal/scan"
)

const fecName = "FEC element"

// FEC holds any FEC element that a pseudowire message can carry: a [GIDFEC], a [PWidFEC],
// a [TypedWildcard] or the result of [WildcardFEC]. The zero value holds no element, and
// cannot be encoded.
type FEC struct {
	typ           uint8
	wildcardOf    uint8 // a typed wildcard's FEC type
	groupID, pwID uint32
	// gid holds a FEC 129, and the fields that the other elements share with it. A FEC 128
	// stores its interface parameters in gid.AGI, which keeps a Message small and cheap to
	// copy.
	gid GIDFEC
}

// FEC converts f to a [FEC].
func (f GIDFEC) FEC() FEC { return FEC{typ: FECGeneralized, gid: f} }

// FEC converts f to a [FEC].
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

// FEC converts w to a [FEC].
func (w TypedWildcard) FEC() FEC {
	return FEC{typ: FECTypedWildcard, wildcardOf: w.FECType, gid: GIDFEC{PWType: w.PWType}}
}

// WildcardFEC returns the Wildcard FEC element, which stands for every FEC, including
// those that are not pseudowires (RFC 5036 3.4.1).
func WildcardFEC() FEC { return FEC{typ: FECWildcard} }

// Type returns the type of the element, such as [FECPWid], or 0 if f is the zero value.
func (f FEC) Type() uint8 { return f.typ }

// Generalized returns the FEC 129 element in f, and reports whether f holds one.
func (f FEC) Generalized() (GIDFEC, bool) {
	if f.typ != FECGeneralized {
		return GIDFEC{}, false
	}
	return f.gid, true
}

// PWid returns the FEC 128 element in f, and reports whether f holds one.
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

// TypedWildcard returns the typed wildcard in f, and reports whether f holds one.
func (f FEC) TypedWildcard() (TypedWildcard, bool) {
	if f.typ != FECTypedWildcard {
		return TypedWildcard{}, false
	}
	return f.typed(), true
}

func (f *FEC) typed() TypedWildcard { return TypedWildcard{f.wildcardOf, f.gid.PWType} }

// PWType returns the PW type, or 0 if f has none.
func (f FEC) PWType() PWType { return f.gid.PWType }

// ControlWord reports whether f is a FEC 128 or FEC 129 with the C bit set, which asks for
// a control word.
func (f FEC) ControlWord() bool { return f.gid.ControlWord }

// WithControlWord returns a copy of f with the C bit set to c. It returns f unchanged if f
// is neither a FEC 128 nor a FEC 129.
func (f FEC) WithControlWord(c bool) FEC {
	f.gid.ControlWord = c && isPWFEC(f.typ)
	return f
}

// Reverse returns the element for the other direction of the pseudowire. It swaps the SAII
// and TAII of a FEC 129, and returns any other element unchanged.
func (f FEC) Reverse() FEC {
	f.gid = f.gid.Reverse()
	return f
}

// isSinglePW reports whether f names exactly one pseudowire.
func (f *FEC) isSinglePW() bool { return isPWFEC(f.typ) && !f.gid.GroupWildcard }

// Key returns a FEC that identifies one direction of one pseudowire, for use as a map key.
// It clears the fields that can differ between messages about that pseudowire: the C bit,
// the group ID and the interface parameters.
//
// The key of a FEC 128 has its PW type and PW ID. The key of a FEC 129 has its AGI, SAII
// and TAII, normalised as by [NewEndpoint]. It omits the PW type, which RFC 4863 allows to
// differ. The key of a wildcard is the wildcard itself.
func (f FEC) Key() FEC {
	switch {
	case !f.isSinglePW():
		return f
	case f.typ == FECPWid:
		return PWidFEC{PWType: f.gid.PWType, PWID: f.pwID}.FEC()
	}
	return GIDFEC{AGI: f.gid.AGI.normalized(), SAII: f.gid.SAII.normalized(), TAII: f.gid.TAII.normalized()}.FEC()
}

// hasSameKey reports whether f.Key() == g.Key(), without building the keys. Both elements
// must have the same type, and each must name one pseudowire.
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

// withoutParams returns f without a FEC 128's interface parameters, for use in a message
// other than a mapping.
func (f FEC) withoutParams() FEC {
	if f.typ == FECPWid {
		f.gid.AGI = AGI{}
	}
	return f
}

// size returns the encoded size of f, or an error if f cannot be encoded.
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

// AppendTo appends the element to b, without the header of a FEC TLV, and returns the
// extended buffer. It returns an error wrapping [ErrInvalid] if f is the zero value, or if
// the AppendTo method of the element's type rejects the element.
func (f FEC) AppendTo(b []byte) ([]byte, error) { return f.appendTo(b) }

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (f FEC) AppendBinary(b []byte) ([]byte, error) { return f.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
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

// Decode reads one element from the start of b, and returns the number of octets read. It
// returns an error wrapping [ErrUnknownFEC] if a FEC cannot hold the element, as is the
// case for an IP prefix. The other errors are those of the element's Decode method.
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

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. It is like Decode, but
// the input must be exactly one element.
func (f *FEC) UnmarshalBinary(b []byte) error {
	var v FEC
	n, err := v.Decode(b)
	return store(f, v, rejectTrailing(fecName, b, n, err))
}

// ParseFEC parses s as a FEC element, in the form that [FEC.String] returns:
//
//	fec129 ethernet cw agi=65000:100 saii=192.0.2.1 taii=192.0.2.2
//	fec129 ethernet group-wildcard
//	fec128 ethernet cw group=7 id=42 mtu=1500
//	fec128 ethernet group=7 group-wildcard
//	typed-wildcard fec129 ethernet
//	wildcard
//
// A null AGI and a group ID of 0 may be omitted. ParseFEC returns an error wrapping
// [ErrSyntax] if s has another form, or if the element could not be encoded.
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

// String returns the text form of f, which [ParseFEC] describes. It returns "invalid FEC"
// for the zero value.
func (f FEC) String() string { return string(f.appendText(make([]byte, 0, lineBufSize))) }

// Equal reports whether f == g. It exists for packages such as go-cmp.
func (f FEC) Equal(g FEC) bool { return f == g }

// IsZero reports whether f is the zero value, which holds no element.
func (f FEC) IsZero() bool { return f == FEC{} }

// AppendText implements [encoding.TextAppender]. It appends the same text as String
// returns. It returns an error wrapping [ErrInvalid] if [FEC.AppendTo] would.
func (f FEC) AppendText(b []byte) ([]byte, error) {
	if _, err := f.size(); err != nil {
		return b, err
	}
	return f.appendText(b), nil
}

// MarshalText implements [encoding.TextMarshaler]. It returns the same text and errors
// as AppendText.
func (f FEC) MarshalText() ([]byte, error) {
	return cloneResult(f.AppendText(make([]byte, 0, lineBufSize)))
}

// UnmarshalText implements [encoding.TextUnmarshaler]. It accepts the same text as
// [ParseFEC].
func (f *FEC) UnmarshalText(b []byte) error {
	v, err := parseFEC(b)
	return store(f, v, err)
}
