package scan

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strconv"
)

// Number reads a decimal number of at most limit. It rejects a leading zero, because some
// programs read such a number as octal.
func (s *Scanner[T]) Number(field string, limit uint32) uint32 {
	v, end, ok := decimal(s.in, s.pos)
	if !ok || v > uint64(limit) {
		s.badNumber(field, limit)
		return 0
	}
	s.pos = end
	return uint32(v)
}

// decimal reads the digits at in[at]. It reports whether there are 1 to 10 of them, with
// no leading zero.
func decimal[T Text](in T, at int) (v uint64, end int, ok bool) {
	for end = at; end < len(in) && IsDigit(in[end]); end++ {
		v = v*10 + uint64(in[end]-'0')
	}
	digits := end - at
	return v, end, digits == 1 || 1 < digits && digits <= 10 && in[at] != '0'
}

func (s *Scanner[T]) badNumber(field string, limit uint32) {
	switch c := s.Peek(); {
	case c == '-' || c == '+':
		s.Fail(field, "a number has a sign")
	case !IsDigit(c):
		s.Expected(field, "a decimal number")
	case c == '0':
		s.Fail(field, "a number has a leading zero")
	default:
		s.outOfRange(field, limit)
	}
}

func (s *Scanner[T]) outOfRange(field string, limit uint32) {
	s.Fail(field, "a number is out of range, over "+strconv.FormatUint(uint64(limit), 10))
}

// Notation is the way in which a 32-bit number was written.
type Notation uint8

// The notations.
const (
	Plain Notation = iota // 65546
	ASDot                 // 1.10 (RFC 5396)
	Quad                  // 0.1.0.10
)

// Dotted reads a 32-bit number in any notation.
func (s *Scanner[T]) Dotted(field string) (uint32, Notation) {
	var parts [4]uint32
	n := 0
	for more := true; more; more = n < len(parts) && s.Skip('.') {
		v, end, ok := decimal(s.in, s.pos) // this repeats Number, because calling it would double the cost
		if !ok || v > math.MaxUint32 {
			s.badNumber(field, math.MaxUint32)
			return 0, Plain
		}
		parts[n], s.pos = uint32(v), end
		n++
	}
	all := parts[0] | parts[1] | parts[2] | parts[3]
	switch {
	case n == 1:
		return all, Plain
	case n == 4 && all <= math.MaxUint8:
		return parts[0]<<24 | parts[1]<<16 | parts[2]<<8 | parts[3], Quad
	case n == 2 && all <= math.MaxUint16:
		return parts[0]<<16 | parts[1], ASDot
	case n == 4:
		s.outOfRange(field, math.MaxUint8)
	case n == 2:
		s.outOfRange(field, math.MaxUint16)
	default:
		s.Expect(field, '.')
	}
	return 0, Plain
}

// Address reads a 32-bit field, as an IPv4 address or a number.
func (s *Scanner[T]) Address(field string) uint32 {
	v, notation := s.Dotted(field)
	if notation == ASDot {
		s.Fail(field, "an address has four parts, not two")
	}
	return v
}

// Hex reads pairs of hex digits into dst, and returns the number of octets read.
func (s *Scanner[T]) Hex(field string, dst []byte) (n int) {
	in := s.in[s.pos:]
	for ; len(in) >= 2 && n < len(dst) && IsHex(in[0]) && IsHex(in[1]); n++ {
		dst[n], in = hexValue(in[0])<<4|hexValue(in[1]), in[2:]
	}
	s.pos += 2 * n
	switch {
	case !IsHex(s.Peek()):
	case n == len(dst):
		s.Fail(field, "longer than "+strconv.Itoa(len(dst))+" octets")
	default:
		s.Fail(field, "the number of hex digits is odd")
	}
	return n
}

// Code reads a number in decimal or, after "0x", in hex.
func (s *Scanner[T]) Code(field string, limit uint32) uint32 {
	if !s.Word("0x") {
		return s.Number(field, limit)
	}
	maxDigits := (bits.Len32(limit) + 3) / 4
	v, digits := s.HexNumber(maxDigits)
	switch {
	case digits == 0:
		s.Expected(field, "hex digits")
	case v > limit || IsHex(s.Peek()):
		s.Fail(field, fmt.Sprintf("a number is out of range, over %#x or %d digits", limit, maxDigits))
	}
	return v
}

// HexNumber reads up to maxDigits hex digits, and returns their value and count. maxDigits
// must not exceed 8.
func (s *Scanner[T]) HexNumber(maxDigits int) (v uint32, digits int) {
	for ; digits < maxDigits && IsHex(s.Peek()); digits++ {
		v = v<<4 | uint32(hexValue(s.Peek()))
		s.pos++
	}
	return v, digits
}

// IsHex and hexValue avoid branches, because the CPU cannot predict whether a hex digit is
// a letter.

// IsHex reports whether c is a hex digit, in either case.
func IsHex(c byte) bool {
	const digits, letters = 1<<10 - 1, 1<<6 - 1
	return (uint32(digits)>>(c-'0')|uint32(letters)>>((c|0x20)-'a'))&1 != 0
}

func hexValue(c byte) byte { return c&0xf + 9*(c>>6) }

// IPv6 reads an IPv6 address (RFC 4291 2.2). netip.ParseAddr is not used
// because UnmarshalText would have to allocate a string for it.
func (s *Scanner[T]) IPv6(field string) (addr [16]byte) {
	n, gap := 0, -1 // the octets read, and how many of them came before "::"
	for n < len(addr) {
		if gap < 0 && s.Word("::") {
			gap = n
			if !IsHex(s.Peek()) {
				break
			}
		} else if n > 0 && !s.Skip(':') {
			break
		}
		from := s.pos
		group, digits := s.HexNumber(4)
		if s.Peek() == '.' && n+4 <= len(addr) {
			s.pos = from
			binary.BigEndian.PutUint32(addr[n:], s.Address(field))
			n += 4
			break
		}
		if digits == 0 {
			s.Expected(field, "an IPv6 group")
		}
		binary.BigEndian.PutUint16(addr[n:], uint16(group))
		n += 2
	}
	if (gap < 0) != (n == len(addr)) {
		s.Fail(field, `an IPv6 address has eight groups, or fewer and "::"`)
		return addr
	}
	if gap >= 0 {
		zeros := len(addr) - n
		copy(addr[gap+zeros:], addr[gap:n])
		clear(addr[gap : gap+zeros])
	}
	return addr
}
