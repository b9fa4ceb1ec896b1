package replay

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

func (s *session) location(at frameRef) Location { return s.network.location(at.frame) }

// down returns a SessionDown verdict that is attributed to the side by.
func (s *session) down(by int, at frameRef, detail string) Verdict {
	return Verdict{
		State:    Down,
		Cause:    SessionDown,
		By:       []netip.Addr{s.lsrIDs[by]},
		Location: s.location(at),
		Detail:   detail,
	}
}

// verdict judges the session by its current connection, and by any attempt to connect after that.
func (s *session) verdict() Verdict {
	c := s.current
	if c == nil {
		v := s.attemptVerdict(s.latest)
		v.Detail = joinClauses(s.network.routers.helloText(s.addresses), v.Detail)
		return v
	}
	if v, ok := s.orderVerdict(); ok {
		return v
	}
	v := s.currentVerdict()
	if c.hasEnded() && !c.hasBeenUp() {
		v.Detail = s.refusalText(c, 1-c.ending.by)
	}
	v.Detail = joinClauses(v.Detail, s.retransmissionText(c))
	if !s.hasLaterConnection() {
		return v
	}
	next := s.attemptVerdict(s.latest)
	if v.State == Down && (next.State == Down || s.latest.isFullyCaptured()) {
		v.Detail += "; since then, " + next.Detail
		return v
	}
	if v.State != Down {
		v.Detail = "its end is not in the capture"
	}
	return Verdict{State: Unknown, Location: next.Location, Detail: v.Detail + "; since then, " + next.Detail}
}

// hasLaterConnection reports whether a connection has opened that may have replaced the current one.
func (s *session) hasLaterConnection() bool {
	c := s.current
	return s.latest != c && (c.hasEnded() || s.latest.opened.serial > c.lastMessageSerial)
}

// joinClauses joins the non-empty clauses with semicolons.
func joinClauses(clauses ...string) string {
	return strings.Join(slices.DeleteFunc(clauses, func(clause string) bool { return clause == "" }), "; ")
}

func (s *session) endingText(e *ending) string {
	how := "closed the connection with a FIN"
	switch e.kind {
	case endedByNotification:
		how = "ended the session with the Notification " + e.code.String()
	case endedByReset:
		how = "reset the connection"
	}
	return fmt.Sprintf("%v %s (%v)", s.lsrIDs[e.by], how, s.location(e.at))
}

// downText returns the short explanation that each pseudowire of a session that is down repeats.
func (s *session) downText() string {
	if s.current.hasEnded() {
		return s.endingText(&s.current.ending)
	}
	return s.currentVerdict().Detail
}

// currentVerdict judges the latest connection that has become operational.
func (s *session) currentVerdict() Verdict {
	c := s.current
	a, b := &c.directions[0], &c.directions[1]
	if c.hasEnded() {
		v := s.down(c.ending.by, c.ending.at, s.endingText(&c.ending))
		other := &c.directions[1-c.ending.by]
		if c.ending.kind != endedByNotification && (!other.hasPackets || other.endsInGap) {
			v.By = nil
			const format = ", perhaps in answer to something of %v that was not captured"
			v.Detail += fmt.Sprintf(format, s.lsrIDs[1-c.ending.by])
		}
		return v
	}
	for side := range c.directions {
		d := &c.directions[side]
		// A gap may hide a fatal Notification, unless the same side has sent messages after the gap.
		if !d.hasPackets || d.endsInGap {
			return Verdict{State: Unknown, Detail: joinClauses(s.missingText(), c.advice())}
		}
	}
	if v, ok := s.initializationVerdict(c); ok {
		return v
	}
	if v, ok := s.keepAliveVerdict(c); ok {
		return v
	}
	if v, ok := s.silenceVerdict(c); ok {
		return v
	}
	for side := range c.directions {
		d, other := &c.directions[side], &c.directions[1-side]
		if !d.isOperational && (d.hasSYN() || d.init.isSet() || other.init.isSet()) {
			detail := fmt.Sprintf("the capture ends before %v accepts the session; capture for longer", s.lsrIDs[side])
			return Verdict{State: Unknown, Detail: detail}
		}
	}
	v := Verdict{State: Up, Detail: s.missingText()}
	if a.init.isSet() && b.init.isSet() {
		v.Location = s.location(later(a.init, b.init))
	}
	if v.Detail != "" {
		v.Detail += ", so there may be other pseudowires"
	}
	return v
}

// activeSide returns the side that opened the connection, which RFC 5036 calls the active role.
func (c *connection) activeSide() int {
	if c.directions[1].syns > 0 || c.directions[0].synAcks > 0 {
		return 1
	}
	return 0
}

// hasData reports whether c has carried an Initialization, or may have carried one in a gap.
func (c *connection) hasData() bool {
	a, b := &c.directions[0], &c.directions[1]
	return a.init.isSet() || b.init.isSet() || a.gaps+b.gaps > 0
}

// hasOnlySYNs reports whether one side has sent SYNs, and the other side has sent nothing.
func (c *connection) hasOnlySYNs() bool {
	activeSide := c.activeSide()
	return c.directions[activeSide].syns > 0 && !c.directions[1-activeSide].hasPackets && !c.hasData()
}

// attemptVerdict judges a connection that has not become operational.
func (s *session) attemptVerdict(c *connection) Verdict {
	activeSide := c.activeSide()
	active, passive := &c.directions[activeSide], &c.directions[1-activeSide]
	activeID, passiveID := s.lsrIDs[activeSide], s.lsrIDs[1-activeSide]
	hasData := c.hasData()
	switch {
	case active.syns > 0 && passive.synAcks > 0 && active.isSigned != passive.isSigned && (!hasData || c.hasEnded()):
		signer := activeSide
		if passive.isSigned {
			signer = 1 - activeSide
		}
		detail := fmt.Sprintf("only %v has an MD5 option (%v)", s.lsrIDs[signer], s.location(c.opened))
		return s.down(signer, c.opened, detail)
	case c.hasEnded():
		return s.down(c.ending.by, c.ending.at, s.refusalText(c, activeSide))
	case c.hasOnlySYNs():
		return s.unansweredVerdict(c, activeSide)
	case passive.synAcks >= minAttempts && passive.delivery.Attempts > 0 && !hasData:
		const format = "%v answers, but %v does not complete the connection (%v)"
		detail := fmt.Sprintf(format, passiveID, activeID, s.location(c.opened))
		return s.down(activeSide, c.opened, detail)
	}
	if v, ok := s.initializationVerdict(c); ok {
		return v
	}
	const format = "a connection is open (%v), but no message shows a session; %s"
	advice := c.advice()
	if c.isFullyCaptured() {
		advice = captureLonger
	}
	at := s.location(c.opened)
	return Verdict{State: Unknown, Location: at, Detail: fmt.Sprintf(format, at, advice)}
}

// refusalText explains a connection that ended before the session became operational.
func (s *session) refusalText(c *connection, activeSide int) string {
	e, active := &c.ending, &c.directions[activeSide]
	by, other := s.lsrIDs[e.by], s.lsrIDs[1-e.by]
	switch {
	case e.kind == endedByNotification && c.directions[1-e.by].init.isSet():
		return fmt.Sprintf("%v refused the Initialization of %v with %v (%v)", by, other, e.code, s.location(e.at))
	case e.kind == endedByReset && e.by != activeSide && active.syns > 0 && c.directions[e.by].synAcks == 0:
		signed := signedText(active, ", which has an MD5 option,")
		return fmt.Sprintf("%v answered the SYN of %v%s with a reset (%v)", by, other, signed, s.location(e.at))
	case c.isComplete(1-e.by) && c.directions[e.by].gaps == 0 && !c.directions[e.by].init.isSet():
		return s.endingText(e) + " without answering the Initialization"
	}
	return s.endingText(e)
}

// signedText returns text if the side's SYN has a signature option, and otherwise "".
func signedText(d *direction, text string) string {
	if !d.isSigned {
		return ""
	}
	return text
}

// unansweredVerdict judges a connection whose SYNs have had no answer.
func (s *session) unansweredVerdict(c *connection, activeSide int) Verdict {
	active := &c.directions[activeSide]
	detail := fmt.Sprintf("the SYN of %v gets no answer (%v)", s.lsrIDs[activeSide], s.location(c.opened))
	if active.syns > 1 {
		const format = "%d SYNs of %v get no answer (the first in %v)"
		detail = fmt.Sprintf(format, active.syns, s.lsrIDs[activeSide], s.location(c.opened))
	}
	detail += signedText(active, "; the caller has an MD5 option, so the other may lack that password")
	if s.unansweredSYNs+active.syns < minAttempts {
		detail += "; but that is too few attempts to be sure, so " + captureLonger
		return Verdict{State: Unknown, Location: s.location(c.opened), Detail: detail}
	}
	return s.down(1-activeSide, c.opened, detail)
}
