package aii

import "fmt"

// An AGI is framed as an AII is. Its one assigned type, with sizes in octets:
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

// AGI is an Attachment Group Identifier of any type, kept octet for octet
// (RFC 8077 6.2.2). The zero value is the null AGI: type 0, length 0.
type AGI struct {
	// This puts the octets of a GIDFEC's AGI and TAII at multiples of 16. A GIDFEC
	// is copied in blocks of 16, and reading across two just written stalls the CPU.
	_     [8]byte
	group tlv
}

// NewAGI returns the AGI with this type and a copy of value, of up to 255 octets.
func NewAGI(typ uint8, value []byte) (AGI, error) {
	t, err := newTLV("AGI", typ, value)
	return AGI{group: t}, err
}

// AGIFromCommunity returns the AGI for a BGP L2VPN Identifier extended community
// (RFC 6074 3.2.3). That is 0x000A or 0x010A, or 0x020A for a four-octet AS,
// which IANA has not assigned. Any other community is [ErrKind].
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

// ParseAGI reads an AGI in one of these forms:
//
//	65000:100, l2vpn-id:65000:100  an L2VPN Identifier, spelt as for ParseRD
//	rd:65000:100                   a route distinguisher (RFC 4446)
//	0:0, rd:0:0                    eight zero octets
//	null, null:1, raw:200:c0ffee   as for Parse
func ParseAGI(s string) (AGI, error) { return parseAGI(s) }

// MustParseAGI is like [ParseAGI] but panics on an error. It is for constants and tests.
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

// Type returns the type octet.
func (g AGI) Type() uint8 { return g.group.typ() }

// Value returns a copy of the value.
func (g AGI) Value() []byte { return g.group.appendValue(nil) }

// IsNull reports whether g has length 0, or is type 1 with eight zero octets,
// which some routers send for no group.
func (g AGI) IsNull() bool { return g.group.isNullAGI() }

func (t *tlv) isNullAGI() bool {
	return t.len() == 0 || t.typ() == agiType1 && t.len() == 8 && be.Uint64(t.head[tlvHeader:]) == 0
}

// Community returns the L2VPN Identifier that g holds, if it holds one. It is
// the inverse of [AGIFromCommunity].
func (g AGI) Community() ([8]byte, bool) {
	if c, ok := g.type1(); ok && isL2VPNID(c) {
		return c, true
	}
	return [8]byte{}, false
}

// AppendTo appends the TLV to b. It never fails.
func (g AGI) AppendTo(b []byte) ([]byte, error) { return g.group.appendTo(b), nil }

// AppendBinary is the same as AppendTo.
func (g AGI) AppendBinary(b []byte) ([]byte, error) { return g.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (g AGI) MarshalBinary() ([]byte, error) {
	return cloneResult(g.AppendTo(make([]byte, 0, wireBufSize)))
}

// Decode reads the TLV at the start of b and returns its size.
func (g *AGI) Decode(b []byte) (n int, err error) { return g.group.decode("AGI", b) }

// UnmarshalBinary reads b, which must be exactly one TLV.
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

// String returns text from which [ParseAGI] gives g back, octet for octet.
func (g AGI) String() string { return string(g.appendText(make([]byte, 0, textBufSize))) }

// Equal is ==, for packages such as go-cmp.
func (g AGI) Equal(h AGI) bool { return g == h }

// IsZero reports whether g is the zero value. The other forms of a null AGI are not.
func (g AGI) IsZero() bool { return g == AGI{} }

// AppendText appends the text of String to b. It never fails.
func (g AGI) AppendText(b []byte) ([]byte, error) { return g.appendText(b), nil }

// MarshalText returns what AppendText appends.
func (g AGI) MarshalText() ([]byte, error) {
	return cloneResult(g.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [ParseAGI] does.
func (g *AGI) UnmarshalText(b []byte) error {
	v, err := parseAGI(b)
	return store(g, v, err)
}
