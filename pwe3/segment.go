package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/binding"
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

	remote binding.Remote
	local  binding.Local
	rings  [2]ring // by direction

	uptime backoff.Uptime

	placeInPeer list.Position
	onWheel     timer.Position

	peerStatus    statusSupport
	counted       uint8 // how often held counts against MaxForeign
	isCarriedOver bool  // its end was there when the peer began to restart
	isDirty       bool
}

func (s *segment) isSwitched() bool { return s.relay != nil && s.relay.other != nil }

// hasSession is also true while the peer restarts, of what it has known.
func (s *segment) hasSession() bool { return s.session.isUp || s.isCarriedOver }

func (s *segment) isEmpty() bool {
	hasLabels := s.local.Labels() > 0
	return s.end == nil && s.relay == nil && s.remote.IsIdle() && !hasLabels && s.recall == nil
}

// heldType returns the PW type that the peer's mapping counts as (RFC 4863 3.2).
func (s *segment) heldType() aii.PWType {
	if !s.isGeneralized() {
		return s.pwType
	}
	if s.remote.Element().PWType == aii.PWTypeWildcard && s.end != nil {
		return s.end.element.PWType
	}
	return s.remote.Element().PWType
}

// twins yields s, and then the others on its session that have its PW ID.
func (s *segment) twins(yield func(*segment) bool) {
	for twin := s; yield(twin) && twin.twin != s; {
		twin = twin.twin
	}
}

// forgetSession drops all that s knew of a session that has ended.
func (p *PE) forgetSession(s *segment) {
	s.leaveGroups()
	p.afterLocalEvent(s, s.local.SessionDown())
	p.dropRecall(s)
	s.remote.SessionDown()
	s.peerStatus = statusUnknown
	s.uptime = backoff.Uptime{}
	s.isCarriedOver = false
	if s.end != nil {
		s.end.startAfresh()
		s.end.enter(normal, 0)
	}
}
