package text

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxRow = 256 // octets; the most that xxd puts in a row

// row is a line read as part of a hex dump: an offset, groups of octets, and
// perhaps a text column. The line may yet turn out to be plain hex.
type row struct {
	head   string // the offset as written; "" if the line cannot be a row
	offset uint64
	colon  bool // after the offset
	gap    int  // spaces after the offset
	group  int  // digits in the first group
	octets []byte
	proven bool  // a text column shows these octets, or stands between bars
	err    error // why the rest of the line is no row
	// doubtful is a text column that reads as well as the rest of the row's groups.
	// Only the rows around this one can tell which it is.
	doubtful string
}

func parseRow(text string) (r row) {
	head, rest := cutWord(text)
	head, r.colon = strings.CutSuffix(head, ":")
	digits := strings.TrimPrefix(strings.ToLower(head), "0x")
	next, _ := cutWord(strings.TrimSpace(rest))
	offset, err := strconv.ParseUint(digits, 16, 64)
	if err != nil || len(digits) > 16 {
		return row{}
	}
	if r.colon && strings.Contains(next, ":") || !r.colon && len(digits) < 4 {
		return row{} // "81: 00: 05" and "81 00 05"
	}
	r.head, r.offset = head, offset
	r.gap, _ = cutSpace(rest)
	r.err = r.readGroups(rest)
	return r
}

func cutWord(text string) (word, rest string) {
	if i := strings.IndexFunc(text, unicode.IsSpace); i >= 0 {
		return text[:i], text[i:]
	}
	return text, ""
}

func cutSpace(text string) (spaces int, rest string) {
	rest = strings.TrimLeftFunc(text, unicode.IsSpace)
	return utf8.RuneCountInString(text[:len(text)-len(rest)]), rest
}

// readGroups reads octets up to the text column, which may itself look like hex.
func (r *row) readGroups(text string) error {
	squeezed := !strings.Contains(text, "  ") // as by a mail or chat program
	for text != "" {
		gap, rest := cutSpace(text)
		word, after := cutWord(rest)
		octets, err := hex.DecodeString(word)
		n := len(r.octets)
		// Groups are as wide as the first, but the last may be narrower.
		isGroup := err == nil && (n == 0 || len(word) <= r.group && 2*n%r.group == 0)
		shown := n > 0 && shows(rest, r.octets)
		inRow := n == 0 || gap == 1 || gap == 2 && n%4 == 0 && n < 16
		switch {
		case shown && (gap > 1 || !isGroup), n > 0 && rest[0] == '|' && strings.HasSuffix(rest, "|"):
			r.proven = true
			if inRow && isGroup && r.asGroups(rest) != nil {
				r.doubtful = rest
			}
			return nil
		case shown && squeezed, isGroup && !inRow:
			return octetsOrText(rest)
		case !inRow, rest[0] == '#':
			return nil // a comment, or a text column that was not edited along with the octets
		case !isGroup:
			return fmt.Errorf("%s is not a group of whole hex octets like the others in the row", Quote(word))
		case n+len(octets) > maxRow:
			return errors.New("a row of a dump has over 256 octets")
		case n == 0:
			r.group = len(word)
		}
		r.octets, text = append(r.octets, octets...), after
	}
	return nil
}

// asGroups returns the octets of text if it is all groups that fit the row, and otherwise nil.
func (r row) asGroups(text string) []byte {
	var octets []byte
	for word := range strings.FieldsSeq(text) {
		group, err := hex.DecodeString(word)
		if err != nil || len(word) > r.group {
			return nil
		}
		octets = append(octets, group...)
	}
	return octets
}

func octetsOrText(text string) error {
	return fmt.Errorf("ambiguous: %s may be octets or the text column", Quote(text))
}

// shows reports whether text is the text column for octets, in any tool's style.
func shows(text string, octets []byte) bool {
	room := len(octets)
	if room > 8 {
		room++ // for Wireshark's space in the middle
	}
	if len(text) > 2*room { // a middle dot takes two bytes
		return false
	}
	text = strings.ReplaceAll(text, "·", ".")
	shown := bytes.Clone(octets)
	for i, o := range shown {
		if o < ' ' || o > '~' {
			shown[i] = '.'
		}
	}
	column := string(shown)
	// Spaces get trimmed and added, and tcpdump shows them as dots.
	bare := strings.ReplaceAll(text, " ", "")
	if len(text) > room {
		return false
	}
	return bare == strings.ReplaceAll(column, " ", "") || bare == strings.ReplaceAll(column, " ", ".")
}

// below returns the row with its doubt settled, if the row above it can do that.
func (r row) below(above row) row {
	if r.doubtful == "" {
		return r
	}
	more := r.asGroups(r.doubtful)
	switch {
	case len(r.octets) == len(above.octets):
		r.doubtful = "" // the row is full
	case !above.proven && len(r.octets)+len(more) <= len(above.octets):
		r.octets = append(r.octets, more...) // this dump has no text column
		r.proven = false
		r.doubtful = ""
	}
	return r
}

// startsDump reports whether the line is a row beyond doubt. Nothing that
// decode reads starts with two zero octets and goes on.
func (r row) startsDump() bool {
	setApart := r.gap > 1 && (r.group > 0 || r.err != nil) || 0 < r.group && r.group < len(r.head)
	return r.colon || r.proven || r.offset == 0 && setApart
}

// mayBeDump reports whether the line looks as much like a row as like plain hex.
func (r row) mayBeDump() bool {
	return r.group == 2 && r.err == nil && len(r.octets) <= 16 && (r.gap > 1 || r.offset%16 == 0)
}
