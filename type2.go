package aii

import (
	"cmp"
	"math"
	"net/netip"

	"github.com/aii/aii/internal/printer"
)

// A Type 2 AII on the wire, with sizes in octets:
//
//	+--------+-----------+-----------+--------+-------+
//	| type 2 | length 12 | Global ID | prefix | AC ID |
//	+--------+-----------+-----------+--------+-------+
//	    1          1           4         4        4

const (
	type2Len     = 12
	type2NoACLen = 8 // in IANA's registry but not in RFC 5003: read, never written
)

// Type2 is a globally unique identifier that can be aggregated (RFC 5003 3.2).
type Type2 struct {
	GlobalID uint32 // the provider, usually by its AS number
	Prefix   uint32 // the PE, usually by its IPv4 loopback address
	ACID     uint32 // the attachment circuit on that PE
}

// Type2FromAddr returns the Type2 whose prefix is an IPv4 or IPv4-mapped address.
func Type2FromAddr(globalID uint32, loopback netip.Addr, acID uint32) (Type2, error) {
	prefix, err := ipv4Of("loopback", loopback)
	if err != nil {
		return Type2{}, err
	}
	return Type2{GlobalID: globalID, Prefix: prefix, ACID: acID}, nil
}

// ParseType2 reads "65000:192.0.2.1:100". The Global ID may be in asdot and the
// prefix a number. It also reads MPLS-TP's "65000::192.0.2.1::100", and Junos's
// "1::2" and "::1", whose missing fields are 0. [Parse] refuses those last
// two, as it could not tell them from IPv6 addresses.
func ParseType2(s string) (Type2, error) { return parseType2(s) }

func parseType2[T text](in T) (Type2, error) {
	s := newScanner(in)
	return finish(&s, "Type 2 AII", s.type2(true))
}

func (s *scanner[T]) type2(junos bool) (t Type2) {
	if junos && s.Peek() == ':' && s.Word("::") {
		return Type2{ACID: s.Number("AC ID", math.MaxUint32)}
	}
	t.GlobalID = s.globalID()
	s.Expect("prefix", ':')
	switch {
	case !s.Skip(':'):
		t.Prefix = s.Address("prefix")
		t.ACID = s.acID()
		return t
	case s.Ahead(':'):
		t.Prefix = s.Address("prefix")
		s.ExpectWord("AC ID", "::")
	case !junos:
		s.Fail("prefix", "missing; write Global ID:prefix:AC ID, or long:Global ID:address/length for IPv6")
	}
	t.ACID = s.Number("AC ID", math.MaxUint32)
	return t
}

// Type2 views a as a Type 2 AII, or says why it is none with [ErrKind].
// A value of 8 octets has AC ID 0.
func (a AII) Type2() (Type2, error) {
	if a.id.kind() != KindType2 {
		return Type2{}, a.id.kindError(KindType2)
	}
	return a.id.type2(), nil
}

// type2 relies on the zeros after the value for an absent AC ID.
func (t *tlv) type2() Type2 { return readType2(t.head[tlvHeader:]) }

// readType2 and appendValue are for the 12 octets alone, which other structures embed.

func readType2(b []byte) Type2 {
	return Type2{GlobalID: be.Uint32(b), Prefix: be.Uint32(b[4:]), ACID: be.Uint32(b[8:])}
}

func (t Type2) appendValue(b []byte) []byte {
	b = be.AppendUint32(b, t.GlobalID)
	b = be.AppendUint32(b, t.Prefix)
	return be.AppendUint32(b, t.ACID)
}

func isType2TLV(b []byte) bool {
	return len(b) == tlvHeader+type2Len && b[0] == codeType2 && b[1] == type2Len
}

// Addr returns the prefix as an IPv4 address.
func (t Type2) Addr() netip.Addr { return addrOf(t.Prefix) }

// Compare returns -1, 0 or +1 in the order of RFC 7267 4.2.2, where the
// greater end of a pseudowire signals first.
func (t Type2) Compare(u Type2) int {
	return cmp.Or(cmp.Compare(t.GlobalID, u.GlobalID), cmp.Compare(t.Prefix, u.Prefix), cmp.Compare(t.ACID, u.ACID))
}

// AII returns t encoded.
func (t Type2) AII() (a AII) {
	a.id.head[0], a.id.head[1] = codeType2, type2Len
	be.PutUint32(a.id.head[2:], t.GlobalID)
	be.PutUint32(a.id.head[6:], t.Prefix)
	be.PutUint32(a.id.head[10:], t.ACID)
	return a
}

// AppendTo appends the TLV to b. It never fails.
func (t Type2) AppendTo(b []byte) ([]byte, error) { return t.AII().AppendTo(b) }

// AppendBinary is the same as AppendTo.
func (t Type2) AppendBinary(b []byte) ([]byte, error) { return t.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (t Type2) MarshalBinary() ([]byte, error) {
	return cloneResult(t.AppendTo(make([]byte, 0, wireBufSize)))
}

// UnmarshalBinary reads b, which must be exactly one TLV of this format.
func (t *Type2) UnmarshalBinary(b []byte) error { return unmarshalFormat(t, b, AII.Type2) }

func (t Type2) appendText(b []byte) []byte {
	b = printer.Decimal(b, t.GlobalID)
	return appendCircuit(b, t.Prefix, t.ACID)
}

// String returns text such as "65000:192.0.2.1:100".
func (t Type2) String() string { return string(t.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. It never fails.
func (t Type2) AppendText(b []byte) ([]byte, error) { return t.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (t Type2) MarshalText() ([]byte, error) {
	return cloneResult(t.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [ParseType2] does.
func (t *Type2) UnmarshalText(b []byte) error {
	v, err := parseType2(b)
	return store(t, v, err)
}
