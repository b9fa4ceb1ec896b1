package aii

import (
	"net/netip"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// A Short Prefix AII on the wire, with sizes in octets:
//
//	+--------+-----------------+-------+-----------+---------------+--------+ - - - +
//	| type 1 | length 10 or 14 | flags | Global ID | prefix length | prefix | AC ID :
//	+--------+-----------------+-------+-----------+---------------+--------+ - - - +
//	    1             1            1         4             1           4        4

const (
	shortLen     = 14
	shortNoACLen = 10 // the draft says 9, but its fields take 10
	shortBits    = 32

	// A Long Prefix has these fields at the same offsets.
	globalIDAt  = 3
	prefixLenAt = 7
	prefixAt    = 8
)

// ShortPrefix is an identifier or an aggregate with a prefix of up to 32 bits
// (draft-metz-aii-aggregate-00 section 2.1). The draft expired, and IANA gave
// type 1 to [Type1]. It is valid if PrefixLen is at most 32.
type ShortPrefix struct {
	GlobalID  uint32
	PrefixLen uint8
	Prefix    uint32 // bits beyond PrefixLen are ignored, and sent as zero
	ACID      uint32 // 0 makes it an aggregate
}

// ShortPrefixFromPrefix returns the ShortPrefix for an IPv4 prefix, less its host bits.
func ShortPrefixFromPrefix(globalID uint32, p netip.Prefix, acID uint32) (ShortPrefix, error) {
	if !p.IsValid() || !p.Addr().Is4() {
		return ShortPrefix{}, invalid("prefix", scan.Quote(p.String())+" is not an IPv4 prefix")
	}
	b := p.Addr().As4()
	short := ShortPrefix{GlobalID: globalID, PrefixLen: uint8(p.Bits()), Prefix: be.Uint32(b[:]), ACID: acID}
	return short.masked(), nil
}

// ShortPrefixFromPWID returns the form that stands for a FEC 128 PW ID: an AC ID
// with all else zero. An id of 0 is [ErrInvalid].
func ShortPrefixFromPWID(id uint32) (ShortPrefix, error) {
	if id == 0 {
		return ShortPrefix{}, invalid("PW ID", "0 names no pseudowire")
	}
	return ShortPrefix{ACID: id}, nil
}

// ParseShortPrefix reads "short:2:192.0.2.0/24" or, with an AC ID, "short:2:192.0.2.3/32:1".
func ParseShortPrefix(s string) (ShortPrefix, error) { return parseShortPrefix(s) }

func parseShortPrefix[T text](in T) (ShortPrefix, error) {
	s := newScanner(in)
	s.ExpectWord(scan.WholeText, "short:")
	return finish(&s, "Short Prefix AII", s.shortPrefix())
}

func (s *scanner[T]) shortPrefix() ShortPrefix {
	p := ShortPrefix{GlobalID: s.globalID(), Prefix: s.prefix(), PrefixLen: uint8(s.length(shortBits))}
	if s.Peek() == ':' {
		p.ACID = s.acID()
	}
	if p.masked() != p {
		s.failHostBits()
	}
	return p
}

// ShortPrefix views a as a Short Prefix AII, or says why it is none with
// [ErrKind]. It drops the flags and the bits beyond the prefix length.
func (a AII) ShortPrefix() (ShortPrefix, error) {
	if a.id.kind() != KindShortPrefix {
		return ShortPrefix{}, a.id.kindError(KindShortPrefix)
	}
	return a.id.shortPrefix(), nil
}

// shortPrefix relies on the zeros after the value for an absent AC ID.
func (t *tlv) shortPrefix() ShortPrefix {
	h := &t.head
	return ShortPrefix{
		GlobalID:  be.Uint32(h[globalIDAt:]),
		PrefixLen: h[prefixLenAt],
		Prefix:    be.Uint32(h[prefixAt:]),
		ACID:      be.Uint32(h[prefixAt+4:]),
	}.masked()
}

func (p ShortPrefix) masked() ShortPrefix {
	p.Prefix = keepBits(p.Prefix, int(p.PrefixLen))
	return p
}

func (p ShortPrefix) check() error {
	if p.PrefixLen > shortBits {
		return overLimit("prefix length", int(p.PrefixLen), shortBits)
	}
	return nil
}

// PWID returns the PW ID if p has the form of [ShortPrefixFromPWID].
func (p ShortPrefix) PWID() (uint32, bool) {
	if p.GlobalID != 0 || p.PrefixLen != 0 {
		return 0, false
	}
	return p.ACID, p.ACID != 0
}

// AII returns p encoded. An invalid p is [ErrInvalid].
func (p ShortPrefix) AII() (AII, error) {
	if err := p.check(); err != nil {
		return AII{}, err
	}
	return p.aii(), nil
}

func (p ShortPrefix) aii() (a AII) {
	h := &a.id.head
	h[0] = codeShortPrefix
	h[1] = shortLen
	h[prefixLenAt] = p.PrefixLen
	if p.ACID == 0 {
		h[1] = shortNoACLen
	}
	be.PutUint32(h[globalIDAt:], p.GlobalID)
	be.PutUint32(h[prefixAt:], p.masked().Prefix)
	be.PutUint32(h[prefixAt+4:], p.ACID)
	return a
}

// AppendTo appends the TLV to b. An invalid p is [ErrInvalid].
func (p ShortPrefix) AppendTo(b []byte) ([]byte, error) {
	if err := p.check(); err != nil {
		return b, err
	}
	return p.aii().AppendTo(b)
}

// AppendBinary is the same as AppendTo.
func (p ShortPrefix) AppendBinary(b []byte) ([]byte, error) { return p.AppendTo(b) }

// MarshalBinary returns what AppendTo appends.
func (p ShortPrefix) MarshalBinary() ([]byte, error) {
	return cloneResult(p.AppendTo(make([]byte, 0, wireBufSize)))
}

// UnmarshalBinary reads b, which must be exactly one TLV of this format.
func (p *ShortPrefix) UnmarshalBinary(b []byte) error { return unmarshalFormat(p, b, AII.ShortPrefix) }

func (p ShortPrefix) appendText(b []byte) []byte {
	b = append(b, "short:"...)
	b = printer.Decimal(b, p.GlobalID)
	b = append(b, ':')
	b = printer.Quad(b, p.masked().Prefix)
	b = append(b, '/')
	b = printer.Decimal(b, uint32(p.PrefixLen))
	if p.ACID != 0 {
		b = append(b, ':')
		b = printer.Decimal(b, p.ACID)
	}
	return b
}

// String returns text such as "short:2:192.0.2.3/32:1".
func (p ShortPrefix) String() string { return string(p.appendText(make([]byte, 0, textBufSize))) }

// AppendText appends the text of String to b. An invalid p is [ErrInvalid].
func (p ShortPrefix) AppendText(b []byte) ([]byte, error) {
	if err := p.check(); err != nil {
		return b, err
	}
	return p.appendText(b), nil
}

// MarshalText returns what AppendText appends.
func (p ShortPrefix) MarshalText() ([]byte, error) {
	return cloneResult(p.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText reads what [ParseShortPrefix] does.
func (p *ShortPrefix) UnmarshalText(b []byte) error {
	v, err := parseShortPrefix(b)
	return store(p, v, err)
}
