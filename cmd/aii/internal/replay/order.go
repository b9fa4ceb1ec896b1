package replay

import (
	"fmt"
	"slices"
)

// This file decides whether it is certain which of two connections between the same routers came last.

// outlasts reports whether a message of c was delivered after next had started, as happens when one
// capture covers two labs. Each router is compared only with itself, because each direction may be in
// a separate file with its own clock.
func (c *connection) outlasts(next *connection) bool {
	if !c.hasMessages() {
		return c.lastSYNSerial > next.opened.serial
	}
	if c.hasEnded() && c.ending.at.serial < next.opened.serial {
		return false
	}
	for side := range c.directions {
		d := &c.directions[side]
		delivered := d.last.serial
		if d.delivery.HasAck {
			delivered = min(delivered, d.delivery.AckSerial)
		}
		started := next.directions[next.session.matchingSide(c.session, side)].firstSerial
		if delivered > max(started, next.opened.serial) {
			return true
		}
	}
	return false
}

// precedes reports whether it is certain that c, which was read before next, also happened before it.
// Timestamps that contradict that order rule it out, but timestamps alone cannot prove it.
func (c *connection) precedes(next *connection) bool {
	a, b := &c.directions[0].delivery, &c.directions[1].delivery
	last := later(frameRefOf(&a.Last), frameRefOf(&b.Last))
	isOver := c.hasEnded() || !c.hasMessages()
	switch {
	case next.openedTime.Before(c.openedTime), !isOver && next.openedTime.Equal(c.openedTime):
		return false
	case !c.hasMessages():
		return true
	case c.outlasts(next):
		return false
	case c.opened.isInFileOf(next.opened):
		return true
	case last.isInFileOf(next.opened):
		return last.serial < next.opened.serial
	}
	return isOver
}

// notPreceding removes the connections that certainly came before next.
func notPreceding(earlier []*connection, next *connection) []*connection {
	return slices.DeleteFunc(earlier, func(c *connection) bool { return c.precedes(next) })
}

// setLatest makes c the latest connection of s. The previous latest connection is compared with c only
// when another connection opens, or at the end, because more of its packets may still be read.
func (s *session) setLatest(c *connection) {
	const limit = 8 // bounds the memory of a session that flaps
	if s.latest != nil {
		s.earlier = notPreceding(s.earlier, s.latest)
		s.earlier = append(s.earlier[:min(len(s.earlier), limit)], s.latest)
	}
	s.latest = c
}

// orderVerdict returns an Unknown verdict and true if a connection that was read before the current
// one may have happened after it. Otherwise it returns false.
func (s *session) orderVerdict() (Verdict, bool) {
	for _, c := range s.earlier {
		if c.number < s.current.number && !c.precedes(s.current) {
			const format = "it is not certain which of two connections came last (%v and %v); " +
				"read each capture on its own"
			at := s.location(s.current.opened)
			return Verdict{State: Unknown, Location: at, Detail: fmt.Sprintf(format, s.location(c.opened), at)}, true
		}
	}
	return Verdict{}, false
}
