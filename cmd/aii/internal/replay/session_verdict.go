package replay

import (
	"fmt"
	"net/netip"
	"strings"
	"time"
)

const (
	captureAgain = "capture both directions, from before the session starts"
	// synPatience is how long one SYN must go unanswered. TCP sends the next after a second.
	synPatience = time.Second
)

func (s *session) frame(serial int) Place { return s.network.place(serial) }

func (s *session) down(by, at int, detail string) Verdict {
	return Verdict{State: Down, Cause: SessionDown, By: []netip.Addr{s.lsrIDs[by]}, Place: s.frame(at), Detail: detail}
}

func (s *session) verdict(routers *routers) Verdict {
	c := s.current
	if c == nil {
		v := s.attemptVerdict(s.latest)
		v.Detail = joinClauses(routers.between(s.addresses), v.Detail)
		return v
	}
	v := s.currentVerdict()
	if v.State == Down && !c.hasBeenUp() {
		v.Detail = s.refusalText(c, 1-c.ending.by)
	}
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
	return s.latest != c && (c.hasEnded() || s.latest.openedAt > c.lastAt)
}

func joinClauses(clauses ...string) string {
	var kept []string
	for _, clause := range clauses {
		if clause != "" {
			kept = append(kept, clause)
		}
	}
	return strings.Join(kept, "; ")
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
			return Verdict{State: Unknown, Detail: joinClauses(s.doubts(), captureAgain)}
		}
		if d.isOnlyInitialized() {
			detail := fmt.Sprintf("the capture ends before %v accepts the session; capture for longer", s.lsrIDs[side])
			return Verdict{State: Unknown, Detail: detail}
		}
	}
	v := Verdict{State: Up, Detail: s.doubts()}
	if a.initAt != 0 && b.initAt != 0 {
		v.Place = s.frame(max(a.initAt, b.initAt))
	}
	if v.Detail != "" {
		v.Detail += ", so there may be other pseudowires"
	}
	return v
}

// doubts says what the capture lacks of the current connection.
func (s *session) doubts() string {
	var clauses []string
	isLate := false
	for side, d := range &s.current.directions {
		switch {
		case !d.isHeard:
			clauses = append(clauses, fmt.Sprintf("nothing from %v was captured", s.lsrIDs[side]))
			continue
		case d.gaps > 0:
			lost := fmt.Sprintf("some of what %v sent is lost (%v)", s.lsrIDs[side], s.frame(d.gapAt))
			clauses = append(clauses, lost)
		}
		isLate = isLate || d.initAt == 0 && d.syns+d.synAck == 0
	}
	if isLate {
		clauses = append([]string{"the capture starts late"}, clauses...)
	}
	return strings.Join(clauses, ", and ")
}

// attemptVerdict judges a connection that has not got past its Initialization.
func (s *session) attemptVerdict(c *connection) Verdict {
	caller := 0
	if c.directions[1].syns > 0 || c.directions[0].synAck > 0 {
		caller = 1
	}
	calls, answers := &c.directions[caller], &c.directions[1-caller]
	who, whom := s.lsrIDs[caller], s.lsrIDs[1-caller]
	hasData := calls.initAt+answers.initAt != 0 || calls.gaps+answers.gaps > 0
	switch {
	case calls.syns > 0 && answers.synAck > 0 && calls.isSigned != answers.isSigned && (!hasData || c.hasEnded()):
		signer := caller
		if answers.isSigned {
			signer = 1 - caller
		}
		detail := fmt.Sprintf("only %v has an MD5 option (%v)", s.lsrIDs[signer], s.frame(c.openedAt))
		return s.down(signer, c.openedAt, detail)
	case c.hasEnded():
		return s.down(c.ending.by, c.ending.at, s.refusalText(c, caller))
	case calls.syns > 0 && !answers.isHeard && !hasData:
		return s.unansweredVerdict(c, caller)
	case answers.synAck > 1 && !hasData:
		const format = "%v answers, but %v does not complete the connection (%v)"
		detail := fmt.Sprintf(format, whom, who, s.frame(c.openedAt))
		return s.down(caller, c.openedAt, detail)
	}
	const format = "a connection is open (%v), but no message shows a session; " + captureAgain + ", and for longer"
	return Verdict{State: Unknown, Place: s.frame(c.openedAt), Detail: fmt.Sprintf(format, s.frame(c.openedAt))}
}

func (s *session) refusalText(c *connection, caller int) string {
	e, calls := &c.ending, &c.directions[caller]
	by, other := s.lsrIDs[e.by], s.lsrIDs[1-e.by]
	switch {
	case e.how == notified && c.directions[1-e.by].initAt != 0:
		return fmt.Sprintf("%v refused the Initialization of %v with %v (%v)", by, other, e.code, s.frame(e.at))
	case e.how == reset && e.by != caller && calls.syns > 0 && c.directions[e.by].synAck == 0:
		signed := signedText(calls, ", which has an MD5 option,")
		return fmt.Sprintf("%v answered the SYN of %v%s with a reset (%v)", by, other, signed, s.frame(e.at))
	case c.isComplete(1-e.by) && c.directions[e.by].gaps == 0 && c.directions[e.by].initAt == 0:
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
	detail := fmt.Sprintf("the SYN of %v gets no answer (%v)", s.lsrIDs[caller], s.frame(c.openedAt))
	if calls.syns > 1 {
		const format = "%d SYNs of %v get no answer (the first in %v)"
		detail = fmt.Sprintf(format, calls.syns, s.lsrIDs[caller], s.frame(c.openedAt))
	}
	detail += signedText(calls, "; the caller has an MD5 option, so the other may lack that password")
	if calls.syns == 1 && s.attempts == 1 && s.network.now.time.Sub(c.openedTime) < synPatience {
		detail += "; but the capture ends there, so capture for longer"
		return Verdict{State: Unknown, Place: s.frame(c.openedAt), Detail: detail}
	}
	return s.down(1-caller, c.openedAt, detail)
}
