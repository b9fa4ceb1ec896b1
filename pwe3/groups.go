package pwe3

import (
	"iter"
	"slices"

	"github.com/aii/aii"
)

// A session's segments are in rings by the group of their last mapping, for each
// direction, so that a group wildcard visits no others.

// groupKey has a group's ID, its FEC type and its direction.
type groupKey uint64

func groupKeyOf(id uint32, isGeneralized bool, d direction) groupKey {
	key := groupKey(id)<<2 | groupKey(d)
	if isGeneralized {
		key |= 2
	}
	return key
}

// ring has a segment's neighbours as their placeInPeer, which takes half the room
// of pointers. It is zero for one that is in no group.
type ring struct{ next, prev int32 }

func (at *peer) ringAt(place int32, d direction) *ring { return &at.segments[place-1].rings[d] }

func (s *segment) elementFor(d direction) *element {
	if d == ours {
		return &s.sent.element
	}
	return &s.held.element
}

func (s *segment) groupKey(d direction) groupKey {
	return groupKeyOf(s.elementFor(d).group, s.isGeneralized(), d)
}

// setElement is how the element of a mapping changes.
func (s *segment) setElement(d direction, e element) {
	isGrouped := e.hasGroup || !s.isGeneralized()
	if !isGrouped || e.group != s.elementFor(d).group {
		s.leaveGroup(d)
	}
	*s.elementFor(d) = e
	if isGrouped && s.rings[d] == (ring{}) {
		s.joinGroup(d)
	}
}

func (s *segment) joinGroup(d direction) {
	at, key := s.peer, s.groupKey(d)
	first := at.groups[key]
	if first == nil {
		at.groups[key] = s
		s.rings[d] = ring{next: s.placeInPeer, prev: s.placeInPeer}
		return
	}
	s.rings[d] = ring{next: first.placeInPeer, prev: first.rings[d].prev}
	s.link(d)
}

// link has the neighbours of s point at it.
func (s *segment) link(d direction) {
	r := s.rings[d]
	s.peer.ringAt(r.prev, d).next = s.placeInPeer
	s.peer.ringAt(r.next, d).prev = s.placeInPeer
}

func (s *segment) leaveGroup(d direction) {
	at, r := s.peer, s.rings[d]
	if r == (ring{}) {
		return
	}
	at.ringAt(r.prev, d).next = r.next
	at.ringAt(r.next, d).prev = r.prev
	s.rings[d] = ring{}
	switch key := s.groupKey(d); {
	case r.next == s.placeInPeer:
		delete(at.groups, key)
	case at.groups[key] == s:
		at.groups[key] = at.segments[r.next-1]
	}
}

func (s *segment) leaveGroups() {
	s.leaveGroup(theirs)
	s.leaveGroup(ours)
}

// relink follows a change of placeInPeer.
func (s *segment) relink(oldPlace int32) {
	for d, r := range s.rings {
		switch r.next {
		case 0:
		case oldPlace:
			s.rings[d] = ring{next: s.placeInPeer, prev: s.placeInPeer}
		default:
			s.link(direction(d))
		}
	}
}

// under yields the segments that a wildcard may cover. The loop may not add, remove or regroup any.
func (at *peer) under(wildcard *aii.Message, d direction) iter.Seq[*segment] {
	return func(yield func(*segment) bool) {
		t := wildcard.FEC.Type()
		if t != aii.FECPWid && t != aii.FECGeneralized {
			slices.Values(at.segments)(yield)
			return
		}
		id := wildcard.GroupID
		if pwid, ok := wildcard.FEC.PWid(); ok {
			id = pwid.GroupID
		}
		first := at.groups[groupKeyOf(id, t == aii.FECGeneralized, d)]
		for s := first; s != nil && yield(s); {
			s = at.segments[s.rings[d].next-1]
			if s == first {
				return
			}
		}
	}
}
