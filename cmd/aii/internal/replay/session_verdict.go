package replay

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

func (s *session) frame(at stamp) Place { return s.network.place(at.spot) }

func (s *session) down(by int, at stamp, detail string) Verdict {
	return Verdict{State: Down, Cause: SessionDown, By: []netip.Addr{s.lsrIDs[by]}, Place: s.frame(at), Detail: detail}
}

func (s *session) verdict() Verdict {
	c := s.current
	if c == nil {
		v := s.attemptVerdict(s.latest)
		v.Detail = joinClauses(s.network.routers.between(s.addresses), v.Detail)
		return v
	}
	if v, ok := s.orderVerdict(); ok {
		return v
	}
	v := s.currentVerdict()
	if c.hasEnded() && !c.hasBeenUp() {
		v.Detail = s.refusalText(c, 1-c.ending.by)
	}
	v.Detail = joinClauses(v.Detail, s.repeatText(c))
	if !s.hasLaterConnection() {
		return v
	}
	next := s.attemptVerdict(s.latest)
	if v.State == Down && (next.State == Down || s.latest.hidesNothing()) {
		v.Detail += "; since then, " + next.Detail
		return v
	}
	if v.State != Down {
		v.Detail = "its end is not in the capture"
	}
	return Verdict{State: Unknown, Place: next.Place, Detail: v.Detail + "; since then, " + next.Detail}
}

// hasLaterConnection reports whether a connection has opened that may have taken the current one's place.
func (s *session) hasLaterConnection() bool {
	c := s.current
	return s.latest != c && (c.hasEnded() || s.latest.opened.serial > c.lastAt)
}

func joinClauses(clauses ...string) string {
	return strings.Join(slices.DeleteFunc(clauses, func(clause string) bool { return clause == "" }), "; ")
}

func (s *session) endingText(e *ending) string {
	how := "closed the connection with a FIN"
	switch e.how {
	case notified:
		how = "ended the session with the Notification " + e.code.String()
	case reset:
		how = "reset the connection"
	}
	return fmt.Sprintf("%v %s (%v)", s.lsrIDs[e.by], how, s.frame(e.at))
}

// downText is the short form of the verdict on a current connection that is down.
func (s *session) downText() string {
	if s.current.hasEnded() {
		return s.endingText(&s.current.ending)
	}
	return s.currentVerdict().Detail
}

// currentVerdict judges the connection that has carried the session last.
func (s *session) currentVerdict() Verdict {
	c := s.current
	a, b := &c.directions[0], &c.directions[1]
	if c.hasEnded() {
		v := s.down(c.ending.by, c.ending.at, s.endingText(&c.ending))
		if other := &c.directions[1-c.ending.by]; c.ending.how != notified && (!other.isHeard || other.endsInGap) {
			v.By = nil
			const format = ", perhaps in answer to something of %v that was not captured"
			v.Detail += fmt.Sprintf(format, s.lsrIDs[1-c.ending.by])
		}
		return v
	}
	for side := range c.directions {
		d := &c.directions[side]
		// A Notification that ends it may be in a gap, unless that side has gone on after it.
		if !d.isHeard || d.endsInGap {
			return Verdict{State: Unknown, Detail: joinClauses(s.doubts(), c.advice())}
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
		if !d.hasSpoken && (d.hasSYN() || d.init.isSet() || other.init.isSet()) {
			detail := fmt.Sprintf("the capture ends before %v accepts the session; capture for longer", s.lsrIDs[side])
			return Verdict{State: Unknown, Detail: detail}
		}
	}
	v := Verdict{State: Up, Detail: s.doubts()}
	if a.init.isSet() && b.init.isSet() {
		v.Place = s.frame(later(a.init, b.init))
	}
	if v.Detail != "" {
		v.Detail += ", so there may be other pseudowires"
	}
	return v
}

func (c *connection) caller() int {
	if c.directions[1].syns > 0 || c.directions[0].synAck > 0 {
		return 1
	}
	return 0
}

func (c *connection) hasData() bool {
	a, b := &c.directions[0], &c.directions[1]
	return a.init.isSet() || b.init.isSet() || a.gaps+b.gaps > 0
}

// hasOnlySYNs reports whether one side has tried to open c, and nothing has come of it.
func (c *connection) hasOnlySYNs() bool {
	caller := c.caller()
	return c.directions[caller].syns > 0 && !c.directions[1-caller].isHeard && !c.hasData()
}

// attemptVerdict judges a connection that has not got past its Initialization.
func (s *session) attemptVerdict(c *connection) Verdict {
	caller := c.caller()
	calls, answers := &c.directions[caller], &c.directions[1-caller]
	who, whom := s.lsrIDs[caller], s.lsrIDs[1-caller]
	hasData := c.hasData()
	switch {
	case calls.syns > 0 && answers.synAck > 0 && calls.isSigned != answers.isSigned && (!hasData || c.hasEnded()):
		signer := caller
		if answers.isSigned {
			signer = 1 - caller
		}
		detail := fmt.Sprintf("only %v has an MD5 option (%v)", s.lsrIDs[signer], s.frame(c.opened))
		return s.down(signer, c.opened, detail)
	case c.hasEnded():
		return s.down(c.ending.by, c.ending.at, s.refusalText(c, caller))
	case c.hasOnlySYNs():
		return s.unansweredVerdict(c, caller)
	case answers.synAck >= minAttempts && answers.delivery.Attempts > 0 && !hasData:
		const format = "%v answers, but %v does not complete the connection (%v)"
		detail := fmt.Sprintf(format, whom, who, s.frame(c.opened))
		return s.down(caller, c.opened, detail)
	}
	if v, ok := s.initializationVerdict(c); ok {
		return v
	}
	const format = "a connection is open (%v), but no message shows a session; %s"
	advice := c.advice()
	if c.hidesNothing() {
		advice = captureLonger
	}
	return Verdict{State: Unknown, Place: s.frame(c.opened), Detail: fmt.Sprintf(format, s.frame(c.opened), advice)}
}

func (s *session) refusalText(c *connection, caller int) string {
	e, calls := &c.ending, &c.directions[caller]
	by, other := s.lsrIDs[e.by], s.lsrIDs[1-e.by]
	switch {
	case e.how == notified && c.directions[1-e.by].init.isSet():
		return fmt.Sprintf("%v refused the Initialization of %v with %v (%v)", by, other, e.code, s.frame(e.at))
	case e.how == reset && e.by != caller && calls.syns > 0 && c.directions[e.by].synAck == 0:
		signed := signedText(calls, ", which has an MD5 option,")
		return fmt.Sprintf("%v answered the SYN of %v%s with a reset (%v)", by, other, signed, s.frame(e.at))
	case c.isComplete(1-e.by) && c.directions[e.by].gaps == 0 && !c.directions[e.by].init.isSet():
		return s.endingText(e) + " without answering the Initialization"
	}
	return s.endingText(e)
}

func signedText(d *direction, text string) string {
	if !d.isSigned {
		return ""
	}
	return text
}

func (s *session) unansweredVerdict(c *connection, caller int) Verdict {
	calls := &c.directions[caller]
	detail := fmt.Sprintf("the SYN of %v gets no answer (%v)", s.lsrIDs[caller], s.frame(c.opened))
	if calls.syns > 1 {
		const format = "%d SYNs of %v get no answer (the first in %v)"
		detail = fmt.Sprintf(format, calls.syns, s.lsrIDs[caller], s.frame(c.opened))
	}
	detail += signedText(calls, "; the caller has an MD5 option, so the other may lack that password")
	if s.unansweredSYNs+calls.syns < minAttempts {
		detail += "; but that is too few attempts to be sure, so " + captureLonger
		return Verdict{State: Unknown, Place: s.frame(c.opened), Detail: detail}
	}
	return s.down(1-caller, c.opened, detail)
}
