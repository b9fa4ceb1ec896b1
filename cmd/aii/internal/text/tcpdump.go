package text

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// These patterns match the summary line that tcpdump prints above each dump. The line may start with a
// packet number (-#). A timestamp in any of tcpdump's forms follows or, with -t, the direction or the
// first header.
var (
	timedSummary   = regexp.MustCompile(`^(\d+ +)?((\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d\.\d+|\d+\.\d{6,9}) `)
	untimedSummary = regexp.MustCompile(
		`^(\d+ +)?(IP6?|MPLS|ARP,|(\S+ +)?(In|Out|[BMP])|\S+ > \S+[,:]|reading from file) `)
)

// tcpdumpRole says which part of tcpdump's output a line is.
type tcpdumpRole uint8

const (
	unrelated     tcpdumpRole = iota
	summary                   // the summary line of a packet
	verboseDetail             // a line that -v adds, which may itself be a dump
	packetRow
)

// next returns the role of l, which comes after a line of role r.
func (r tcpdumpRole) next(l Line, parsed row) tcpdumpRole {
	isRow := parsed.colon && strings.HasPrefix(l.Text, "0x")
	switch {
	case r != unrelated && isRow && (strings.HasPrefix(l.indent, "\t ") ||
		strings.Contains(l.Text, " [|") && parsed.err != nil):
		return verboseDetail
	case r != unrelated && isRow:
		return packetRow
	case !strings.Contains(l.Text, " "): // avoids running the patterns on most plain hex
	case timedSummary.MatchString(l.Text), (r == unrelated || l.indent == "") && untimedSummary.MatchString(l.Text):
		return summary
	}
	if r != unrelated && l.indent != "" {
		if _, err := Hex(l.Text); err != nil {
			return verboseDetail
		}
	}
	return unrelated
}

var errNoDump = errors.New(`this is tcpdump's text without the packet's octets; ` +
	`run tcpdump with -w to write a capture, or with -x to print hex`)

// summaries detects packets that tcpdump has summarised without a dump. It reports only the first.
type summaries struct {
	// pending is a summary that still needs a dump. Every summary with a timestamp needs one. Without
	// timestamps, only the first summary does, because tcpdump prints a second summary for a packet
	// inside a tunnel.
	pending     *Line
	sawAny      bool
	hasReported bool
}

// add records a line and its role. It returns an error value and true if the line reveals a problem
// with an earlier line.
func (s *summaries) add(l Line, role tcpdumpRole) (v Value, ok bool) {
	switch {
	case role == packetRow:
		s.pending = nil
	case role == summary && timedSummary.MatchString(l.Text):
		v, ok = s.finish()
		s.pending, s.sawAny = &l, true
	case role == summary && !s.sawAny && !strings.HasPrefix(l.Text, "reading from file"):
		s.pending, s.sawAny = &l, true
	case role == unrelated && s.pending != nil:
		if _, err := Hex(l.Text); err != nil {
			return s.finish()
		}
		// A router's log line can start with a timestamp too, and has plain hex under it.
		v = Value{Line: s.pending.Number, Err: fmt.Errorf("%s is not hex", Quote(s.pending.Text))}
		s.pending, ok = nil, true
	}
	return v, ok
}

// finish returns the error for the pending summary, if there is one to report.
func (s *summaries) finish() (Value, bool) {
	pending := s.pending
	s.pending = nil
	if pending == nil || s.hasReported {
		return Value{}, false
	}
	s.hasReported = true
	return Value{Line: pending.Number, Err: errNoDump}, true
}
