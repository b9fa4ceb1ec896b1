package aii

import "math"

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

// RD is a BGP route distinguisher (RFC 4364 4.2).
type RD [8]byte

// ParseRD reads a route distinguisher in one of these forms:
//
//	65000:100                      type 0
//	192.0.2.1:100                  type 1
//	65536:100, 1.0:100, 65000L:100 type 2
//	0x0003000000000001             any type
func ParseRD(s string) (RD, error) { return parseRD(s) }

func parseRD[T text](in T) (RD, error) {
	s := scan(in)
	return finish(&s, "RD", s.rd())
}

func (s *scanner[T]) rd() (r RD) {
	if !s.word("0x") {
		return s.assigned()
	}
	if s.hex("RD", r[:]) < len(r) {
		s.fail("RD", "expected 16 hex digits")
	}
	return r
}

// assigned reads "administrator:number", whose spelling selects the type.
func (s *scanner[T]) assigned() (r RD) {
	admin, how := s.dotted("administrator")
	switch {
	case how == quad:
		r[1] = rdIPv4
	case how == asdot, s.word("l"), admin > math.MaxUint16:
		r[1] = rdAS4
	}
	s.expect("assigned number", ':')
	if r[1] == rdAS2 {
		be.PutUint16(r[2:], uint16(admin))
		be.PutUint32(r[4:], s.number("assigned number", math.MaxUint32))
	} else {
		be.PutUint32(r[2:], admin)
		be.PutUint16(r[6:], uint16(s.number("assigned number", math.MaxUint16)))
	}
	return r
}

func (r RD) hasKnownType() bool { return be.Uint16(r[:]) <= rdAS4 }

func (r RD) appendText(b []byte) []byte {
	admin, number := be.Uint32(r[2:]), uint32(be.Uint16(r[6:]))
	switch be.Uint16(r[:]) {
	case rdAS2:
		b, number = appendDecimal(b, admin>>16), be.Uint32(r[4:])
	case rdIPv4:
		b = appendQuad(b, admin)
	case rdAS4:
		if b = appendDecimal(b, admin); admin <= math.MaxUint16 {
			b = append(b, 'L') // or it would read back as type 0
		}
	default:
		return appendHex(append(b, "0x"...), r[:])
	}
	return appendDecimal(append(b, ':'), number)
}

// String returns text such as "65000:100".
func (r RD) String() string { return string(r.appendText(make([]byte, 0, textRoom))) }

// AppendText appends the text of String to b. It never fails.
func (r RD) AppendText(b []byte) ([]byte, error) { return r.appendText(b), nil }

// UnmarshalText reads what [ParseRD] does.
func (r *RD) UnmarshalText(b []byte) error {
	v, err := parseRD(b)
	return store(r, v, err)
}
