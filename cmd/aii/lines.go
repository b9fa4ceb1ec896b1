package main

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
	errEndless  = errors.New("giving up: the line has not ended after 256 MiB")
)

// line is a line of text without the space around it, or the reason for none.
type line struct {
	number int
	text   string
	err    error
}

// lines streams the lines of r that are neither blank nor comments. They may
// end in LF, CRLF or CR, and be in UTF-8 or UTF-16.
func lines(r io.Reader) iter.Seq[line] {
	return func(yield func(line) bool) {
		in := lineReader{in: asUTF8(r)}
		for number := 1; ; number++ {
			text, err := in.next()
			if err == errLongLine {
				if !yield(line{number, "", err}) {
					return
				}
				text, err = "", in.skip()
			}
			if err != nil && err != io.EOF {
				yield(line{number, "", err})
				return
			}
			// Any line may have a byte-order mark, after files were joined.
			text = strings.TrimSpace(strings.TrimPrefix(text, "\ufeff"))
			if text != "" && text[0] != '#' && !yield(line{number, text, nil}) || err == io.EOF {
				return
			}
		}
	}
}

func withoutComment(text string) string {
	text, _, _ = strings.Cut(text, "#")
	return text
}

type lineReader struct {
	in      *bufio.Reader
	text    []byte
	ended   bool // the refused line has been read to its end
	afterCR bool // an LF now would end no line; looking ahead for it would block a pipe
}

// part returns what has arrived of the current line, and whether that ends it.
func (r *lineReader) part() (part []byte, last bool, err error) {
	if _, err := r.in.Peek(1); err != nil {
		return nil, true, err
	}
	part, _ = r.in.Peek(r.in.Buffered())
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
		if r.text = append(r.text, part...); len(r.text) > maxLine {
			r.ended = last
			return "", errLongLine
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
		if skipped += len(part); skipped > maxSkip {
			return errEndless
		}
	}
	return err
}
