package aii

import "fmt"

// An AGI has a type, a length and a value, as an AII does. This is its only assigned type,
// with sizes in octets:
//
//	+--------+----------+----------------+---------------+-----------------------+
//	| type 1 | length 8 | community type | sub-type 0x0A | administrator, number |
//	+--------+----------+----------------+---------------+-----------------------+
//	    1         1        1: 0, 1 or 2          1                   6
//
// The community type selects the same three layouts as an RD's type does.

const (
	agiType1       = 1
	subTypeL2VPNID = 0x0A
)

// AGI is an Attachment Group Identifier of any type (RFC 8077 6.2.2). It names a group
// that both ends of a pseudowire belong to, such as a virtual private LAN service (VPLS).
// It holds the identifier's octets exactly as they were given. The zero value is the null
// AGI, with type 0 and length 0.
type AGI struct {
	// This padding aligns the octets of a GIDFEC's AGI and TAII to 16 bytes. A GIDFEC is
	// copied in 16-byte blocks, and a read that spans two recently written blocks stalls
	// the CPU.
	_     [8]byte
	group tlv
}

// NewAGI returns the AGI with the given type and a copy of value. It returns an error
// wrapping [ErrInvalid] if value is longer than 255 octets.
func NewAGI(typ uint8, value []byte) (AGI, error) {
	t, err := newTLV("AGI", typ, value)
	return AGI{group: t}, err
}

// AGIFromCommunity returns the AGI for a BGP L2VPN Identifier extended community (RFC 6074
// 3.2.3). It returns an error wrapping [ErrKind] unless the community's type is 0x000A,
// 0x010A or 0x020A. The last is the form for a four-octet autonomous system number, and
// IANA has not assigned it.
func AGIFromCommunity(c [8]byte) (AGI, error) {
	if !isL2VPNID(c) {
		detail := fmt.Sprintf("0x%04x is not an L2VPN Identifier: 0x000a, 0x010a or 0x020a", be.Uint16(c[:]))
		return AGI{}, wrongKind("community type", 0, detail)
	}
	return agiOf(c), nil
}

func isL2VPNID(c [8]byte) bool { return c[0] <= rdAS4 && c[1] == subTypeL2VPNID }

func agiOf(v [8]byte) AGI { return AGI{group: makeTLV(agiType1, v[:])} }

// type1 returns the value of an AGI of type 1 and length 8.
func (g AGI) type1() (v [8]byte, ok bool) {
	return [8]byte(g.group.head[tlvHeader:]), g.group.typ() == agiType1 && g.group.len() == len(v)
}

// ParseAGI parses s as an AGI. It returns an error wrapping [ErrSyntax] unless s has one
// of these forms:
//
//	65000:100, l2vpn-id:65000:100  an L2VPN Identifier, written as for ParseRD
//	rd:65000:100                   a route distinguisher (RFC 4446)
//	0:0, rd:0:0                    eight zero octets
//	null, null:1, raw:200:c0ffee   as for Parse
func ParseAGI(s string) (AGI, error) { return parseAGI(s) }

// MustParseAGI calls [ParseAGI] and panics on an error.
// It is intended for tests and for hard-coded strings.
func MustParseAGI(s string) AGI { return must(ParseAGI(s)) }

func parseAGI[T text](in T) (AGI, error) {
	s := newScanner(in)
	return finish(&s, "AGI", s.agi())
}

func (s *scanner[T]) agi() AGI {
	if t, ok := s.raw(); ok {
		return AGI{group: t}
	}
	if s.Word("rd:") {
		return agiOf(s.rd())
	}
	s.Word("l2vpn-id:")
	c := s.adminAndNumber()
	if c != (RD{}) {
		c[0], c[1] = c[1], subTypeL2VPNID
	}
	return agiOf(c)
}

// Type returns the type octet of g.
func (g AGI) Type() uint8 { return g.group.typ() }

// Value returns a copy of the value of g, without the type and length octets.
func (g AGI) Value() []byte { return g.group.appendValue(nil) }

// IsNull reports whether g names no group. That is so if g has length 0, or if it has type
// 1 and a value of eight zero octets, which some routers send instead.
func (g AGI) IsNull() bool { return g.group.isNullAGI() }

func (t *tlv) isNullAGI() bool {
	return t.len() == 0 || t.typ() == agiType1 && t.len() == 8 && be.Uint64(t.head[tlvHeader:]) == 0
}

// Community returns the L2VPN Identifier extended community in g, and reports whether g
// holds one. It is the inverse of [AGIFromCommunity].
func (g AGI) Community() ([8]byte, bool) {
	if c, ok := g.type1(); ok && isL2VPNID(c) {
		return c, true
	}
	return [8]byte{}, false
}

// AppendTo appends the type, length and value of g to b, and returns the extended
// buffer. The error is always nil.
func (g AGI) AppendTo(b []byte) ([]byte, error) { return g.group.appendTo(b), nil }

// AppendBinary implements [encoding.BinaryAppender]. It is the same as AppendTo.
func (g AGI) AppendBinary(b []byte) ([]byte, error) { return g.AppendTo(b) }

// MarshalBinary implements [encoding.BinaryMarshaler]. It returns the same encoding
// and errors as AppendTo.
func (g AGI) MarshalBinary() ([]byte, error) {
	return cloneResult(g.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads one AGI from the start of b, and returns the number of octets read.
// It returns an error wrapping [ErrTruncated] if b ends before the AGI does.
func (g *AGI) Decode(b []byte) (n int, err error) { return g.group.decode("AGI", b) }

// UnmarshalBinary implements [encoding.BinaryUnmarshaler]. The input must be exactly
// one AGI, including its type and length octets.
func (g *AGI) UnmarshalBinary(b []byte) error { return g.group.unmarshal("AGI", b) }

func (g AGI) appendText(b []byte) []byte {
	switch v, ok := g.type1(); {
	case ok && RD(v).hasKnownType():
		b = append(b, "rd:"...)
		return RD(v).appendText(b)
	case ok && isL2VPNID(v) && v != [8]byte{rdAS2, subTypeL2VPNID}: // "0:0" means eight zero octets
		v[0], v[1] = 0, v[0]
		return RD(v).appendText(b)
	}
	return g.group.appendRaw(b)
}

// String returns the text form of g. Passing the result to [ParseAGI] returns an AGI with
// exactly the same octets.
func (g AGI) String() string { return string(g.appendText(make([]byte, 0, textBufSize))) }

// Equal reports whether g == h. It exists for packages such as go-cmp.
func (g AGI) Equal(h AGI) bool { return g == h }

// IsZero reports whether g is the zero value. It returns false for the other forms of a
// null AGI; see [AGI.IsNull].
func (g AGI) IsZero() bool { return g == AGI{} }

// AppendText implements [encoding.TextAppender]. It appends the same text as String
// returns. The error is always nil.
func (g AGI) AppendText(b []byte) ([]byte, error) { return g.appendText(b), nil }

// MarshalText implements [encoding.TextMarshaler]. It returns the same text and errors
// as AppendText.
func (g AGI) MarshalText() ([]byte, error) {
	return cloneResult(g.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText implements [encoding.TextUnmarshaler]. It accepts the same text as
// [ParseAGI].
func (g *AGI) UnmarshalText(b []byte) error {
	v, err := parseAGI(b)
	return store(g, v, err)
}
