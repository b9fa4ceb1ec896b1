package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/list"
)

// session has the segments of one LDP neighbour, whether its session is up or not.
type session struct {
	addr     netip.Addr
	isUp     bool
	segments list.Indexed[*segment]

	foreignMappings, foreignLabels int // what counts against MaxForeign
	shelves                        [owed + 1]list.Indexed[*segment]
	past
	recovery     *recovery // from a restart
	tunnel       aii.PWStatus
	mostSegments int

	byEnds    map[string]*segment
	byPWID    map[uint32]*segment   // one of each ring of twins
	byMessage map[uint32]*segment   // by the IDs of our messages, which a Notification may name
	groups    map[groupKey]*segment // the first of each ring
}

// past is what has happened in the session so far, to pseudowires that may be gone.
type past struct {
	freedLabels      labelRange // our labels that have come back
	isOwed           [2]bool    // by fecKind: we have released some mapping unasked
	forgottenBackOff uint8      // the longest of a recall that had to give way
	hasWithdrawn129  bool       // which freeRtr answers with the Release of a FEC 128
}

func newPeer(addr netip.Addr) *session {
	at := &session{addr: addr}
	at.makeMaps()
	return at
}

func (at *session) makeMaps() {
	at.byEnds = map[string]*segment{}
	at.byPWID = map[uint32]*segment{}
	at.groups = map[groupKey]*segment{}
}

// findPeer returns the peer with this LSR ID, or nil.
func (p *PE) findPeer(addr netip.Addr) *session { return p.peers[addr.Unmap()] }

// peerAt returns the peer with this LSR ID, which it makes if need be.
func (p *PE) peerAt(addr netip.Addr) *session {
	if !addr.IsValid() {
		return p.nowhere
	}
	found := p.findPeer(addr)
	if found == nil {
		found = newPeer(addr)
		p.peers[addr.Unmap()] = found
	}
	return found
}

func (at *session) isIdle() bool {
	return !at.isUp && at.recovery == nil && at.tunnel == 0 && at.segments.Len() == 0 && at.foreignLabels == 0
}

// find returns the segment of f, which names one pseudowire, or nil.
func (p *PE) find(at *session, f *aii.FEC, d direction) *segment {
	if f.Type() != aii.FECPWid {
		// Most are spelt as their keys are, which spares the work of making one.
		p.buf = appendEnds(p.buf[:0], f, d)
		if s := at.byEnds[string(p.buf)]; s != nil {
			return s
		}
		return at.byEnds[string(p.keyOf(f, d))]
	}
	pwid, _ := f.PWid()
	first := at.byPWID[pwid.PWID]
	if first == nil {
		return nil
	}
	if pwid.PWType == aii.PWTypeWildcard && d == theirs {
		return first.twinForWildcard()
	}
	for s := range first.twins {
		if s.pwType == pwid.PWType {
			return s
		}
	}
	return nil
}

// twinForWildcard returns the segment that a FEC 128 of the wildcard PW type is about, or nil.
func (s *segment) twinForWildcard() (found *segment) {
	for twin := range s.twins {
		if !twin.remote.IsIdle() && twin.remote.Element().PWType == aii.PWTypeWildcard {
			return twin
		}
		if found == nil && twin.end != nil {
			found = twin
		}
	}
	return found
}

// findOrAdd returns the segment of f. The caller touches it, so that it goes again if it stays empty.
func (p *PE) findOrAdd(at *session, f *aii.FEC, d direction) *segment {
	if s := p.find(at, f, d); s != nil {
		return s
	}
	if pwid, ok := f.PWid(); ok {
		return at.add(name{id: pwid.PWID, pwType: pwid.PWType})
	}
	return at.add(name{ends: string(p.keyBuf)}) // where find has left it
}

// withEnds is findOrAdd for the name of a FEC 129.
func (at *session) withEnds(ends string) *segment {
	if s := at.byEnds[ends]; s != nil {
		return s
	}
	return at.add(name{ends: ends})
}

func (at *session) add(n name) *segment {
	s := &segment{name: n, session: at}
	s.twin = s
	at.mostSegments = max(at.mostSegments, at.segments.Len()+1)
	at.segments.Add(s, &s.placeInPeer)
	if n.isGeneralized() {
		at.byEnds[n.ends] = s
		return s
	}
	if first := at.byPWID[n.id]; first != nil {
		s.twin, first.twin = first.twin, s
		return s
	}
	at.byPWID[n.id] = s
	return s
}

func (at *session) remove(s *segment) {
	s.leaveGroups()
	at.segments.Remove(&s.placeInPeer)
	switch {
	case s.isGeneralized():
		delete(at.byEnds, s.ends)
	case s.twin == s:
		delete(at.byPWID, s.id)
	default:
		before := s.twin
		for before.twin != s {
			before = before.twin
		}
		before.twin = s.twin
		at.byPWID[s.id] = s.twin
	}
	if at.segments.Len() == 0 && at.mostSegments > list.Large { // A map never shrinks.
		at.makeMaps()
		at.mostSegments = 0
	}
}

// nameMessage sets field, which is one of the message IDs in s, and keeps byMessage in step.
func (at *session) nameMessage(s *segment, field *uint32, id uint32) {
	if *field != 0 && at.byMessage[*field] == s {
		delete(at.byMessage, *field)
	}
	*field = id
	if id != 0 {
		at.byMessage[id] = s
	}
}
