package replay

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// judged is a pseudowire's verdict, before it is put in words.
type judged struct {
	*pseudowire
	state State
	cause Cause
	by    [2]bool
	twin  *pseudowire // the other router's, which may have been meant to pair with it
}

// judge gives the first cause that is certain, whatever the capture may lack.
func (r *Session) judge(pw *pseudowire) judged {
	j := judged{pseudowire: pw, state: Down}
	if r.State == Down {
		j.cause = SessionDown
		return j
	}
	c := r.from.current
	if r.mayBeReplaced {
		j.state = Unknown // a later connection may have carried anything
		return j
	}
	k := knowledge{c, pw}
	terms := fit.Fits
	if k.isMapped(0) && k.isMapped(1) && !k.hasDisowned(0) && !k.hasDisowned(1) {
		terms = fit.Compare(pw.ends[0].Terms, pw.ends[1].Terms)
	}
	switch {
	case j.blames(CauseWithdrawn, k.hasWithdrawn):
	case j.blames(Unacknowledged, k.hasNotAcknowledged):
	case terms == fit.TypeMismatch:
		j.cause = TypeMismatch
	case terms == fit.MTUMismatch:
		j.cause = MTUMismatch
	case j.blames(Refused, k.hasRefused):
	case terms == fit.ControlWordMismatch:
		j.cause = ControlWordMismatch
	case r.State == Up && j.blames(OneSided, k.hasNotAnswered):
	case j.blames(Fault, func(side int) bool { return fit.IsFault(k.status(side)) }):
	case j.blames(Standby, func(side int) bool { return k.status(side)&aii.PWStandby != 0 }):
	case r.State == Up && pw.looksUp() && k.isUnchallenged(0) && k.isUnchallenged(1):
		j.state = Up
	default:
		j.state = Unknown
	}
	return j
}

// blames sets the cause if it is true of either side, and reports whether it is.
func (j *judged) blames(cause Cause, isTrueOf func(side int) bool) bool {
	j.by = [2]bool{isTrueOf(0), isTrueOf(1)}
	if j.by == [2]bool{} {
		return false
	}
	j.cause = cause
	return true
}

// knowledge answers questions about a pseudowire. Each answer is yes only if nothing that is lost could change it.
type knowledge struct {
	*connection
	pw *pseudowire
}

// isLatest reports whether no gap has followed the side's last mapping or withdraw.
func (k knowledge) isLatest(side int) bool {
	return k.pw.ends[side].stateGaps == k.directions[side].gaps
}

func (k knowledge) isMapped(side int) bool { return k.pw.ends[side].isMapped() && k.isLatest(side) }

func (k knowledge) hasWithdrawn(side int) bool {
	return k.pw.ends[side].state == withdrawn && k.isLatest(side)
}

func (k knowledge) hasSentNone(side int) bool {
	return !k.pw.ends[side].mapped.isSet() && k.isComplete(side)
}

// hasNotAnswered reports whether the side has sent no mapping, though it has the other's.
func (k knowledge) hasNotAnswered(side int) bool {
	return k.hasSentNone(side) && !k.isOnItsWay(1-side)
}

// isOnItsWay reports whether the side has a mapping that is not acknowledged.
func (k knowledge) isOnItsWay(side int) bool {
	e := &k.pw.ends[side]
	return e.mapped.isSet() && k.directions[side].delivery.Lacks(e.mappedEnd)
}

// isHeldUp reports whether the side's last mapping or status is in or behind a segment that it is repeating.
func (k knowledge) isHeldUp(side int) bool {
	d, e := &k.directions[side], &k.pw.ends[side]
	return d.isRepeating() && e.told.isSet() && d.delivery.Lacks(e.toldEnd)
}

// hasNotAcknowledged is about the other side's last mapping or status.
func (k knowledge) hasNotAcknowledged(side int) bool {
	return k.isHeldUp(1-side) && k.directions[1-side].isUnanswered()
}

// hasDisowned reports whether the side's mapping was released, and it has answered a later one
// by saying that it lacks the pseudowire. It owed no withdraw then, but its terms are stale.
func (k knowledge) hasDisowned(side int) bool {
	own, other := &k.pw.ends[side], &k.pw.ends[1-side]
	isUnknownTarget := other.state == released && other.code == aii.StatusUnknownTAI
	return own.state == released && isUnknownTarget && other.mapped.serial > own.changed.serial
}

// hasRefused is about the other side's mapping.
func (k knowledge) hasRefused(side int) bool {
	owner := 1 - side
	e := &k.pw.ends[owner]
	if !k.isMapped(owner) || k.pw.isTaken(owner) || e.changed.serial < e.mapped.serial || e.isDisordered {
		return false
	}
	if e.state == objected && e.isOverlooked { // that turns on a mapping of the side's own
		return k.hasSentNone(side)
	}
	// A plain Release may answer a withdraw that is lost.
	return e.code != aii.StatusSuccess || k.isComplete(owner)
}

func (k knowledge) status(side int) aii.PWStatus {
	e := &k.pw.ends[side]
	if e.statusGaps != k.directions[side].gaps {
		return 0
	}
	return e.status
}

// isUnchallenged reports whether nothing casts doubt on the side's mapping.
// A withdraw or a Release of it would have been captured, and in the right order.
func (k knowledge) isUnchallenged(side int) bool {
	e := &k.pw.ends[side]
	horizon := max(k.directions[0].horizon, k.directions[1].horizon)
	return k.isMapped(side) && !e.isDisordered && !e.mayBeReleased && !k.isHeldUp(side) && e.mapped.serial > horizon
}
