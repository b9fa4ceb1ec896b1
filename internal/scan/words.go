package scan

import "strings"

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

// Space consumes white space, and reports whether there was any.
func (s *Scanner[T]) Space() bool {
	from := s.pos
	for isSpace(s.Peek()) {
		s.pos++
	}
	return s.pos > from
}

// Next consumes white space followed by w, and reports whether both came next. Otherwise
// it consumes nothing.
func (s *Scanner[T]) Next(w string) bool {
	from := s.pos
	if s.Space() && s.Word(w) {
		return true
	}
	s.pos = from
	return false
}

// Key is like Next, but records a failure for field if w does not come next.
func (s *Scanner[T]) Key(field, w string) {
	if !s.Next(w) {
		s.Expected(field, `" `+w+`"`)
	}
}

// HasName reports whether the name w comes next, followed by white space, a comma or the
// end of the text. It ignores letter case, and treats a space, "_" and "-" as equal.
func (s *Scanner[T]) HasName(w string) bool {
	end := s.pos + len(w)
	if w == "" || end > len(s.in) {
		return false
	}
	if end < len(s.in) && !isSpace(s.in[end]) && s.in[end] != ',' {
		return false
	}
	for i := range len(w) {
		if foldName(s.in[s.pos+i]) != foldName(w[i]) {
			return false
		}
	}
	return true
}

// Name consumes the name w if HasName finds it, and reports whether it did.
func (s *Scanner[T]) Name(w string) bool {
	found := s.HasName(w)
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

// UntilSpace returns a copy of s whose text ends at the next white space, so that it
// cannot look ahead into the next word.
func (s *Scanner[T]) UntilSpace() Scanner[T] {
	w, end := *s, s.pos
	for end < len(s.in) && !isSpace(s.in[end]) {
		end++
	}
	w.in = s.in[:end]
	return w
}

// Rejoin moves s to the position of w, a scanner that UntilSpace returned, and copies its
// failure if it has one.
func (s *Scanner[T]) Rejoin(w *Scanner[T]) {
	s.pos = w.pos
	if w.cause != "" {
		s.Fail(strings.Clone(w.field), strings.Clone(w.cause)) // see Failure
	}
}
