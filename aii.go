package aii

import (
	"bytes"
	"cmp"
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
	s := scan(in)
	return finish(&s, "AII", s.aii())
}

func (s *scanner[T]) aii() AII {
	switch {
	case isDigit(s.peek()) && s.ahead(':'):
		return s.type2(false).AII()
	case isDigit(s.peek()):
		return s.type1().AII()
	case s.word("icc:"):
		return s.icc().aii()
	case s.word("short:"):
		return s.shortPrefix().aii()
	case s.word("long:"):
		return s.longPrefix().aii()
	}
	t, ok := s.raw()
	if !ok {
		s.expected("AII", `an unsigned number, an address, "icc:", "short:", "long:", "raw:" or "null"`)
	}
	return AII{t}
}

// Type returns the type octet.
func (a AII) Type() uint8 { return a.id.typ() }

// Value returns a copy of the value.
func (a AII) Value() []byte { return a.id.appendValue(nil) }

// IsNull reports whether a has length 0, whatever its type.
func (a AII) IsNull() bool { return a.id.len() == 0 }

// Compare returns -1, 0 or +1, ordering by type, then length, then value.
func (a AII) Compare(b AII) int {
	if c := bytes.Compare(a.id.head[:], b.id.head[:]); c != 0 || !a.id.isLong() {
		return c
	}
	return cmp.Compare(a.id.long, b.id.long)
}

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
func (a AII) String() string { return string(a.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. It never fails.
func (a AII) AppendText(b []byte) ([]byte, error) { return a.appendText(b), nil }

// UnmarshalText reads what [Parse] does.
func (a *AII) UnmarshalText(b []byte) error {
	v, err := parseAII(b)
	return store(a, v, err)
}
