package text

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode"
)

// Value is the octets of a line or a dump, or the reason for none.
type Value struct {
	Line   int
	Text   string // of a line of its own
	Octets []byte
	Err    error
	// Tcpdump is set for what tcpdump printed: a packet's summary, which has no
	// octets, and the dumps under it, of the packet or of a part that -v shows.
	Tcpdump bool
}

// Values streams the values of r: one per line, or one per dump.
func Values(r io.Reader) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		var d *dump // the dump being read
		role := unrelated
		emit := func(v Value, ok bool) bool { return !ok || yield(v) }
		for l := range withoutPacketNumbers(Lines(r)) {
			row := parseRow(l.Text)
			role = role.next(l, row)
			if role == summary || role == commentary || !d.takes(l, row) {
				if !emit(d.finish()) {
					return
				}
				d = nil
			}
			more := true
			switch {
			case role == commentary:
			case role == summary:
				more = yield(Value{Line: l.Number, Tcpdump: true})
			case d == nil && !row.startsDump():
				more = yield(plainValue(l, row))
			default:
				if d == nil {
					d = &dump{first: row, line: l.Number, tcpdump: role == packetRow}
				}
				err := d.add(l, row)
				more = emit(Value{Line: l.Number, Err: err}, err != nil)
			}
			if !more {
				return
			}
		}
		emit(d.finish())
	}
}

// withoutPacketNumbers drops the line that IOS XE puts above each dump: a decimal number, before an indented "0000:".
func withoutPacketNumbers(lines iter.Seq[Line]) iter.Seq[Line] {
	return func(yield func(Line) bool) {
		var number *Line // unless the next line shows otherwise
		for l := range lines {
			startsDump := l.indent != "" && strings.HasPrefix(l.Text, "0000: ")
			if number != nil && !startsDump && !yield(*number) {
				return
			}
			number = nil
			if isPacketNumber(l.Text) {
				number = &l
				continue
			}
			if !yield(l) {
				return
			}
		}
		if number != nil {
			yield(*number)
		}
	}
}

func isPacketNumber(text string) bool {
	isDecimal := text != "" && len(text) <= 7 && strings.Trim(text, "0123456789") == ""
	return isDecimal && (text == "0" || text[0] != '0')
}

func plainValue(l Line, row row) Value {
	v := Value{Line: l.Number, Text: l.Text, Err: l.Err}
	if row.mayBeDump() {
		const format = "ambiguous: %s may be an offset or data; remove it, or space it like the other octets"
		v.Err = fmt.Errorf(format, Quote(row.head))
	}
	if v.Err == nil {
		v.Octets, v.Err = Hex(l.Text)
	}
	return v
}

var prefixes = strings.NewReplacer(`0x`, " ", `0X`, " ", `\x`, " ", `\X`, " ")

// Hex reads whole octets in groups of any size.
func Hex(text string) (octets []byte, err error) {
	isSeparator := func(r rune) bool { return r == ':' || r == ',' || unicode.IsSpace(r) }
	for word := range strings.FieldsFuncSeq(WithoutComment(text), isSeparator) {
		// Each prefix starts a group, as in `\x81\x00`.
		for i, group := range strings.Split(prefixes.Replace(word), " ") {
			switch {
			case group == "" && i > 0:
				return nil, fmt.Errorf("%s has a prefix without digits", Quote(word))
			case strings.TrimLeft(group, hexDigits) != "":
				return nil, fmt.Errorf("%s is not hex", Quote(word))
			case len(group)%2 != 0:
				return nil, fmt.Errorf("%s has an odd number of hex digits", Quote(group))
			}
			octets, _ = hex.AppendDecode(octets, []byte(group))
		}
	}
	if len(octets) == 0 {
		return nil, ErrNoOctets
	}
	return octets, nil
}

const hexDigits = "0123456789abcdefABCDEF"

// ErrNoOctets is the error for text without a hex digit.
var ErrNoOctets = errors.New("no hex digits")
