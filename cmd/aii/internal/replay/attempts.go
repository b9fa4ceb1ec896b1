package replay

import (
	"cmp"
	"fmt"
	"time"
)

// This file holds the first rule: only packets are evidence. A router is down for not answering
// only after several attempts to reach it. Timestamps can make a verdict unknown, but not down.

const (
	// minAttempts is how often a segment, a SYN or a hello must go unanswered.
	minAttempts = 3
	// usualKeepAlive stands in for a keepalive time that was not captured. Few routers agree on more.
	usualKeepAlive = 180 * time.Second
)

// isRepeating reports whether the side has repeated a segment, and nothing shows that it has arrived.
// TCP delivers in order, so all later data may be held up too.
func (d *direction) isRepeating() bool { return d.delivery.Attempts > 0 && d.delivery.HasAck }

// isUnanswered reports whether the side has made enough attempts to be certain of that.
func (d *direction) isUnanswered() bool {
	return d.isRepeating() && d.delivery.Attempts >= minAttempts && !d.delivery.MayLackAcks
}

// repeatsKeepAlive reports whether the side is repeating only messages that set up or maintain
// the session. Those are too small for a path MTU to stop, so the session itself is at stake.
func (d *direction) repeatsKeepAlive() bool {
	return d.isRepeating() && !(d.hasUpdate && d.delivery.Lacks(d.updateEnd))
}

// repeatText describes the segments that either side is repeating.
func (s *session) repeatText(c *connection) string {
	var clauses []string
	for side := range c.directions {
		d, from, to := &c.directions[side], s.lsrIDs[side], s.lsrIDs[1-side]
		at := s.frame(stampOf(&d.delivery.LastAttempt))
		switch {
		case d.isUnanswered():
			const format = "%v does not acknowledge what %v has sent %d times (%v)"
			clauses = append(clauses, fmt.Sprintf(format, to, from, d.delivery.Attempts, at))
		case d.isRepeating():
			const format = "%v has sent a segment again (%v), and no acknowledgement was captured"
			clauses = append(clauses, fmt.Sprintf(format, from, at))
		}
	}
	return joinClauses(clauses...)
}

// keepAliveVerdict reports false unless a side is repeating a KeepAlive.
func (s *session) keepAliveVerdict(c *connection) (Verdict, bool) {
	for side := range c.directions {
		if d := &c.directions[side]; d.repeatsKeepAlive() && d.isUnanswered() {
			since := cmp.Or(c.directions[1-side].last, c.opened)
			const format = "%v does not answer the KeepAlives of %v (its last message is in %v)"
			return s.down(1-side, since, fmt.Sprintf(format, s.lsrIDs[1-side], s.lsrIDs[side], s.frame(since))), true
		}
	}
	v := Verdict{State: Unknown, Detail: "a KeepAlive may not have arrived; " + captureLonger}
	return v, c.directions[0].repeatsKeepAlive() || c.directions[1].repeatsKeepAlive()
}

// initializationVerdict reports false unless one side does not answer the other's
// Initialization, and the other goes on trying with retransmissions, messages or hellos.
func (s *session) initializationVerdict(c *connection) (Verdict, bool) {
	for side := range c.directions {
		caller := &c.directions[1-side]
		if !c.directions[side].isMute() || !caller.init.isSet() {
			continue
		}
		attempts := max(caller.delivery.Attempts, 1)
		attempts += s.network.routers.hellosAfter(caller.init, c.ends[1-side].Addr(), c.ends[side].Addr())
		if caller.hasSpoken {
			attempts++
		}
		if attempts >= minAttempts {
			const format = "%v has the connection open, but does not answer the Initialization of %v (%v)"
			detail := fmt.Sprintf(format, s.lsrIDs[side], s.lsrIDs[1-side], s.frame(caller.init))
			return s.down(side, caller.init, detail), true
		}
	}
	return Verdict{}, false
}

// silenceVerdict reports false unless a side has sent no data for longer than the keepalive time.
func (s *session) silenceVerdict(c *connection) (Verdict, bool) {
	a, b := &c.directions[0], &c.directions[1]
	side := 0
	if b.delivery.LastTime.Before(a.delivery.LastTime) {
		side = 1
	}
	d := &c.directions[side]
	silence := s.network.endTime.Sub(d.delivery.LastTime)
	keepAlive := min(cmp.Or(a.keepAlive, b.keepAlive), cmp.Or(b.keepAlive, a.keepAlive))
	if d.delivery.LastTime.IsZero() || silence <= cmp.Or(keepAlive, usualKeepAlive) {
		return Verdict{}, false
	}
	since := s.frame(cmp.Or(d.last, c.opened))
	detail := fmt.Sprintf("%v is silent for %.0f s (after %v)", s.lsrIDs[side], silence.Seconds(), since)
	if keepAlive == 0 {
		detail += ", but the keepalive time was not captured; " + captureAgain
		return Verdict{State: Unknown, Place: since, Detail: detail}, true
	}
	const format = ", and the keepalive time is %.0f s; " +
		"the session has expired if the clock is right and nothing was missed"
	return Verdict{State: Unknown, Place: since, Detail: detail + fmt.Sprintf(format, keepAlive.Seconds())}, true
}
