package text

import (
	"bytes"
	"errors"
	"fmt"
)

// maxOffset distinguishes a wide offset from plain hex, which seldom starts with a zero octet.
const maxOffset = 1<<24 - 1

var errLongDump = errors.New("the dump is over 1 MiB")

// dump collects the rows of one hex dump, and checks each row's offset against the octets so far.
type dump struct {
	first    row
	line     int // the line number of the first row
	last     row
	lastLine int
	octets   []byte
	repeat   bool // a "*" stands for copies of the last row, up to the next offset
	size     int  // the length of the dump's text so far
	ended    bool // a line with only an offset has ended the dump, as in hexdump's output
	tcpdump  bool // the dump follows tcpdump's summary of a packet
	failed   bool // an error was reported, so the remaining rows are dropped
}

func (d *dump) nextOffset() uint64 { return d.first.offset + uint64(len(d.octets)) }

// accepts reports whether the line belongs to d, even if its offset is wrong.
func (d *dump) accepts(l Line, r row) bool {
	switch {
	case d == nil || d.ended:
		return false
	case l.Text == "*":
		return true
	case r.colon != d.first.colon || r.offset <= d.first.offset:
		return false
	case r.startsDump() || r.mayBeDump():
		return true
	case len(r.offsetText) != len(d.first.offsetText) || r.group > d.first.group:
		return false
	}
	// Four digits could also be a null AII, so they count as an offset only if they are the expected
	// one.
	return r.offset == d.nextOffset() || len(r.offsetText) > 4 && r.offset-d.first.offset <= maxOffset
}

// add adds a line to the dump. It returns only the dump's first error.
func (d *dump) add(l Line, r row) error {
	d.ended = l.Text == r.offsetText
	if d.failed {
		return nil
	}
	err := d.extend(l, r)
	d.failed = err != nil
	return err
}

func (d *dump) extend(l Line, r row) error {
	d.size += len(l.Text) + 1
	if d.size > maxLine {
		return errLongDump
	}
	if l.Text == "*" {
		d.repeat = true
		return nil
	}
	if r.err != nil {
		return r.err
	}
	if len(r.offsetText) == 7 && !r.colon && r.group == 4 {
		return errors.New(`ambiguous: hexdump and od swap the octets of each pair; use "hexdump -C"`)
	}
	if d.repeat && r.offset > d.nextOffset() && len(d.last.octets) > 0 {
		if r.offset-d.first.offset > maxLine {
			return errLongDump
		}
		copies := int(r.offset-d.nextOffset()) / len(d.last.octets)
		d.octets = append(d.octets, bytes.Repeat(d.last.octets, copies)...)
	}
	if r.offset != d.nextOffset() {
		const format = "the offset is 0x%x, but the rows before it end at 0x%x: a row is missing or damaged"
		return fmt.Errorf(format, r.offset, d.nextOffset())
	}
	// If the previous row was ambiguous, this row's offset has shown that it ended in a text column.
	d.last = r.resolveAmbiguity(d.last)
	d.lastLine = l.Number
	d.octets = append(d.octets, d.last.octets...)
	d.repeat = false
	return nil
}

// finish returns the dump's value. It returns false if d is nil or has already reported an error.
func (d *dump) finish() (Value, bool) {
	switch {
	case d == nil || d.failed:
		return Value{}, false
	case d.repeat:
		err := errors.New(`the dump ends in "*", with no offset to say how many rows that is`)
		return Value{Line: d.line, Err: err}, true
	case d.last.ambiguous != "":
		return Value{Line: d.lastLine, Err: octetsOrText(d.last.ambiguous)}, true
	case len(d.octets) == 0:
		return Value{Line: d.line, Err: ErrNoOctets}, true
	}
	return Value{Line: d.line, Octets: d.octets, Tcpdump: d.tcpdump}, true
}
