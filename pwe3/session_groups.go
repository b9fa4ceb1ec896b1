package pwe3

import (
	"iter"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file finds the segments that a wildcard covers. For each direction, a session's segments
// form rings by the group of their latest mapping, so that a group wildcard visits no others.

// groupKey names a group by its ID, its type of FEC and its direction. One integer is faster to hash than a struct.
type groupKey uint64

func groupKeyOf(id uint32, isGeneralized bool, d direction) groupKey {
	key := groupKey(id)<<2 | groupKey(d)
	if isGeneralized {
		key |= 2
	}
	return key
}

// groupLink has a segment's neighbours in the ring of its group. It is zero for a segment that is in no group.
type groupLink struct{ next, prev *segment }

// regroup moves s to the group of the element that its mapping in direction d is about to get.
func (s *segment) regroup(d direction, next *binding.Element) {
	hasGroup := next.HasGroupID || !s.isGeneralized()
	if s.groups[d].next != nil && (!hasGroup || next.GroupID != s.groupID(d)) {
		s.leaveGroup(d)
	}
	if s.groups[d].next == nil && hasGroup {
		s.joinGroup(d, next.GroupID)
	}
}

func (s *segment) joinGroup(d direction, id uint32) {
	key := groupKeyOf(id, s.isGeneralized(), d)
	first := s.session.byGroup[key]
	if first == nil {
		s.session.byGroup[key] = s
		s.groups[d] = groupLink{next: s, prev: s}
		return
	}
	last := first.groups[d].prev
	s.groups[d] = groupLink{next: first, prev: last}
	last.groups[d].next, first.groups[d].prev = s, s
}

func (s *segment) groupID(d direction) uint32 {
	if d == ours {
		return s.local.Element().GroupID
	}
	return s.remote.Element().GroupID
}

func (s *segment) leaveGroup(d direction) {
	link := s.groups[d]
	if link.next == nil {
		return
	}
	link.prev.groups[d].next, link.next.groups[d].prev = link.next, link.prev
	s.groups[d] = groupLink{}
	key := groupKeyOf(s.groupID(d), s.isGeneralized(), d)
	switch {
	case link.next == s:
		delete(s.session.byGroup, key)
	case s.session.byGroup[key] == s:
		s.session.byGroup[key] = link.next
	}
}

func (s *segment) leaveGroups() {
	s.leaveGroup(theirs)
	s.leaveGroup(ours)
}

// candidates yields the segments that a wildcard may cover. The loop must not add, remove or regroup any.
func (at *session) candidates(wildcard *aii.Message, d direction) iter.Seq[*segment] {
	return func(yield func(*segment) bool) {
		t := wildcard.FEC.Type()
		if t != aii.FECPWid && t != aii.FECGeneralized {
			at.segments.All()(yield)
			return
		}
		id := wildcard.GroupID
		if pwid, ok := wildcard.FEC.PWid(); ok {
			id = pwid.GroupID
		}
		first := at.byGroup[groupKeyOf(id, t == aii.FECGeneralized, d)]
		for s := first; s != nil && yield(s); {
			s = s.groups[d].next
			if s == first {
				return
			}
		}
	}
}

// covers reports whether a wildcard applies to a mapping on s that has this element and label.
func (p *PE) covers(wildcard *aii.Message, s *segment, e binding.Element, label uint32) bool {
	mapping := aii.Message{Label: label, HasLabel: true}
	p.fillMapping(&mapping, &s.name, e, aii.InterfaceParams{}, theirs)
	return wildcard.Covers(mapping)
}

// eachCovered calls do for each segment that has a mapping from the peer which the wildcard covers.
func (p *PE) eachCovered(from *session, wildcard *aii.Message, do func(*segment)) {
	for s := range from.candidates(wildcard, theirs) {
		element := s.remote.Element()
		element.PWType = s.remoteType()
		if !s.remote.IsIdle() && p.covers(wildcard, s, element, s.remote.Label()) {
			do(s)
		}
	}
}
