package capture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/aii/aii/internal/ldp"
)

const (
	history = 256 << 10 // at least this much is kept, to compare a resend with
	maxPDU  = 1<<16 + 3
)

// span is where a PDU lies in its stream, or the loose messages of one.
type span struct {
	from, to int64
	isLoose  bool
}

// cutter cuts a stream that is in order into PDUs.
type cutter struct {
	protocol Protocol
	memo     uint8
	peerMemo *uint8
	ldpID    []byte // of the last PDU

	first   uint32 // the sequence number at position 0
	buf     []byte // the stream from base on
	base    int64
	at      int64  // where the next PDU starts, or is looked for
	pending Origin // the latest frame with octets from at on
	shown   []span // the PDUs in buf that have been passed on

	hunt
}

func (c *cutter) end() int64 { return c.base + int64(len(c.buf)) }

func (c *cutter) size() int { return cap(c.buf) + cap(c.late.octets) + 24*cap(c.shown) }

func (c *cutter) isMidPDU() bool { return c.at < c.end() || c.hunting && c.huntFrom < c.end() }

// write takes octets at a position that is not past the end.
func (c *cutter) write(o Origin, pos int64, data []byte) {
	if tooOld := c.base - pos; tooOld > 0 {
		pos, data = c.base, data[min(tooOld, int64(len(data))):]
	}
	seen := c.buf[pos-c.base:]
	seen = seen[:min(len(seen), len(data))]
	isChanged := !bytes.Equal(seen, data[:len(seen)])
	if !isChanged && len(data) == len(seen) {
		return
	}
	if isChanged {
		o.lost(errors.New("a resend has other octets than the first copy; it is read too"))
		c.replace(pos, seen, data)
		defer o.event(Gap) // after what is read again, which comes out of order
	}
	c.buf = append(c.buf, data[len(seen):]...)
	c.cut(o, pos)
	c.forget()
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
	changed := span{from: pos + int64(from), to: pos + int64(to)}
	c.backUp(changed.from)
	c.shown = slices.DeleteFunc(c.shown, func(s span) bool { return s.from < changed.to && changed.from < s.to })
}

// backUp goes back to the start of the PDU that has the octet at pos, if that has been read.
func (c *cutter) backUp(pos int64) {
	if pos >= c.at {
		return
	}
	i, _ := c.findShown(pos + 1)
	if i == 0 {
		c.huntAt(c.base)
		return
	}
	c.huntAt(c.shown[i-1].from)
	c.hunting = c.shown[i-1].isLoose
}

// truncate drops the octets from pos on.
func (c *cutter) truncate(pos int64) {
	pos = max(pos, c.base)
	if pos >= c.end() {
		return
	}
	c.backUp(pos)
	if pos == 0 && !c.isLate {
		c.hunting = false
	}
	c.shown = slices.DeleteFunc(c.shown, func(s span) bool { return s.to > pos })
	c.buf = c.buf[:pos-c.base]
}

func (c *cutter) findShown(from int64) (int, bool) {
	if n := len(c.shown); n == 0 || c.shown[n-1].from < from {
		return n, false
	}
	return slices.BinarySearchFunc(c.shown, from, func(s span, from int64) int { return cmp.Compare(s.from, from) })
}

// cut passes on each whole PDU, now that o has brought the octets from pos on.
func (c *cutter) cut(o Origin, pos int64) {
	for more := true; more; more = c.step(false) {
		if c.at >= pos || c.pending.Serial < o.Serial {
			c.pending = o
		}
	}
}

// step reads on a little, and reports false if it needs more octets. If isLast, none will come.
func (c *cutter) step(isLast bool) bool {
	if c.hunting {
		return c.huntOn(isLast)
	}
	rest := c.buf[c.at-c.base:]
	size := pduSize(c.protocol, rest)
	if size == notYet || size > len(rest) {
		return false
	}
	if size == noPDU {
		const format = "what should start a PDU, %x, does not; reading resumes at the next one"
		c.lose(c.pending, fmt.Errorf(format, rest[:4]))
		c.pending.event(Gap)
		c.huntAt(c.at)
		return true
	}
	c.noteID(rest)
	c.show(span{from: c.at, to: c.at + int64(size)}, c.pending, false)
	c.at += int64(size)
	return true
}

func (c *cutter) noteID(pdu []byte) {
	if c.protocol == LDP && !bytes.Equal(c.ldpID, pdu[ldpFrame:ldp.PDUHeaderSize]) {
		c.ldpID = bytes.Clone(pdu[ldpFrame:ldp.PDUHeaderSize])
	}
}

// show passes on the octets of s, unless they have been.
func (c *cutter) show(s span, o Origin, isCut bool) {
	i, found := c.findShown(s.from)
	if found {
		return
	}
	c.shown = slices.Insert(c.shown, i, s)
	o.file.sink.Payload(Payload{
		Origin:   o,
		Protocol: c.protocol,
		Octets:   c.buf[s.from-c.base : s.to-c.base],
		End:      c.first + uint32(s.to),
		Cut:      isCut,
		IsLoose:  s.isLoose,
		LDPID:    c.ldpID,
		Memo:     &c.memo,
		PeerMemo: c.peerMemo,
	})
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
	if c.hunting { // again, as messages that were not whole on the first pass are now
		c.at = max(c.huntFrom, c.at-maxPDU, c.base)
		for c.step(true) {
		}
	}
	isMidPDU := !c.hunting && c.at < c.end()
	if isMidPDU {
		c.show(span{from: c.at, to: c.end()}, c.pending, true)
		c.huntAt(c.end())
	}
	if c.hunting && c.huntFrom < c.end() {
		c.pass(int(c.end() - c.at))
		c.endHunt(false)
	}
	return isMidPDU
}

// jump goes on at pos, after octets that are lost. The cause is nil for a fragment, which has been reported.
func (c *cutter) jump(o Origin, pos int64, cause error) {
	c.flush()
	if cause != nil {
		c.lose(o, cause)
	}
	o.gap(cmp.Or(cause, ErrFragment))
	c.buf = c.buf[:0]
	c.shown = c.shown[:0]
	c.base = pos
	c.isLate = false
	c.huntAt(pos)
}

func (c *cutter) finish(why string, isExplained bool) {
	isMidPDU := c.flush()
	c.reportLoss(0)
	if !isMidPDU {
		return
	}
	if isExplained {
		c.pending.gap(ErrFragment)
		return
	}
	c.pending.lost(fmt.Errorf("%s inside a PDU from %v to %v", why, c.pending.Src, c.pending.Dst))
	c.pending.gap(ErrInsidePDU)
}
