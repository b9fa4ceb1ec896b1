package aii

import (
	"math"
	"math/bits"
	"strconv"
)

// The numbers and numeric fields that the text forms share.

// number reads a decimal number. A leading zero is refused, as some read it as octal.
func (s *scanner[T]) number(field string, limit uint32) uint32 {
	v, end, ok := decimal(s.in, s.pos)
	if !ok || v > uint64(limit) {
		s.badNumber(field, limit)
		return 0
	}
	s.pos = end
	return uint32(v)
}

// decimal reads the digits at in[at]. They are ok if there are 1 to 10, with no leading zero.
func decimal[T text](in T, at int) (v uint64, end int, ok bool) {
	for end = at; end < len(in) && isDigit(in[end]); end++ {
		v = v*10 + uint64(in[end]-'0')
	}
	return v, end, end == at+1 || end > at && end <= at+10 && in[at] != '0'
}

func (s *scanner[T]) badNumber(field string, limit uint32) {
	switch c := s.peek(); {
	case c == '-' || c == '+':
		s.fail(field, "a number has a sign")
	case !isDigit(c):
		s.expected(field, "a decimal number")
	case c == '0':
		s.fail(field, "a number has a leading zero")
	default:
		s.outOfRange(field, limit)
	}
}

func (s *scanner[T]) outOfRange(field string, limit uint32) {
	s.fail(field, "a number is out of range, over "+strconv.FormatUint(uint64(limit), 10))
}

// notation is the way in which a 32-bit number was written.
type notation uint8

const (
	plain notation = iota // 65546
	asdot                 // 1.10 (RFC 5396)
	quad                  // 0.1.0.10
)

// dotted reads a 32-bit number in any notation.
func (s *scanner[T]) dotted(field string) (uint32, notation) {
	var parts [4]uint32
	for i := 0; ; i++ {
		v, end, ok := decimal(s.in, s.pos) // as in number, whose call would cost as much again
		if !ok || v > math.MaxUint32 {
			s.badNumber(field, math.MaxUint32)
			return 0, plain
		}
		if parts[i], s.pos = uint32(v), end; i < len(parts)-1 && s.skip('.') {
			continue
		}
		switch all := parts[0] | parts[1] | parts[2] | parts[3]; {
		case i == 0:
			return all, plain
		case i == 3 && all <= math.MaxUint8:
			return parts[0]<<24 | parts[1]<<16 | parts[2]<<8 | parts[3], quad
		case i == 1 && all <= math.MaxUint16:
			return parts[0]<<16 | parts[1], asdot
		case i == 3:
			s.outOfRange(field, math.MaxUint8)
		case i == 1:
			s.outOfRange(field, math.MaxUint16)
		default:
			s.expect(field, '.')
		}
		return 0, plain
	}
}

func (s *scanner[T]) globalID() uint32 {
	v, how := s.dotted("Global ID")
	if how == quad {
		s.fail("Global ID", "expected an AS number but found an address")
	}
	return v
}

// address reads a 32-bit field, as an IPv4 address or a number.
func (s *scanner[T]) address(field string) uint32 {
	v, how := s.dotted(field)
	if how == asdot {
		s.fail(field, "an address has four parts, not two")
	}
	return v
}

// prefix reads a colon and the prefix field.
func (s *scanner[T]) prefix() uint32 {
	s.expect("prefix", ':')
	return s.address("prefix")
}

// acID reads a colon and the AC ID field.
func (s *scanner[T]) acID() uint32 {
	s.expect("AC ID", ':')
	return s.number("AC ID", math.MaxUint32)
}

// length reads a slash and a prefix length.
func (s *scanner[T]) length(limit int) int {
	s.expect("prefix length", '/')
	return int(s.number("prefix length", uint32(limit)))
}

func (s *scanner[T]) spareBits() { s.fail("prefix", "bits are set beyond the length") }

// hex reads pairs of hex digits into dst, and returns how many.
func (s *scanner[T]) hex(field string, dst []byte) (n int) {
	in := s.in[s.pos:]
	for ; len(in) >= 2 && n < len(dst) && isHex(in[0]) && isHex(in[1]); n++ {
		dst[n], in = hexValue(in[0])<<4|hexValue(in[1]), in[2:]
	}
	switch s.pos += 2 * n; {
	case !isHex(s.peek()):
	case n == len(dst):
		s.fail(field, "longer than "+octets(len(dst)))
	default:
		s.fail(field, "the number of hex digits is odd")
	}
	return n
}

// code reads a number in decimal or, after "0x", in hex.
func (s *scanner[T]) code(field string, limit uint32) uint32 {
	if !s.word("0x") {
		return s.number(field, limit)
	}
	most := (bits.Len32(limit) + 3) / 4
	v, digits := s.hexNumber(most)
	if digits == 0 {
		s.expected(field, "hex digits")
	} else if v > limit || isHex(s.peek()) {
		s.fail(field, "a number is out of range, over 0x"+strconv.FormatUint(uint64(limit), 16)+" or "+strconv.Itoa(most)+" digits")
	}
	return v
}

// hexNumber reads up to most hex digits, eight at the most.
func (s *scanner[T]) hexNumber(most int) (v uint32, digits int) {
	for ; digits < most && isHex(s.peek()); digits++ {
		v = v<<4 | uint32(hexValue(s.peek()))
		s.pos++
	}
	return v, digits
}

// Digits and letters alternate at random in hex, so these two do not branch on which c is.

func isHex(c byte) bool {
	const digits, letters = 1<<10 - 1, 1<<6 - 1
	return (uint32(digits)>>(c-'0')|uint32(letters)>>((c|0x20)-'a'))&1 != 0
}

func hexValue(c byte) byte { return c&0xf + 9*(c>>6) }
