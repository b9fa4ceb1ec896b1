package capture

import (
	"bytes"
	"fmt"
)

// hunt is a cutter's state while it does not know where a PDU starts: after a late start or a loss.
type hunt struct {
	hunting  bool
	huntFrom int64
	huntedIn Origin // the latest frame of the octets gone over

	isLate bool // it is the capture's start that is being gone over
	late   lateStart
	// hasEarlier says that those octets will be read again, with some from before them.
	hasEarlier bool

	// A loss is reported once it is known how much more it has cost.
	loss   error
	lossIn Origin
}

// lateStart has what stood before the first message. Octets that come out of order may yet complete it.
type lateStart struct {
	octets      []byte
	passed      int64 // how many octets there are in no whole message
	origin      Origin
	isInsidePDU bool // messages were found before the first PDU
}

func (c *cutter) huntAt(pos int64) {
	c.at, c.huntFrom = pos, pos
	c.hunting = true
}

// pass goes over n octets in which no PDU starts.
func (c *cutter) pass(n int) {
	if n > 0 && (c.at == c.huntFrom || c.huntedIn.Serial < c.pending.Serial) {
		c.huntedIn = c.pending
	}
	c.at += int64(n)
}

// huntOn takes one step, and reports false if it needs more octets. If isLast, none will come.
func (c *cutter) huntOn(isLast bool) bool {
	at := int(c.at - c.base)
	rest := c.buf[at:]
	// What looks like a PDU inside a message is none.
	if c.protocol == LDP && (isSoundMessage(rest) || isReturned(c.buf, at)) {
		c.pass(frameEnd(rest, 0))
		return true
	}
	size := likelyPDUSize(c.protocol, rest, c.at == 0)
	isUnproved := c.protocol == LDP && size > len(rest)
	switch {
	case size == notYet, isUnproved && !isLast:
		return false
	case size == noPDU, isUnproved && !isCutPDU(rest, c.at == 0):
		c.pass(1)
	default:
		c.noteID(rest)
		c.endHunt(true)
	}
	return true
}

// endHunt passes on the whole messages among the octets gone over. Those end where
// a PDU starts, if isAtPDU, and otherwise anywhere.
func (c *cutter) endHunt(isAtPDU bool) {
	from := max(c.huntFrom, c.at-maxPDU, c.base)
	found := span{from: c.at, to: c.at, isLoose: true}
	if c.protocol == LDP && !(c.isLate && c.hasEarlier && from == 0) {
		first, end := findMessages(c.buf[from-c.base:c.at-c.base], isAtPDU)
		found.from, found.to = from+int64(first), from+int64(end)
	}
	passed := c.at - c.huntFrom - (found.to - found.from)
	if c.isLate {
		c.late = lateStart{passed: passed, origin: c.huntedIn, isInsidePDU: found.from < found.to}
		if from == 0 {
			c.late.octets = bytes.Clone(c.buf[:found.from])
		}
	}
	c.reportLoss(passed)
	if found.from < found.to {
		c.show(found, c.huntedIn, false)
	}
	if found.to < c.at {
		c.huntedIn.event(Gap)
	}
	c.huntFrom = c.at
	c.hunting = !isAtPDU
	c.isLate = false
}

func (c *cutter) lose(o Origin, cause error) {
	c.reportLoss(0)
	c.loss, c.lossIn = cause, o
}

func (c *cutter) reportLoss(passed int64) {
	cause := c.loss
	if cause == nil {
		return
	}
	c.loss = nil
	if passed > 0 {
		cause = fmt.Errorf("%w; %s", cause, passedOver(passed))
	}
	c.lossIn.lost(cause)
}

func passedOver(n int64) string {
	if n == 1 {
		return "1 octet is in no whole message, and is passed over"
	}
	return fmt.Sprint(n, " octets are in no whole message, and are passed over")
}

func (c *cutter) takeLateStart() lateStart {
	late := c.late
	c.late = lateStart{}
	return late
}

func (c *cutter) noteLateStart() {
	late := c.takeLateStart()
	if late.passed > 0 {
		o := &late.origin
		o.note(fmt.Sprintf("from %v to %v, the capture starts inside a PDU; %s", o.Src, o.Dst, passedOver(late.passed)))
	}
}
