package replay

import (
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// pseudowire has the two directions of one FEC on one session.
type pseudowire struct {
	key    string // of a FEC 129
	pwID   uint32
	pwType aii.PWType // the last that a mapping has had
	wasUp  bool
	downs  int
	ends   [2]end
	// spelling has the octets of each side's FEC 129, if one differs from the key, as a null AGI can.
	spelling *[2]string

	steps   []Step // the latest, if histories are kept
	dropped int    // the steps before those
}

// end is one side's mapping, and what has become of it.
type end struct {
	fit.Terms
	state               mappingState
	wantedControlWord   bool
	hasGroup, hasStatus bool
	oddity              oddity
	// isDisordered says that the capture has an answer before what it answers, so it may be paired wrongly.
	isDisordered bool
	// mayBeReleased says that a Release was taken to answer an earlier withdraw, but came too late to be sure.
	mayBeReleased    bool
	isOverlooked     bool // its Notification is of a kind that routers send, and yet use the label
	label, id, group uint32
	status           aii.PWStatus
	code             aii.Status // of the withdraw, the Release or the Notification

	placeInGroup int32 // from 1

	mapped, changed, told stamp  // the last has given the status
	mappedEnd, toldEnd    uint32 // the sequence numbers that follow those
	// What its direction's count of gaps was when the sender last told its state, and its status.
	stateGaps, statusGaps int32

	switched *switched // nil for a single segment
	unanswered
}

// oddity is what Check has against a mapping.
type oddity uint8

const (
	notOdd oddity = iota
	breaksRule
	lacksLabel
)

// switched names the switching points that a mapping has passed, and the one that has given its status.
type switched struct {
	points   []string
	reporter string
}

type mappingState uint8

const (
	unseen mappingState = iota
	standing
	withdrawn
	released // by the other side
	objected // to, in the other side's Notification
)

// unanswered counts the withdraws whose Releases are to come, and so take no later mapping.
type unanswered struct {
	all, ofLast int32
	lastLabel   uint32
	// A wildcard or a Wrong C-bit withdraw (RFC 8077 7.2) may get no such Release,
	// so one that comes after this time may be a refusal instead.
	optionalUntil int64
}

const optionalWait = 10 * time.Second

// isMapped reports whether the sender still means its mapping, whatever the other side has said to it.
func (e *end) isMapped() bool { return e.mapped.isSet() && e.state != withdrawn }

func (pw *pseudowire) is128() bool { return pw.key == "" }

func (pw *pseudowire) fec() (f aii.FEC) {
	if pw.is128() {
		return aii.PWidFEC{PWType: pw.pwType, PWID: pw.pwID}.FEC()
	}
	f.UnmarshalBinary([]byte(pw.key)) // keyOf wrote it
	return f
}

// isTaken reports whether the other side has the mapping of this one.
func (pw *pseudowire) isTaken(side int) bool {
	e := &pw.ends[side]
	return e.state == standing || e.state == objected && e.isOverlooked && pw.ends[1-side].isMapped()
}

// looksUp goes by the messages that were captured, whatever may be missing.
func (pw *pseudowire) looksUp() bool {
	a, b := &pw.ends[0], &pw.ends[1]
	fits := fit.Compare(a.Terms, b.Terms) == fit.Fits && a.oddity != lacksLabel && b.oddity != lacksLabel
	return pw.isTaken(0) && pw.isTaken(1) && fits && !fit.StopsTraffic(a.status|b.status)
}

func (u *unanswered) add(label uint32, isOptional bool, now time.Time) {
	if label != u.lastLabel {
		u.lastLabel, u.ofLast = label, 0
	}
	u.all++
	u.ofLast++
	u.optionalUntil = 0
	if isOptional {
		u.optionalUntil = now.Add(optionalWait).UnixNano()
	}
}

// isOverdue reports whether the Release for the last withdraw is optional, and should have come by now.
func (u *unanswered) isOverdue(now time.Time) bool {
	return u.optionalUntil != 0 && now.UnixNano() > u.optionalUntil && u.ofLast > 0
}

// isAnsweredBy counts a Release without a status, and reports whether it is for a withdraw.
func (u *unanswered) isAnsweredBy(m *aii.Message, standingLabel uint32) bool {
	isForLast := m.HasLabel && m.Label == u.lastLabel && u.ofLast > 0
	if u.all == 0 || m.HasLabel && m.Label == standingLabel && !isForLast {
		return false
	}
	u.all--
	if isForLast {
		u.ofLast--
	}
	u.ofLast = min(u.ofLast, u.all)
	return true
}
