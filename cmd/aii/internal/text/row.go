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

const maxRow = 256 // the most octets that xxd puts in a row

// row is a line that is parsed as a row of a hex dump: an offset, groups of octets, and perhaps a text
// column. The line may still turn out to be plain hex.
type row struct {
	offsetText    string // the offset as written; "" if the line cannot be a row
	offset        uint64
	colon         bool // a colon follows the offset
	gap           int  // the number of spaces after the offset
	group         int  // the number of digits in the first group
	octets        []byte
	hasTextColumn bool  // the row ends in a column that matches the octets or is between bars
	err           error // why the rest of the line is not a valid row
	// ambiguous is the end of the line, if that could be either a text column or more groups of
	// octets. Only the neighbouring rows can show which it is.
	ambiguous string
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
		return row{} // plain hex, such as "81: 00: 05" or "81 00 05"
	}
	r.offsetText, r.offset = head, offset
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
	isCollapsed := !strings.Contains(text, "  ") // a mail or chat program may have collapsed the spaces
	for text != "" {
		gap, rest := cutSpace(text)
		word, after := cutWord(rest)
		octets, err := hex.DecodeString(word)
		n := len(r.octets)
		// Groups are as wide as the first, but the last may be narrower.
		isGroup := err == nil && (n == 0 || len(word) <= r.group && 2*n%r.group == 0)
		matchesOctets := n > 0 && isTextColumn(rest, r.octets)
		inRow := n == 0 || gap == 1 || gap == 2 && n%4 == 0 && n < 16
		switch {
		case matchesOctets && (gap > 1 || !isGroup), n > 0 && rest[0] == '|' && strings.HasSuffix(rest, "|"):
			r.hasTextColumn = true
			if inRow && isGroup && r.asGroups(rest) != nil {
				r.ambiguous = rest
			}
			return nil
		case matchesOctets && isCollapsed, isGroup && !inRow:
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

// asGroups returns the octets of text if it consists of groups that fit the row, and otherwise nil.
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

// isTextColumn reports whether text is the text column for octets, in the style of any supported tool.
func isTextColumn(text string, octets []byte) bool {
	maxLen := len(octets)
	if maxLen > 8 {
		maxLen++ // for Wireshark's space in the middle
	}
	if len(text) > 2*maxLen { // a middle dot takes two bytes
		return false
	}
	text = strings.ReplaceAll(text, "·", ".")
	printable := bytes.Clone(octets)
	for i, o := range printable {
		if o < ' ' || o > '~' {
			printable[i] = '.'
		}
	}
	column := string(printable)
	// Ignore spaces, because tools trim and insert them, and tcpdump shows them as dots.
	withoutSpaces := strings.ReplaceAll(text, " ", "")
	if len(text) > maxLen {
		return false
	}
	return withoutSpaces == strings.ReplaceAll(column, " ", "") || withoutSpaces == strings.ReplaceAll(column, " ", ".")
}

// resolveAmbiguity returns r with its ambiguous end resolved, if the row above it shows how.
func (r row) resolveAmbiguity(above row) row {
	if r.ambiguous == "" {
		return r
	}
	more := r.asGroups(r.ambiguous)
	switch {
	case len(r.octets) == len(above.octets):
		r.ambiguous = "" // the row is full
	case !above.hasTextColumn && len(r.octets)+len(more) <= len(above.octets):
		r.octets = append(r.octets, more...) // this dump has no text column
		r.hasTextColumn = false
		r.ambiguous = ""
	}
	return r
}

// startsDump reports whether the line is certainly a row of a dump. A zero offset is good evidence,
// because no longer value that decode reads starts with two zero octets.
func (r row) startsDump() bool {
	isSeparated := r.gap > 1 && (r.group > 0 || r.err != nil) || 0 < r.group && r.group < len(r.offsetText)
	return r.colon || r.hasTextColumn || r.offset == 0 && isSeparated
}

// mayBeDump reports whether the line looks as much like a row as like plain hex.
func (r row) mayBeDump() bool {
	return r.group == 2 && r.err == nil && len(r.octets) <= 16 && (r.gap > 1 || r.offset%16 == 0)
}
