package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// segment is one pseudowire FEC on one session. It has the two label bindings, and at most
// one user of them: an end, if the pseudowire terminates here, or a relay, if it is switched.
// A segment with neither only keeps a mapping from the peer, or labels that await a Release.
type segment struct {
	name
	session *session
	local   binding.Local
	remote  binding.Remote

	end   *end
	relay *relay

	// The segment's places in the indexes.
	samePWID  *segment     // the next in a ring of the FEC 128s with its PW ID
	groups    [2]groupLink // by direction
	inSession list.Position
	inTimers  timer.Position

	request      ownRequest
	uptime       backoff.Uptime // how long both mappings have been in place
	statusMethod statusMethod   // the peer's
	isDirty      bool           // whether the segment is in PE.dirty

	// What the segment counts against MaxForeign; see session_limits.go.
	countedWeight  uint8    // of the peer's mapping
	chargedLabels  uint8    // how many withdrawn labels of a switched pseudowire
	chargesOwnPeer bool     // whether those count against this peer too; chargeToPair sets it
	chargedTo      *session // the peer whose mapping they stood for, or nil
}

func (s *segment) isSwitched() bool { return s.relay != nil }

// isInUse reports whether s has an end or a relay.
func (s *segment) isInUse() bool { return s.end != nil || s.isSwitched() }

// exists reports whether s is still part of its session.
func (s *segment) exists() bool { return s.inSession.IsListed() }

func (s *segment) isEmpty() bool {
	return !s.isInUse() && s.remote.IsIdle() && s.local.Labels() == 0
}

// onSent records the ID that Send has given to a message about s, since a Notification may name it.
func (s *segment) onSent(m *aii.Message, id uint32) {
	if m.Type == aii.LabelRequest {
		if s.exists() {
			s.setRequestID(id)
		}
		return
	}
	if m.Type == aii.LabelWithdraw {
		s.session.hasSentWithdraw = true
	}
	if unusedID, ok := s.local.Sent(m.Type, m.Label, id); ok {
		s.unindexMessage(unusedID)
		s.indexMessage(id)
	}
}

// measureUptime starts or stops the clock that decides when the back-offs of s are reset.
func (p *PE) measureUptime(s *segment) {
	if s.remote.IsUsable() && s.local.IsAdvertised() {
		s.uptime.Start(p.now)
		return
	}
	p.stopUptime(s)
}

func (p *PE) stopUptime(s *segment) {
	if !s.uptime.Stop(p.now) {
		return
	}
	s.request.backoff.ResetInterval()
	if s.end != nil {
		s.end.retry.ResetInterval()
	}
}

// resetSegment drops all that s knew of a session that has ended.
func (p *PE) resetSegment(s *segment) {
	s.leaveGroups()
	p.afterLocalEvent(s, s.local.SessionDown())
	s.remote.SessionDown()
	s.request, s.statusMethod, s.uptime = ownRequest{}, statusUnknown, backoff.Uptime{}
	if s.end != nil {
		s.end.onSessionDown()
	}
}
