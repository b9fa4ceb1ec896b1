package replay

import (
	"cmp"
	"fmt"
	"time"
)

// This file has the first rule: what was not acknowledged has not arrived, and time passes.

const (
	// usualKeepAlive stands in for a time that the capture does not show. Few routers agree on more.
	usualKeepAlive = 180 * time.Second
	// patience is how long a SYN or an Initialization must go unanswered. TCP sends a SYN again after a second.
	patience = time.Second
)

// keepAlive returns the time that the two have agreed on, or a longer one, or 0 if neither proposal was captured.
func (c *connection) keepAlive() time.Duration {
	a, b := c.directions[0].keepAlive, c.directions[1].keepAlive
	return min(cmp.Or(a, b), cmp.Or(b, a))
}

// silenceLimit is how long a side may say nothing before its session counts as over.
func (c *connection) silenceLimit() time.Duration { return cmp.Or(c.keepAlive(), usualKeepAlive) }

// watchedUntil returns the last time at which the captures would have shown a packet of c.
func (s *session) watchedUntil(c *connection) time.Time {
	until := c.directions[0].delivery.WatchedUntil
	if s.lastHello.After(until) {
		return s.lastHello
	}
	return until
}

// quietSince returns when the side last had something to say.
func (c *connection) quietSince(side int) time.Time {
	d := &c.directions[side]
	if d.last.isSet() {
		return d.lastTime
	}
	return d.firstTime
}

// silentSide returns one that has said nothing for longer than the keepalive time, and for how long.
// If both have, it is the one that has not even tried.
func (s *session) silentSide(c *connection) (side int, silence time.Duration) {
	limit := c.silenceLimit()
	var silences [2]time.Duration
	for side := range silences {
		since := c.quietSince(side)
		if d := s.watchedUntil(c).Sub(since); d > limit && !since.IsZero() {
			silences[side] = d
		}
	}
	isOneEarlier := c.directions[1].delivery.LastTime.Before(c.directions[0].delivery.LastTime)
	if silences[0] == 0 || silences[1] != 0 && isOneEarlier {
		side = 1
	}
	return side, silences[side]
}

// silenceVerdict reports false if both sides have spoken in time.
func (s *session) silenceVerdict(c *connection) (Verdict, bool) {
	side, silence := s.silentSide(c)
	if silence == 0 {
		return Verdict{}, false
	}
	since := cmp.Or(c.directions[side].last, c.opened)
	detail := fmt.Sprintf("%v is silent for %.0f s (after %v)", s.lsrIDs[side], silence.Seconds(), s.frame(since))
	switch {
	case c.isSkewed:
		detail += ", but the clocks of the captures disagree; " + adviceForSkew
	case c.keepAlive() == 0:
		detail += ", but the keepalive time was not captured; " + captureAgain
	default:
		detail += fmt.Sprintf(", and the keepalive time is %.0f s", c.keepAlive().Seconds())
		return s.down(side, since, detail), true
	}
	return Verdict{State: Unknown, Place: s.frame(since), Detail: detail}, true
}

// isStuck reports whether the side sends again and again what the other does not acknowledge.
// TCP keeps its order, so all that follows is held up too.
func (c *connection) isStuck(side int) bool { return c.directions[side].delivery.Retries > 0 }

// stuckText names the sides that are.
func (s *session) stuckText(c *connection) string {
	var clauses []string
	for side := range c.directions {
		d := &c.directions[side].delivery
		if c.isStuck(side) {
			const format = "%v does not acknowledge what %v has sent %d times (%v)"
			at := s.frame(stampOf(&d.RetriedIn))
			clauses = append(clauses, fmt.Sprintf(format, s.lsrIDs[1-side], s.lsrIDs[side], 1+d.Retries, at))
		}
	}
	return joinClauses(clauses...)
}

// lastAlive returns when a message of the side's last arrived, as far as the acknowledgements show.
func (c *connection) lastAlive(side int) time.Time {
	d := &c.directions[side]
	if d.delivery.HasAck && d.delivery.Lacks(d.lastEnd) && d.delivery.AckTime.Before(d.lastTime) {
		return d.delivery.AckTime
	}
	return d.lastTime
}
