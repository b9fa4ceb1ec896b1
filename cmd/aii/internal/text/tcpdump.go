package text

import (
	"regexp"
	"strings"
)

// The line that tcpdump prints above each dump may start with a number (-#). Then
// comes a time in any of its forms or, with -t, the direction or the first header.
var (
	timedSummary   = regexp.MustCompile(`^(\d+ +)?((\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d\.\d+|\d+\.\d{6,9}) `)
	untimedSummary = regexp.MustCompile(
		`^(\d+ +)?(IP6?|MPLS|ARP,|(\S+ +)?(In|Out|[BMP])|\S+ > \S+[,:]|reading from file) `)
)

// tcpdumpRole says what a line is to tcpdump's output.
type tcpdumpRole uint8

const (
	unrelated  tcpdumpRole = iota
	summary                // of a packet
	commentary             // what -v adds to that, which has dumps of its own
	packetRow
)

// next returns the role of l, which comes after a line of role r.
func (r tcpdumpRole) next(l Line, parsed row) tcpdumpRole {
	isRow := parsed.colon && strings.HasPrefix(l.Text, "0x")
	switch {
	case r != unrelated && isRow && (strings.HasPrefix(l.indent, "\t ") ||
		strings.Contains(l.Text, " [|") && parsed.err != nil):
		return commentary
	case r != unrelated && isRow:
		return packetRow
	case !strings.Contains(l.Text, " "): // spares most hex the patterns
	case timedSummary.MatchString(l.Text), (r == unrelated || l.indent == "") && untimedSummary.MatchString(l.Text):
		return summary
	}
	if r != unrelated && l.indent != "" {
		if _, err := Hex(l.Text); err != nil {
			return commentary
		}
	}
	return unrelated
}
