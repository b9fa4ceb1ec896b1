package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// segment has the facts about one pseudowire on one session. Its fields are laid
// out to fit 288 bytes.
type segment struct {
	name
	session *session
	twin    *segment // the next in a ring of FEC 128s with one PW ID; itself, if alone
	end     *end     // the pseudowire that claims it, if any
	relay   *relay   // if it is switched, or has labels from when it was
	recall  *recall  // if a mapping has been let go or asked for

	held      received
	sent      advertised
	withdrawn withdrawals
	rings     [2]ring // by direction

	waitUntil timer.Tick // for the Release of the last label withdrawn
	uptime    backoff.Uptime

	placeInPeer list.Position
	onWheel     timer.Position

	peerStatus statusSupport
	// isUnsure says that a label was advertised more than once. A Release may then
	// have crossed the last mapping, which the peer would still hold.
	isUnsure      bool
	counted       uint8 // how often held counts against MaxForeign
	isCarriedOver bool  // its end was there when the peer began to restart
	isUntold      bool  // the peer has not heard of our mapping since then
	isDirty       bool
}

// received is the peer's mapping.
type received struct {
	element
	params    aii.InterfaceParams
	label, id uint32
	status    aii.PWStatus
	// until is how long the peer has to send its next mapping, in the state wrongCBit.
	until      timer.Tick
	state      heldState
	weight     uint8 // see weigh
	hasStatus  bool  // when it first came
	isNotified bool  // a Notification has given its status since
	isStale    bool  // it is from before the peer's restart
	// followsWrongCBit says that it came after a withdraw that we left unanswered.
	followsWrongCBit bool
}

type heldState uint8

const (
	absent    heldState = iota
	standing            // it may be used
	wrongCBit           // withdrawn, and the next should follow
)

// advertised is our mapping. With a label but not standing, it has lapsed: the
// peer may hold it or not, so the label is either advertised again or withdrawn.
type advertised struct {
	element
	label, id uint32
	status    aii.PWStatus // the last that the peer was told
	// graceUntil is how long a plain Release counts as the answer to a Wrong C-bit withdraw.
	graceUntil timer.Tick
	refusal    aii.Status // if isRefused
	isRefused  bool       // an end's last try was
	isStanding bool
	hasStatus  bool // when it was first sent
}

func (s *segment) holds() bool { return s.held.state == standing }

func (s *segment) isSwitched() bool { return s.relay != nil && s.relay.other != nil }

// hasSession is also true while the peer restarts, of what it has known.
func (s *segment) hasSession() bool { return s.session.isUp || s.isCarriedOver }

func (s *segment) isEmpty() bool {
	hasLabels := s.sent.label != 0 || s.withdrawn.n != 0
	return s.end == nil && s.relay == nil && s.held.state == absent && !hasLabels && s.recall == nil
}

// heldType returns the PW type that the peer's mapping counts as (RFC 4863 3.2).
func (s *segment) heldType() aii.PWType {
	if !s.isGeneralized() {
		return s.pwType
	}
	if s.held.pwType == aii.PWTypeWildcard && s.end != nil {
		return s.end.pwType
	}
	return s.held.pwType
}

// twins yields s, and then the others on its session that have its PW ID.
func (s *segment) twins(yield func(*segment) bool) {
	for twin := s; yield(twin) && twin.twin != s; {
		twin = twin.twin
	}
}

// forgetSession drops all that s knew of a session that has ended.
func (p *PE) forgetSession(s *segment) {
	for s.withdrawn.n > 0 {
		p.dropWithdrawn(s, 0)
	}
	p.dropLabel(s)
	p.dropRecall(s)
	s.leaveGroups()
	s.held, s.sent = received{}, advertised{}
	s.waitUntil = 0
	s.peerStatus = statusUnknown
	s.uptime, s.isUnsure = backoff.Uptime{}, false
	s.isCarriedOver, s.isUntold = false, false
	if s.end != nil {
		s.end.startAfresh()
		s.end.enter(normal, 0)
	}
}
