package aii

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"

	"github.com/aii/aii/internal/scan"
)

// An AII on the wire (RFC 8077 6.2.2), with sizes in octets:
//
//	+------+--------+-----------------+
//	| type | length | value           |
//	+------+--------+-----------------+
//	   1       1      length, 0 to 255

// AII is an Attachment Individual Identifier of any type, kept octet for
// octet. Two are == exactly when type, length and value agree, which is
// identity by RFC 8077 6.2.2. The zero value is the null AII: type 0, length 0.
type AII struct{ id tlv }

// New returns the AII with this type and a copy of value, of up to 255 octets.
func New(typ uint8, value []byte) (AII, error) {
	t, err := newTLV("AII", typ, value)
	return AII{t}, err
}

// Parse reads an AII in one of these forms:
//
//	192.0.2.1                  see ParseType1
//	65000:192.0.2.1:100        see ParseType2
//	icc:USACME:192.0.2.1:100   see ParseType3ICC
//	short:2:192.0.2.0/24       see ParseShortPrefix
//	long:3:0x20010db8/32       see ParseLongPrefix
//	null, null:1               length 0, with type 0 or the type given
//	raw:200:c0ffee             any type, and the value in hex
func Parse(s string) (AII, error) { return parseAII(s) }

// MustParse is like [Parse] but panics on an error. It is for constants and tests.
func MustParse(s string) AII { return must(Parse(s)) }

func parseAII[T text](in T) (AII, error) {
	s := newScanner(in)
	return finish(&s, "AII", s.aii())
}

func (s *scanner[T]) aii() AII {
	switch {
	case scan.IsDigit(s.Peek()) && s.Ahead(':'):
		return s.type2(false).AII()
	case scan.IsDigit(s.Peek()):
		return s.type1().AII()
	case s.Word("icc:"):
		return s.icc().aii()
	case s.Word("short:"):
		return s.shortPrefix().aii()
	case s.Word("long:"):
		return s.longPrefix().aii()
	}
	t, ok := s.raw()
	if !ok {
		s.Expected("AII", `an unsigned number, an address, "icc:", "short:", "long:", "raw:" or "null"`)
	}
	return AII{t}
}

// Type returns the type octet.
func (a AII) Type() uint8 { return a.id.typ() }

// Value returns a copy of the value.
func (a AII) Value() []byte { return a.id.appendValue(nil) }

// IsNull reports whether a has length 0, whatever its type.
func (a AII) IsNull() bool { return a.id.len() == 0 }

// IsZero reports whether a is the zero value. A null AII of any type but 0 is not.
func (a AII) IsZero() bool { return a == AII{} }

// Compare returns -1, 0 or +1, ordering by type, then length, then value.
func (a AII) Compare(b AII) int {
	if c := bytes.Compare(a.id.head[:], b.id.head[:]); c != 0 || !a.id.isLong() {
		return c
	}
	return cmp.Compare(a.id.long, b.id.long)
}

// Equal is ==, for packages such as go-cmp.
func (a AII) Equal(b AII) bool { return a == b }

// Kind returns the kind whose view succeeds. At most one does.
func (a AII) Kind() Kind { return a.id.kind() }

// canonical returns a as its view would encode it, or a if it has no view.
func (a AII) canonical() AII {
	switch a.id.kind() {
	case KindType2:
		return a.id.type2().AII()
	case KindType3ICC:
		return a.id.icc().aii()
	case KindShortPrefix:
		return a.id.shortPrefix().aii()
	case KindLongPrefix:
		return a.id.longPrefix().aii()
	}
	return a
}

// AppendTo appends the TLV to b. It never fails.
func (a AII) AppendTo(b []byte) ([]byte, error) { return a.id.appendTo(b), nil }

// AppendBinary is the same as AppendTo.
func (a AII) AppendBinary(b []byte) ([]byte, error) { return a.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (a AII) MarshalBinary() ([]byte, error) {
	return cloneResult(a.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads the TLV at the start of b and returns its size.
func (a *AII) Decode(b []byte) (n int, err error) { return a.id.decode("AII", b) }

// UnmarshalBinary reads b, which must be exactly one TLV.
func (a *AII) UnmarshalBinary(b []byte) error { return a.id.unmarshal("AII", b) }

func (a AII) appendText(b []byte) []byte {
	// A view's text would lose whatever the view drops.
	if a.canonical() == a {
		switch a.id.kind() {
		case KindType1:
			return a.id.type1().appendText(b)
		case KindType2:
			return a.id.type2().appendText(b)
		case KindType3ICC:
			return a.id.icc().appendText(b)
		case KindShortPrefix:
			return a.id.shortPrefix().appendText(b)
		case KindLongPrefix:
			return a.id.longPrefix().appendText(b)
		}
	}
	return a.id.appendRaw(b)
}

// String returns text from which [Parse] gives a back, octet for octet.
func (a AII) String() string { return string(a.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. It never fails.
func (a AII) AppendText(b []byte) ([]byte, error) { return a.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (a AII) MarshalText() ([]byte, error) {
	return cloneResult(a.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [Parse] does.
func (a *AII) UnmarshalText(b []byte) error {
	v, err := parseAII(b)
	return store(a, v, err)
}

// Kind says which view an [AII] has.
type Kind uint8

// The kinds. An AII of the first two has no view.
const (
	KindNull   Kind = iota // length 0, of any type
	KindOpaque             // none of the five formats
	KindType1
	KindType2
	KindType3ICC
	KindShortPrefix
	KindLongPrefix
)

// The type codes. Each draft format shares its code with one of IANA's.
const (
	codeType1, codeShortPrefix = 1, 1
	codeType2, codeLongPrefix  = 2, 2
	codeICC                    = 3
)

// formats has what an error needs to say of each kind.
var formats = [...]struct {
	name     string
	code     uint8
	lengths  string
	draftLen int // the length that the draft states by mistake
}{
	KindNull:        {name: "null"},
	KindOpaque:      {name: "opaque"},
	KindType1:       {name: "Type 1", code: codeType1, lengths: "4", draftLen: -1},
	KindType2:       {name: "Type 2", code: codeType2, lengths: "12 (or 8 without an AC ID)", draftLen: -1},
	KindType3ICC:    {name: "ICC", code: codeICC, lengths: "16", draftLen: 14},
	KindShortPrefix: {name: "Short Prefix", code: codeShortPrefix, lengths: "10 (or 14 with an AC ID)", draftLen: 9},
	KindLongPrefix:  {name: "Long Prefix", code: codeLongPrefix, lengths: "38", draftLen: -1},
}

// String returns the format's name, such as "Type 2".
func (k Kind) String() string {
	if int(k) < len(formats) {
		return formats[k].name
	}
	return "Kind(" + strconv.Itoa(int(k)) + ")"
}

// shape returns the kind that the type and length suggest.
func (t *tlv) kindByLength() Kind {
	switch typ, n := t.typ(), t.len(); {
	case typ == codeType2 && (n == type2Len || n == type2NoACLen):
		return KindType2
	case typ == codeType1 && n == type1Len:
		return KindType1
	case typ == codeICC && n == iccLen:
		return KindType3ICC
	case typ == codeShortPrefix && (n == shortLen || n == shortNoACLen):
		return KindShortPrefix
	case typ == codeLongPrefix && n == longLen:
		return KindLongPrefix
	case n == 0:
		return KindNull
	}
	return KindOpaque
}

// kind returns the shape, if the fields are valid for it.
func (t *tlv) kind() Kind {
	switch k := t.kindByLength(); {
	case k == KindShortPrefix && t.head[prefixLenAt] > shortBits:
		return KindOpaque
	case k == KindType3ICC && !t.operator().isValid():
		return KindOpaque
	default:
		return k
	}
}

// kindError explains why t is not of kind k.
func (t *tlv) kindError(k Kind) error {
	f := formats[k]
	switch {
	case t.typ() != f.code:
		return wrongKind("AII type", 0, fmt.Sprintf("%s has type %d, not %d", f.name, f.code, t.typ()))
	case t.kindByLength() != k:
		cause := fmt.Sprintf("%s has length %s, not %d", f.name, f.lengths, t.len())
		if t.len() == f.draftLen {
			cause += fmt.Sprintf("; the draft says %d, but its fields do not fit in that", f.draftLen)
		}
		return wrongKind("AII length", 1, cause)
	case k == KindShortPrefix:
		detail := fmt.Sprintf("a Short Prefix has at most 32 bits, not %d", t.head[prefixLenAt])
		return wrongKind("prefix length", prefixLenAt, detail)
	}
	return wrongKind("operator ID", tlvHeader, t.operator().invalidReason())
}
