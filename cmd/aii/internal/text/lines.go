package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"
)

const (
	maxLine = 1 << 20
	maxSkip = 256 << 20 // how far to look for the end of a refused line, as there may be none
)

var (
	errLongLine = errors.New("the line is over 1 MiB")
	errBinary   = errors.New("the input is binary, not text, and is not read further")
	errEndless  = errors.New("giving up: the line has not ended after 256 MiB")
)

// Line is a line of text without the space around it, or the reason for none.
type Line struct {
	Number int
	Text   string
	Err    error
	indent string
}

// Lines streams the lines of r that are neither blank nor comments. They may
// end in LF, CRLF or CR, and be in UTF-8 or UTF-16. Binary input gives one error,
// which is the last.
func Lines(r io.Reader) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		in := lineReader{in: asUTF8(r)}
		for number := 1; ; number++ {
			text, err := in.next()
			if err == errLongLine {
				if !yield(Line{Number: number, Err: err}) {
					return
				}
				text, err = "", in.skip()
			}
			if err != nil && err != io.EOF {
				yield(Line{Number: number, Err: err})
				return
			}
			// Any line may have a byte-order mark, after files were joined.
			text = strings.TrimPrefix(text, "\ufeff")
			l := Line{Number: number, Text: strings.TrimSpace(text)}
			l.indent = text[:strings.Index(text, l.Text)]
			if l.Text != "" && l.Text[0] != '#' && !yield(l) || err == io.EOF {
				return
			}
		}
	}
}

// WithoutComment cuts a line at its first "#".
func WithoutComment(text string) string {
	text, _, _ = strings.Cut(text, "#")
	return text
}

// isBinary reports whether b has more control characters than a damaged text
// would. Random octets have one in ten.
func isBinary(b []byte) bool {
	const escape = 0x1b
	controls := 0
	for _, c := range b {
		if c < '\t' || '\r' < c && c < ' ' && c != escape {
			controls++
		}
	}
	return controls > 1 && 50*controls > len(b)
}

type lineReader struct {
	in      *bufio.Reader
	text    []byte
	started bool
	ended   bool // the refused line has been read to its end
	afterCR bool // an LF now would end no line; looking ahead for it would block a pipe
}

// part returns what has arrived of the current line, and whether that ends it.
func (r *lineReader) part() (part []byte, last bool, err error) {
	if _, err := r.in.Peek(1); err != nil {
		return nil, true, err
	}
	part, _ = r.in.Peek(r.in.Buffered())
	// Binary input has line ends at random, so judge its start as a whole.
	if !r.started && isBinary(part) {
		return nil, true, errBinary
	}
	r.started = true
	end := bytes.IndexAny(part, "\r\n")
	if end < 0 {
		r.afterCR = false
		r.in.Discard(len(part))
		return part, false, nil
	}
	last = !(r.afterCR && part[0] == '\n')
	r.afterCR = part[end] == '\r'
	r.in.Discard(end + 1)
	return part[:end], last, nil
}

// next returns the next line; the last one comes with io.EOF.
func (r *lineReader) next() (string, error) {
	for r.text = r.text[:0]; ; {
		part, last, err := r.part()
		r.text = append(r.text, part...)
		if len(r.text) > maxLine {
			r.ended = last
			return "", errLongLine
		}
		if last && isBinary(r.text) {
			return "", errBinary
		}
		if last {
			return string(r.text), err
		}
	}
}

// skip drops the rest of a line that next refused.
func (r *lineReader) skip() (err error) {
	for skipped := 0; !r.ended && err == nil; {
		var part []byte
		part, r.ended, err = r.part()
		skipped += len(part)
		if skipped > maxSkip {
			return errEndless
		}
	}
	return err
}
