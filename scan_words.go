package aii

import "strings"

// The names, and the words between spaces, that longer texts consist of.

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

// space takes white space, and reports whether there was any.
func (s *scanner[T]) space() bool {
	from := s.pos
	for isSpace(s.peek()) {
		s.pos++
	}
	return s.pos > from
}

// next takes white space and then w, if both come next.
func (s *scanner[T]) next(w string) bool {
	from := s.pos
	if s.space() && s.word(w) {
		return true
	}
	s.pos = from
	return false
}

// key takes white space and then w, which must come before field.
func (s *scanner[T]) key(field, w string) {
	if !s.next(w) {
		s.expected(field, `" `+w+`"`)
	}
}

// hasName reports whether the name w comes next, whole. Letter case does not
// count, and a space, "_" and "-" are alike.
func (s *scanner[T]) hasName(w string) bool {
	end := s.pos + len(w)
	if w == "" || end > len(s.in) || end < len(s.in) && !isSpace(s.in[end]) && s.in[end] != ',' {
		return false
	}
	for i := range len(w) {
		if foldName(s.in[s.pos+i]) != foldName(w[i]) {
			return false
		}
	}
	return true
}

// name takes the name w if it comes next.
func (s *scanner[T]) name(w string) bool {
	found := s.hasName(w)
	if found {
		s.pos += len(w)
	}
	return found
}

func foldName(c byte) byte {
	if c == ' ' || c == '_' {
		return '-'
	}
	return toLower(c)
}

// agiWord and aiiWord read an identifier that more text may follow.

func (s *scanner[T]) agiWord() AGI {
	w := s.untilSpace()
	g := w.agi()
	s.rejoin(&w)
	return g
}

func (s *scanner[T]) aiiWord() AII {
	w := s.untilSpace()
	a := w.aii()
	s.rejoin(&w)
	return a
}

// untilSpace returns a scanner that cannot look ahead into the next word.
func (s *scanner[T]) untilSpace() scanner[T] {
	w, end := *s, s.pos
	for end < len(s.in) && !isSpace(s.in[end]) {
		end++
	}
	w.in = s.in[:end]
	return w
}

func (s *scanner[T]) rejoin(w *scanner[T]) {
	if s.pos = w.pos; w.cause != "" {
		s.fail(strings.Clone(w.field), strings.Clone(w.cause)) // see finish
	}
}
