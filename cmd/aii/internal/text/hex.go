package text

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"unicode"
)

var prefixes = strings.NewReplacer(`0x`, " ", `0X`, " ", `\x`, " ", `\X`, " ")

// Hex decodes plain hex. The digits may be in groups of any whole number of octets.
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
