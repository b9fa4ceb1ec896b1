package scan

import "strings"

func isSpace(c byte) bool { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }

// Space takes white space, and reports whether there was any.
func (s *Scanner[T]) Space() bool {
	from := s.pos
	for isSpace(s.Peek()) {
		s.pos++
	}
	return s.pos > from
}

// Next takes white space and then w, if both come next.
func (s *Scanner[T]) Next(w string) bool {
	from := s.pos
	if s.Space() && s.Word(w) {
		return true
	}
	s.pos = from
	return false
}

// Key takes white space and then w, which must come before field.
func (s *Scanner[T]) Key(field, w string) {
	if !s.Next(w) {
		s.Expected(field, `" `+w+`"`)
	}
}

// HasName reports whether the name w comes next, whole. Letter case does not
// count, and a space, "_" and "-" are alike.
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

// Name takes the name w if it comes next.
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

// UntilSpace returns a scanner that cannot look ahead into the next word.
func (s *Scanner[T]) UntilSpace() Scanner[T] {
	w, end := *s, s.pos
	for end < len(s.in) && !isSpace(s.in[end]) {
		end++
	}
	w.in = s.in[:end]
	return w
}

// Rejoin goes on where w, which UntilSpace has returned, has stopped.
func (s *Scanner[T]) Rejoin(w *Scanner[T]) {
	s.pos = w.pos
	if w.cause != "" {
		s.Fail(strings.Clone(w.field), strings.Clone(w.cause)) // see Failure
	}
}
