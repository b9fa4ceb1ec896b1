package pwe3

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/list"
)

// session is all that the PE knows about one LDP peer. It also exists while the LDP
// session is down, for as long as anything refers to the peer.
type session struct {
	addr         netip.Addr
	isUp         bool
	restart      *restart // from SessionRestarting until DropStale or SessionDown
	tunnelFaults aii.PWStatus

	segmentIndex
	history

	released releasedTable
	// awaitedBy has the entries of any table that are waiting for this session, as their next hop.
	awaitedBy list.Indexed[*releasedFEC]

	foreignMappings, foreignLabels int // what counts against MaxForeign
}

// history is what has happened since the LDP session came up, to pseudowires that may be gone.
type history struct {
	byMessage       map[uint32]*segment // by the IDs of our messages, which a Notification may name
	freedLabels     labelRange          // our labels that the peer has had and given back
	hasSentWithdraw bool                // see mayAnswerOtherWithdraw
}

func newSession(addr netip.Addr) *session {
	return &session{addr: addr, segmentIndex: newSegmentIndex()}
}

// findSession returns the session of the peer with this LSR ID, or nil.
func (p *PE) findSession(addr netip.Addr) *session { return p.peers[addr.Unmap()] }

// findOrAddSession returns the session of the peer with this LSR ID, or p.nowhere for the zero address.
func (p *PE) findOrAddSession(addr netip.Addr) *session {
	if !addr.IsValid() {
		return p.nowhere
	}
	found := p.findSession(addr)
	if found == nil {
		found = newSession(addr)
		p.peers[addr.Unmap()] = found
	}
	return found
}

// isIdle reports whether nothing would be lost if the PE forgot the peer.
func (at *session) isIdle() bool {
	isReferred := at.segments.Len() > 0 || at.awaitedBy.Len() > 0 || at.foreignLabels > 0
	return !at.isUp && at.restart == nil && at.tunnelFaults == 0 && !isReferred
}

// noteIfIdle has the PE forget the peer at the end of the event, if it is idle both now and then.
func (p *PE) noteIfIdle(at *session) {
	if at.isIdle() {
		p.idle.Push(at)
	}
}

func (p *PE) dropIdleSessions() {
	for p.idle.Len() > 0 {
		if at := p.idle.Pop(); at.isIdle() && p.findSession(at.addr) == at {
			delete(p.peers, at.addr.Unmap())
		}
	}
}

// SessionUp tells the PE that the LDP session with a peer has become operational. It does
// nothing if the PE has that session as up already, so report the end of the previous one first.
func (p *PE) SessionUp(peer netip.Addr) {
	if !peer.IsValid() {
		return
	}
	to := p.findOrAddSession(peer)
	if to.isUp {
		return
	}
	if to.restart == nil { // After a restart the address stays, so that swaps are removed as they were installed.
		to.addr = peer
		p.sessions = append(p.sessions, to)
	}
	to.isUp = true
	to.byMessage = make(map[uint32]*segment, to.segments.Len())
	if to.restart != nil {
		for s := range to.segments.All() {
			p.repeatWithdraws(s)
		}
	}
	for r := range to.awaitedBy.All() {
		r.request.backoff = backoff.Backoff{}
	}
	p.settleEach(to.segments.Snapshot(), func(s *segment) {
		if s.end != nil {
			s.end.resetRetries()
		}
	}, to.awaitedBy.Snapshot())
}

// SessionDown tells the PE that the LDP session with a peer has ended.
// All mappings to and from that peer end with it, including stale ones.
func (p *PE) SessionDown(peer netip.Addr) {
	from := p.findSession(peer)
	if from == nil || !from.isUp && from.restart == nil {
		return
	}
	p.closeSession(from)
	from.restart = nil
	p.sessions = slices.DeleteFunc(p.sessions, func(at *session) bool { return at == from })
	for s := range from.segments.All() {
		if s.isSwitched() {
			p.tearDown(s, aii.StatusAIIUnreachable)
		}
		p.resetSegment(s)
		p.touch(s)
	}
	p.idle.Push(from)
	p.settle()
}

// closeSession forgets what belongs to one LDP connection, whether or not the peer is restarting.
func (p *PE) closeSession(at *session) {
	at.isUp, at.history = false, history{}
	p.clearReleased(at)
	p.dropMessagesTo(at)
}
