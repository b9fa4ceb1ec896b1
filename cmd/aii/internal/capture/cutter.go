package capture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
)

const (
	history = 256 << 10 // at least this much is kept, to compare a resend with
	maxPDU  = 1<<16 + 3
)

// span is where a PDU lies in its stream.
type span struct{ from, to int64 }

// cutter cuts a stream that is in order into PDUs.
type cutter struct {
	sink     Sink
	protocol Protocol
	memo     uint8
	peerMemo *uint8

	buf     []byte // the stream from base on
	base    int64
	at      int64  // where the next PDU starts, or is looked for
	hunting bool   // at is not known to start one
	pending Origin // the latest frame with octets from at on
	shown   []span // the PDUs in buf that have been passed on

	// What stands before the first PDU of a late start.
	isLate   bool // that PDU has not been found yet
	passed   []byte
	passedIn Origin
}

// fresh returns a cutter for another stream in the same direction.
func (c *cutter) fresh() cutter {
	return cutter{sink: c.sink, protocol: c.protocol, peerMemo: c.peerMemo}
}

func (c *cutter) startLate() { c.hunting, c.isLate = true, true }

func (c *cutter) end() int64 { return c.base + int64(len(c.buf)) }

func (c *cutter) size() int { return cap(c.buf) + cap(c.passed) + 16*cap(c.shown) }

// write takes octets at a position that is not past the end.
func (c *cutter) write(o Origin, pos int64, data []byte) {
	if tooOld := c.base - pos; tooOld > 0 {
		pos, data = c.base, data[min(tooOld, int64(len(data))):]
	}
	seen := c.buf[pos-c.base:]
	seen = seen[:min(len(seen), len(data))]
	isChanged := !bytes.Equal(seen, data[:len(seen)])
	if isChanged {
		c.sink.Lost(o.Frame, errors.New("a resend has other octets than the first copy; it is read too"))
		c.replace(pos, seen, data)
	}
	if isChanged || len(data) > len(seen) {
		c.buf = append(c.buf, data[len(seen):]...)
		c.cut(o, pos)
		c.forget()
	}
}

// replace overwrites old, which is at pos, and goes back to read the PDUs that this changes.
func (c *cutter) replace(pos int64, old, data []byte) {
	from, to := 0, len(old)
	for old[from] == data[from] {
		from++
	}
	for old[to-1] == data[to-1] {
		to--
	}
	copy(old, data)
	changed := span{pos + int64(from), pos + int64(to)}
	switch i, _ := c.findShown(changed.from + 1); {
	case changed.from >= c.at: // not read yet
	case i > 0:
		c.at, c.hunting = c.shown[i-1].from, false
	default:
		c.at, c.hunting = c.base, true
	}
	c.shown = slices.DeleteFunc(c.shown, func(s span) bool { return s.from < changed.to && changed.from < s.to })
}

func (c *cutter) findShown(from int64) (int, bool) {
	if n := len(c.shown); n == 0 || c.shown[n-1].from < from {
		return n, false
	}
	return slices.BinarySearchFunc(c.shown, from, func(s span, from int64) int { return cmp.Compare(s.from, from) })
}

// cut passes on each whole PDU, now that o has brought the octets from pos on.
func (c *cutter) cut(o Origin, pos int64) {
	for {
		if c.at >= pos || c.pending.Frame < o.Frame {
			c.pending = o
		}
		rest := c.buf[c.at-c.base:]
		var size int
		if c.hunting {
			size = likelyPDUSize(c.protocol, rest, c.at == 0)
		} else {
			size = pduSize(c.protocol, rest)
		}
		switch {
		case size == notYet:
			return
		case size == noPDU && !c.hunting:
			c.sink.Lost(c.pending.Frame, fmt.Errorf("what should start a PDU, %x, does not; reading resumes at the next one", rest[:4]))
			c.hunting = true
		case size == noPDU:
			c.pass(1)
		default:
			if c.hunting, c.isLate = false, false; size > len(rest) {
				return
			}
			c.show(rest[:size], false)
		}
	}
}

// show passes on the PDU at c.at, unless it has been.
func (c *cutter) show(pdu []byte, isCut bool) {
	s := span{c.at, c.at + int64(len(pdu))}
	if i, found := c.findShown(s.from); !found {
		c.shown = slices.Insert(c.shown, i, s)
		c.sink.Payload(Payload{Origin: c.pending, Protocol: c.protocol, Octets: pdu, Cut: isCut, Memo: &c.memo, PeerMemo: c.peerMemo})
	}
	c.at = s.to
}

// pass goes over n octets in which no PDU starts.
func (c *cutter) pass(n int) {
	if c.isLate && c.at == int64(len(c.passed)) && c.at < maxPDU && n > 0 {
		c.passed, c.passedIn = append(c.passed, c.buf[c.at-c.base:][:n]...), c.pending
	}
	c.at += int64(n)
}

// takePassed returns the octets before the first PDU of a late start, once.
func (c *cutter) takePassed() ([]byte, Origin) {
	octets := c.passed
	c.passed, c.isLate = nil, false
	return octets, c.passedIn
}

func (c *cutter) notePassed() {
	if octets, o := c.takePassed(); len(octets) > 0 {
		c.sink.Note(o.Frame, fmt.Sprintf("from %v to %v, the capture starts inside a PDU; what comes before the next one is passed over", o.Src, o.Dst))
	}
}

func (c *cutter) forget() {
	if c.at-c.base > 2*history {
		base := c.at - history
		c.buf, c.base = slices.Delete(c.buf, 0, int(base-c.base)), base
		i, _ := c.findShown(base)
		c.shown = slices.Delete(c.shown, 0, i)
	}
}

// flush passes on what there is of the last PDU, and reports whether there was any.
func (c *cutter) flush() bool {
	rest := c.buf[c.at-c.base:]
	if c.hunting || len(rest) == 0 {
		c.pass(len(rest))
		return false
	}
	c.show(rest, true)
	return true
}

// jump goes on at pos, after octets that are lost.
func (c *cutter) jump(pos int64) {
	c.flush()
	c.buf, c.shown, c.base, c.at, c.hunting, c.isLate = c.buf[:0], c.shown[:0], pos, pos, true, false
}

func (c *cutter) finish(why string, isExplained bool) {
	if c.flush() && !isExplained {
		c.sink.Lost(c.pending.Frame, fmt.Errorf("%s inside a PDU from %v to %v", why, c.pending.Src, c.pending.Dst))
	}
}
