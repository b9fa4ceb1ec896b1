package text

import (
	"bytes"
	"errors"
	"fmt"
)

// maxOffset tells a wide offset from plain hex, which seldom starts with a zero octet.
const maxOffset = 1<<24 - 1

var errLongDump = errors.New("the dump is over 1 MiB")

// dump gathers the rows of one value, checking each offset against the octets so far.
type dump struct {
	first    row
	line     int // of the first row
	last     row
	lastLine int
	octets   []byte
	repeat   bool // a "*" stands for copies of the last row, up to the next offset
	size     int  // of the text
	ended    bool // by the size alone on a line, as hexdump prints it
	tcpdump  bool // it stands under a packet's summary
	failed   bool // reported; the rest of its rows are dropped
}

func (d *dump) nextOffset() uint64 { return d.first.offset + uint64(len(d.octets)) }

// takes reports whether the line belongs to d, even if its offset is wrong.
func (d *dump) takes(l Line, r row) bool {
	switch {
	case d == nil || d.ended:
		return false
	case l.Text == "*":
		return true
	case r.colon != d.first.colon || r.offset <= d.first.offset:
		return false
	case r.startsDump() || r.mayBeDump():
		return true
	case len(r.head) != len(d.first.head) || r.group > d.first.group:
		return false
	}
	// Four digits could as well be a null AII, so they must be just the offset due.
	return r.offset == d.nextOffset() || len(r.head) > 4 && r.offset-d.first.offset <= maxOffset
}

// add takes a line, and returns the dump's first error once.
func (d *dump) add(l Line, r row) error {
	d.ended = l.Text == r.head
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
	if len(r.head) == 7 && !r.colon && r.group == 4 {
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
	// If the row above was in doubt, this offset has shown that it ended in text.
	d.last = r.below(d.last)
	d.lastLine = l.Number
	d.octets = append(d.octets, d.last.octets...)
	d.repeat = false
	return nil
}

// finish returns the value, unless there is no dump or it has failed.
func (d *dump) finish() (Value, bool) {
	switch {
	case d == nil || d.failed:
		return Value{}, false
	case d.repeat:
		err := errors.New(`the dump ends in "*", with no offset to say how many rows that is`)
		return Value{Line: d.line, Err: err}, true
	case d.last.doubtful != "":
		return Value{Line: d.lastLine, Err: octetsOrText(d.last.doubtful)}, true
	case len(d.octets) == 0:
		return Value{Line: d.line, Err: ErrNoOctets}, true
	}
	return Value{Line: d.line, Octets: d.octets, Tcpdump: d.tcpdump}, true
}
