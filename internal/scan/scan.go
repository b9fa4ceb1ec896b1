// Package scan reads words, numbers and IP addresses from a string or a byte slice,
// without allocating. If the text is invalid, it reports the field and the cause in a form
// that is safe to log.
package scan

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

// Text lets one parser serve Parse and UnmarshalText, since converting
// between the two types would allocate.
type Text interface{ string | []byte }

// Scanner reads text from left to right. It records the first failure, and then behaves as
// if the text had ended. A parser can therefore follow its grammar step by step, and check
// for a failure once at the end.
type Scanner[T Text] struct {
	in           T
	pos          int
	field, cause string // of the failure, if cause is set
}

// WholeText is the field name for a failure that does not belong to a single field.
const WholeText = ""

// New returns a scanner for in, with surrounding white space removed. The scanner fails if
// in is longer than 1,024 bytes.
func New[T Text](in T) Scanner[T] {
	if len(in) > maxText {
		return Scanner[T]{in: in, pos: len(in), cause: "the text is over 1024 bytes"}
	}
	if len(in) > 0 && !(isGraphic(in[0]) && isGraphic(in[len(in)-1])) {
		in = trimSpace(in)
	}
	return Scanner[T]{in: in}
}

// NewUnlimited is New for text of any length.
func NewUnlimited[T Text](in T) Scanner[T] { return Scanner[T]{in: trimSpace(in)} }

// HasFailed reports whether a failure has been recorded.
func (s *Scanner[T]) HasFailed() bool { return s.cause != "" }

// Failure returns the field that failed first, and a cause that quotes the text.
func (s *Scanner[T]) Failure() (field, cause string) {
	// With any pointer from s in the result, the caller's text would escape to the heap.
	return strings.Clone(s.field), s.cause + ", in " + Quote(s.in)
}

// Fail records a failure, unless one is already recorded, and skips the rest of the text.
func (s *Scanner[T]) Fail(field, cause string) {
	if s.cause == "" {
		s.field, s.cause = field, cause
	}
	s.pos = len(s.in)
}

// Expected records a failure that says what was found instead of want.
func (s *Scanner[T]) Expected(field, want string) {
	switch {
	case s.cause != "":
	case s.Done():
		s.Fail(field, "expected "+want+" but the text ends")
	default:
		s.Fail(field, "expected "+want+" but found "+Quote(s.in[s.pos:]))
	}
}

// Advance consumes n bytes. At least n bytes must remain.
func (s *Scanner[T]) Advance(n int) { s.pos += n }

// Done reports whether all of the text has been consumed.
func (s *Scanner[T]) Done() bool { return s.pos >= len(s.in) }

// Peek returns the next byte, or 0 at the end.
func (s *Scanner[T]) Peek() byte {
	if s.pos < len(s.in) {
		return s.in[s.pos]
	}
	return 0
}

// Ahead reports whether c is anywhere in the rest of the text.
func (s *Scanner[T]) Ahead(c byte) bool {
	for i := s.pos; i < len(s.in); i++ {
		if s.in[i] == c {
			return true
		}
	}
	return false
}

// Count returns how often c is in the rest of the text.
func (s *Scanner[T]) Count(c byte) (n int) {
	for i := s.pos; i < len(s.in); i++ {
		if s.in[i] == c {
			n++
		}
	}
	return n
}

// Skip consumes c if it comes next, and reports whether it did.
func (s *Scanner[T]) Skip(c byte) bool {
	if s.pos < len(s.in) && s.in[s.pos] == c {
		s.pos++
		return true
	}
	return false
}

// Word consumes w if it comes next in any letter case, and reports whether it did. The
// argument must be in lower case.
func (s *Scanner[T]) Word(w string) bool {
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

// Expect consumes c, or records a failure for field if c does not come next.
func (s *Scanner[T]) Expect(field string, c byte) {
	if !s.Skip(c) {
		s.Expected(field, `"`+string(c)+`"`)
	}
}

// ExpectWord is like Expect, but consumes a word as Word does.
func (s *Scanner[T]) ExpectWord(field, w string) {
	if !s.Word(w) {
		s.Expected(field, `"`+w+`"`)
	}
}

// IsDigit reports whether c is one of 0 to 9.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// IsUpper reports whether c is one of A to Z.
func IsUpper(c byte) bool { return 'A' <= c && c <= 'Z' }

// IsLower reports whether c is one of a to z.
func IsLower(c byte) bool { return 'a' <= c && c <= 'z' }

func isGraphic(c byte) bool { return '!' <= c && c <= '~' }

func toLower(c byte) byte {
	if IsUpper(c) {
		return c - 'A' + 'a'
	}
	return c
}

// ToUpper converts an ASCII letter to upper case, and returns any other byte unchanged.
func ToUpper(c byte) byte {
	if IsLower(c) {
		return c - 'a' + 'A'
	}
	return c
}

// trimSpace is strings.TrimSpace for either type of text.
func trimSpace[T Text](in T) T {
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

// Quote returns in as a quoted string that is safe to log. It truncates input longer than
// 64 bytes.
func Quote[T Text](in T) string {
	if len(in) > maxQuoted {
		return strconv.Quote(string(in[:maxQuoted])) + "..."
	}
	return strconv.Quote(string(in))
}
