package aii

import (
	"math"

	"github.com/aii/aii/internal/printer"
	"github.com/aii/aii/internal/scan"
)

// A route distinguisher on the wire, with sizes in octets:
//
//	+------+---------------+--------+
//	| type | administrator | number |
//	+------+---------------+--------+
//	   2     2: an AS          4       type 0
//	   2     4: an address     2       type 1
//	   2     4: an AS          2       type 2

const (
	rdAS2 = iota
	rdIPv4
	rdAS4
)

// RD is a BGP route distinguisher (RFC 4364 4.2), which keeps otherwise equal routes
// distinct. It holds the eight octets of the wire form.
type RD [8]byte

// ParseRD parses s as a route distinguisher. It returns an error wrapping [ErrSyntax]
// unless s has one of these forms:
//
//	65000:100                      type 0
//	192.0.2.1:100                  type 1
//	65536:100, 1.0:100, 65000L:100 type 2
//	0x0003000000000001             any type
func ParseRD(s string) (RD, error) { return parseRD(s) }

func parseRD[T text](in T) (RD, error) {
	s := newScanner(in)
	return finish(&s, "RD", s.rd())
}

func (s *scanner[T]) rd() (r RD) {
	if !s.Word("0x") {
		return s.adminAndNumber()
	}
	if s.Hex("RD", r[:]) < len(r) {
		s.Fail("RD", "expected 16 hex digits")
	}
	return r
}

// adminAndNumber reads "administrator:number". The notation of the administrator selects
// the RD's type.
func (s *scanner[T]) adminAndNumber() (r RD) {
	admin, notation := s.Dotted("administrator")
	switch {
	case notation == scan.Quad:
		r[1] = rdIPv4
	case notation == scan.ASDot, s.Word("l"), admin > math.MaxUint16:
		r[1] = rdAS4
	}
	s.Expect("assigned number", ':')
	if r[1] == rdAS2 {
		be.PutUint16(r[2:], uint16(admin))
		be.PutUint32(r[4:], s.Number("assigned number", math.MaxUint32))
	} else {
		be.PutUint32(r[2:], admin)
		be.PutUint16(r[6:], uint16(s.Number("assigned number", math.MaxUint16)))
	}
	return r
}

func (r RD) hasKnownType() bool { return be.Uint16(r[:]) <= rdAS4 }

func (r RD) appendText(b []byte) []byte {
	admin, number := be.Uint32(r[2:]), uint32(be.Uint16(r[6:]))
	switch be.Uint16(r[:]) {
	case rdAS2:
		b, number = printer.Decimal(b, admin>>16), be.Uint32(r[4:])
	case rdIPv4:
		b = printer.Quad(b, admin)
	case rdAS4:
		b = printer.Decimal(b, admin)
		if admin <= math.MaxUint16 {
			b = append(b, 'L') // without the L, the text would parse as type 0
		}
	default:
		b = append(b, "0x"...)
		return printer.Hex(b, r[:])
	}
	b = append(b, ':')
	return printer.Decimal(b, number)
}

// String returns the text form of r, such as "65000:100".
func (r RD) String() string { return string(r.appendText(make([]byte, 0, textBufSize))) }

// AppendText implements [encoding.TextAppender]. It appends the same text as String
// returns. The error is always nil.
func (r RD) AppendText(b []byte) ([]byte, error) { return r.appendText(b), nil }

// MarshalText implements [encoding.TextMarshaler]. It returns the same text and errors
// as AppendText.
func (r RD) MarshalText() ([]byte, error) {
	return cloneResult(r.AppendText(make([]byte, 0, textBufSize)))
}

// UnmarshalText implements [encoding.TextUnmarshaler]. It accepts the same text as
// [ParseRD].
func (r *RD) UnmarshalText(b []byte) error {
	v, err := parseRD(b)
	return store(r, v, err)
}
