package aii

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	maxText   = 1024 // bytes that a parser accepts
	maxQuoted = 64   // bytes of input that an error repeats
)

// text lets one parser serve Parse and UnmarshalText, since converting
// between the two types would allocate.
type text interface{ string | []byte }

// scanner reads text from left to right. It keeps the first failure and then
// acts as if at the end, so a parser reads as its grammar and checks once.
type scanner[T text] struct {
	in           T
	pos          int
	field, cause string // of the failure, if cause is set
}

// wholeText is the field of a failure that no one field has.
const wholeText = ""

// scan returns a scanner for in, less the white space around it.
func scan[T text](in T) scanner[T] {
	if len(in) > maxText {
		return scanner[T]{in: in, pos: len(in), cause: "the text is over 1024 bytes"}
	}
	if len(in) > 0 && !(isGraphic(in[0]) && isGraphic(in[len(in)-1])) {
		in = trimSpace(in)
	}
	return scanner[T]{in: in}
}

// finish returns v, which is called name, if s has read all its text without a failure.
func finish[T text, V comparable](s *scanner[T], name string, v V) (V, error) {
	if !s.done() {
		s.expected(wholeText, "the end")
	}
	if s.cause == "" {
		return v, nil
	}
	if s.field != wholeText {
		// With any pointer from s in the error, the caller's text would escape to the heap.
		name = strings.Clone(s.field)
	}
	var zero V
	return zero, &Error{ErrSyntax, name, noOffset, s.cause + ", in " + quote(s.in)}
}

func (s *scanner[T]) fail(field, cause string) {
	if s.cause == "" {
		s.field, s.cause = field, cause
	}
	s.pos = len(s.in)
}

// expected fails, saying what stands in the place of want.
func (s *scanner[T]) expected(field, want string) {
	switch {
	case s.cause != "":
	case s.done():
		s.fail(field, "expected "+want+" but the text ends")
	default:
		s.fail(field, "expected "+want+" but found "+quote(s.in[s.pos:]))
	}
}

func (s *scanner[T]) done() bool { return s.pos >= len(s.in) }

// peek returns the next byte, or 0 at the end.
func (s *scanner[T]) peek() byte {
	if s.pos < len(s.in) {
		return s.in[s.pos]
	}
	return 0
}

// ahead reports whether c is anywhere in the rest of the text.
func (s *scanner[T]) ahead(c byte) bool {
	for i := s.pos; i < len(s.in); i++ {
		if s.in[i] == c {
			return true
		}
	}
	return false
}

// skip takes c if it comes next.
func (s *scanner[T]) skip(c byte) bool {
	if s.pos < len(s.in) && s.in[s.pos] == c {
		s.pos++
		return true
	}
	return false
}

// word takes w, given in lower case, if it comes next in any case.
func (s *scanner[T]) word(w string) bool {
	if len(s.in)-s.pos < len(w) {
		return false
	}
	for i := range len(w) {
		if toLower(s.in[s.pos+i]) != w[i] {
			return false
		}
	}
	s.pos += len(w)
	return true
}

// expect takes w, which must come before field.
func (s *scanner[T]) expect(field, w string) {
	if !s.word(w) {
		s.expected(field, `"`+w+`"`)
	}
}

// number reads a decimal number. A leading zero is refused, as some read it as octal.
func (s *scanner[T]) number(field string, limit uint32) uint32 {
	in, n, v := s.in[s.pos:], 0, uint64(0)
	for ; n < len(in) && isDigit(in[n]) && v <= uint64(limit); n++ {
		v = v*10 + uint64(in[n]-'0')
	}
	switch {
	case n == 0 && (s.peek() == '-' || s.peek() == '+'):
		s.fail(field, "a number has a sign")
	case n == 0:
		s.expected(field, "a decimal number")
	case n > 1 && in[0] == '0':
		s.fail(field, "a number has a leading zero")
	case v > uint64(limit):
		s.outOfRange(field, limit)
	default:
		s.pos += n
		return uint32(v)
	}
	return 0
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
	first := s.number(field, math.MaxUint32)
	if !s.skip('.') {
		return first, plain
	}
	second := s.number(field, math.MaxUint16)
	if !s.skip('.') {
		if first > math.MaxUint16 {
			s.outOfRange(field, math.MaxUint16)
		}
		return first<<16 | second, asdot
	}
	if first|second > math.MaxUint8 {
		s.outOfRange(field, math.MaxUint8)
	}
	third := s.number(field, math.MaxUint8)
	s.expect(field, ".")
	return first<<24 | second<<16 | third<<8 | s.number(field, math.MaxUint8), quad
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
	s.expect("prefix", ":")
	return s.address("prefix")
}

// acID reads a colon and the AC ID field.
func (s *scanner[T]) acID() uint32 {
	s.expect("AC ID", ":")
	return s.number("AC ID", math.MaxUint32)
}

// length reads a slash and a prefix length.
func (s *scanner[T]) length(limit int) int {
	s.expect("prefix length", "/")
	return int(s.number("prefix length", uint32(limit)))
}

func (s *scanner[T]) spareBits() { s.fail("prefix", "bits are set beyond the length") }

// hex reads pairs of hex digits into dst, and returns how many.
func (s *scanner[T]) hex(field string, dst []byte) (n int) {
	for ; isHex(s.peek()); n++ {
		v, digits := s.hexNumber(2)
		if digits < 2 {
			s.fail(field, "the number of hex digits is odd")
			return 0
		}
		if n == len(dst) {
			s.fail(field, "longer than "+octets(len(dst)))
			return 0
		}
		dst[n] = uint8(v)
	}
	return n
}

// hexNumber reads up to most hex digits, four at the most.
func (s *scanner[T]) hexNumber(most int) (v uint16, digits int) {
	for ; digits < most && isHex(s.peek()); digits++ {
		c := toLower(s.peek())
		if isDigit(c) {
			v = v<<4 | uint16(c-'0')
		} else {
			v = v<<4 | uint16(c-'a'+10)
		}
		s.pos++
	}
	return v, digits
}

func isDigit(c byte) bool   { return '0' <= c && c <= '9' }
func isUpper(c byte) bool   { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool   { return 'a' <= c && c <= 'z' }
func isHex(c byte) bool     { return isDigit(c) || 'a' <= toLower(c) && toLower(c) <= 'f' }
func isGraphic(c byte) bool { return '!' <= c && c <= '~' }

func toLower(c byte) byte {
	if isUpper(c) {
		return c - 'A' + 'a'
	}
	return c
}

func toUpper(c byte) byte {
	if isLower(c) {
		return c - 'a' + 'A'
	}
	return c
}

// trimSpace is strings.TrimSpace for either type of text.
func trimSpace[T text](in T) T {
	for {
		first, n := utf8.DecodeRuneInString(string(in[:min(len(in), utf8.UTFMax)]))
		last, m := utf8.DecodeLastRuneInString(string(in[max(len(in)-utf8.UTFMax, 0):]))
		switch {
		case unicode.IsSpace(first):
			in = in[n:]
		case unicode.IsSpace(last):
			in = in[:len(in)-m]
		default:
			return in
		}
	}
}

// quote makes input safe to log, and short.
func quote[T text](in T) string {
	if len(in) > maxQuoted {
		return strconv.Quote(string(in[:maxQuoted])) + "..."
	}
	return strconv.Quote(string(in))
}
