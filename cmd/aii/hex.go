package main

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode"
)

// value is the octets of a line or a dump, or the reason for none.
type value struct {
	line   int
	octets []byte
	err    error
}

// hexValues streams the values of r: one per line, or one per dump.
func hexValues(r io.Reader) iter.Seq[value] {
	return func(yield func(value) bool) {
		var d *dump // the dump being read
		emit := func(v value, ok bool) bool { return !ok || yield(v) }
		for l := range lines(r) {
			if packetSummary.MatchString(l.text) {
				continue
			}
			row := parseRow(l.text)
			if !d.takes(l, row) {
				if !emit(d.finish()) {
					return
				}
				d = nil
				if !row.startsDump() {
					if !yield(plainValue(l, row)) {
						return
					}
					continue
				}
				d = &dump{first: row, line: l.number}
			}
			if err := d.add(l, row); err != nil && !yield(value{l.number, nil, err}) {
				return
			}
		}
		emit(d.finish())
	}
}

func plainValue(l line, row row) value {
	v := value{line: l.number, err: l.err}
	if row.mayBeDump() {
		v.err = fmt.Errorf("ambiguous: %s may be an offset or data; remove it, or space it like the other octets", quote(row.head))
	}
	if v.err == nil {
		v.octets, v.err = plainHex(l.text)
	}
	return v
}

var prefixes = strings.NewReplacer(`0x`, " ", `0X`, " ", `\x`, " ", `\X`, " ")

// plainHex reads whole octets in groups of any size.
func plainHex(text string) (octets []byte, err error) {
	isSeparator := func(r rune) bool { return r == ':' || r == ',' || unicode.IsSpace(r) }
	for word := range strings.FieldsFuncSeq(withoutComment(text), isSeparator) {
		// Each prefix starts a group, as in `\x81\x00`.
		for i, group := range strings.Split(prefixes.Replace(word), " ") {
			switch {
			case group == "" && i > 0:
				return nil, fmt.Errorf("%s has a prefix without digits", quote(word))
			case strings.TrimLeft(group, hexDigits) != "":
				return nil, fmt.Errorf("%s is not hex", quote(strings.TrimLeft(group, hexDigits)))
			case len(group)%2 != 0:
				return nil, fmt.Errorf("%s has an odd number of hex digits", quote(group))
			}
			octets, _ = hex.AppendDecode(octets, []byte(group))
		}
	}
	if len(octets) == 0 {
		return nil, errNoOctets
	}
	return octets, nil
}

const hexDigits = "0123456789abcdefABCDEF"

var errNoOctets = errors.New("no hex digits")
