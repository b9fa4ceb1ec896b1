package aii

import (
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

// count returns how often c is in the rest of the text.
func (s *scanner[T]) count(c byte) (n int) {
	for i := s.pos; i < len(s.in); i++ {
		if s.in[i] == c {
			n++
		}
	}
	return n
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

// expect takes c, which must come before field.
func (s *scanner[T]) expect(field string, c byte) {
	if !s.skip(c) {
		s.expected(field, `"`+string(c)+`"`)
	}
}

func (s *scanner[T]) expectWord(field, w string) {
	if !s.word(w) {
		s.expected(field, `"`+w+`"`)
	}
}

func isDigit(c byte) bool   { return c-'0' <= 9 }
func isUpper(c byte) bool   { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool   { return 'a' <= c && c <= 'z' }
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
