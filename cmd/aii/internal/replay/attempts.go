package replay

import (
	"cmp"
	"fmt"
	"time"
)

// This file applies the rule that only packets are evidence. A router counts as not answering only
// after several attempts to reach it. Timestamps can make a verdict Unknown, but not Down.

const (
	// minAttempts is how many times a segment, a SYN or a hello must go unanswered.
	minAttempts = 3
	// usualKeepAlive is assumed if the keepalive time was not captured. Few routers agree on a longer
	// one.
	usualKeepAlive = 180 * time.Second
)

// isRetransmitting reports whether the side has retransmitted a segment, and nothing shows that the
// segment has arrived. TCP delivers in order, so all later data may be stalled too.
func (d *direction) isRetransmitting() bool { return d.delivery.Attempts > 0 && d.delivery.HasAck }

// isUnanswered reports whether the side has retransmitted often enough to make it certain that the
// segment has not arrived.
func (d *direction) isUnanswered() bool {
	return d.isRetransmitting() && d.delivery.Attempts >= minAttempts && !d.delivery.MayLackAcks
}

// retransmitsKeepAlive reports whether the side is retransmitting only messages that set up or
// maintain the session. Those are too small for a path MTU to block, so the session itself is failing.
func (d *direction) retransmitsKeepAlive() bool {
	return d.isRetransmitting() && !(d.hasUpdate && d.delivery.Lacks(d.updateEnd))
}

// retransmissionText describes the segments that either side is retransmitting.
func (s *session) retransmissionText(c *connection) string {
	var clauses []string
	for side := range c.directions {
		d, from, to := &c.directions[side], s.lsrIDs[side], s.lsrIDs[1-side]
		at := s.location(frameRefOf(&d.delivery.LastAttempt))
		switch {
		case d.isUnanswered():
			const format = "%v does not acknowledge what %v has sent %d times (%v)"
			clauses = append(clauses, fmt.Sprintf(format, to, from, d.delivery.Attempts, at))
		case d.isRetransmitting():
			const format = "%v has sent a segment again (%v), and no acknowledgement was captured"
			clauses = append(clauses, fmt.Sprintf(format, from, at))
		}
	}
	return joinClauses(clauses...)
}

// keepAliveVerdict returns a verdict and true if either side is retransmitting a KeepAlive.
func (s *session) keepAliveVerdict(c *connection) (Verdict, bool) {
	for side := range c.directions {
		if d := &c.directions[side]; d.retransmitsKeepAlive() && d.isUnanswered() {
			since := cmp.Or(c.directions[1-side].last, c.opened)
			const format = "%v does not answer the KeepAlives of %v (its last message is in %v)"
			return s.down(1-side, since, fmt.Sprintf(format, s.lsrIDs[1-side], s.lsrIDs[side], s.location(since))), true
		}
	}
	v := Verdict{State: Unknown, Detail: "a KeepAlive may not have arrived; " + captureLonger}
	return v, c.directions[0].retransmitsKeepAlive() || c.directions[1].retransmitsKeepAlive()
}

// initializationVerdict returns a Down verdict and true if one side does not answer the other's
// Initialization, although the other keeps trying with retransmissions, messages or hellos.
func (s *session) initializationVerdict(c *connection) (Verdict, bool) {
	for side := range c.directions {
		sender := &c.directions[1-side]
		if !c.directions[side].lacksInitialization() || !sender.init.isSet() {
			continue
		}
		attempts := max(sender.delivery.Attempts, 1)
		attempts += s.network.routers.hellosAfter(sender.init, c.endpoints[1-side].Addr(), c.endpoints[side].Addr())
		if sender.isOperational {
			attempts++
		}
		if attempts >= minAttempts {
			const format = "%v has the connection open, but does not answer the Initialization of %v (%v)"
			detail := fmt.Sprintf(format, s.lsrIDs[side], s.lsrIDs[1-side], s.location(sender.init))
			return s.down(side, sender.init, detail), true
		}
	}
	return Verdict{}, false
}

// silenceVerdict returns an Unknown verdict and true if either side has sent no data for longer than
// the keepalive time.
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
	since := s.location(cmp.Or(d.last, c.opened))
	detail := fmt.Sprintf("%v is silent for %.0f s (after %v)", s.lsrIDs[side], silence.Seconds(), since)
	if keepAlive == 0 {
		detail += ", but the keepalive time was not captured; " + captureAgain
		return Verdict{State: Unknown, Location: since, Detail: detail}, true
	}
	const format = ", and the keepalive time is %.0f s; " +
		"the session has expired if the clock is right and nothing was missed"
	return Verdict{State: Unknown, Location: since, Detail: detail + fmt.Sprintf(format, keepAlive.Seconds())}, true
}
