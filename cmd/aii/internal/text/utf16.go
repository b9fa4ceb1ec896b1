package text

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"unicode/utf8"
)

// asUTF8 returns r's text as UTF-8. It recognises UTF-16 by a byte-order mark, or by the zero octet in
// a first character that is ASCII.
func asUTF8(r io.Reader) *bufio.Reader {
	in := bufio.NewReader(r)
	switch head, err := in.Peek(2); {
	case err != nil: // Peek has consumed the error, so return it again
		return bufio.NewReader(io.MultiReader(bytes.NewReader(head), failingReader{err}))
	case string(head) == "\xff\xfe", isText(head[0]) && head[1] == 0:
		return bufio.NewReader(utf16Reader{in, binary.LittleEndian})
	case string(head) == "\xfe\xff", head[0] == 0 && isText(head[1]):
		return bufio.NewReader(utf16Reader{in, binary.BigEndian})
	}
	return in
}

func isText(c byte) bool { return c >= ' ' || '\t' <= c && c <= '\r' }

type failingReader struct{ err error }

func (r failingReader) Read([]byte) (int, error) { return 0, r.err }

// utf16Reader converts UTF-16 to UTF-8. Surrogates become U+FFFD, which is harmless because only a
// comment can contain them.
type utf16Reader struct {
	in    *bufio.Reader
	order binary.ByteOrder
}

func (r utf16Reader) Read(p []byte) (n int, err error) {
	for n+utf8.UTFMax <= len(p) && (n == 0 || r.in.Buffered() >= 2) {
		unit, err := r.in.Peek(2)
		if len(unit) == 1 && err == io.EOF {
			err = errors.New("the UTF-16 input ends in the middle of a character")
		}
		if err != nil {
			return n, err
		}
		n += utf8.EncodeRune(p[n:], rune(r.order.Uint16(unit)))
		r.in.Discard(2)
	}
	return n, nil
}
