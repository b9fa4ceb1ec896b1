package pwe3

import (
	"iter"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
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

// ring has a segment's neighbours in its group. It is zero for one that is in no group.
type ring struct{ next, prev *segment }

func (s *segment) elementFor(d direction) binding.Element {
	if d == ours {
		return s.local.Element()
	}
	return s.remote.Element()
}

// regroup follows a change of the element of a mapping.
func (s *segment) regroup(d direction, previous binding.Element) {
	e := s.elementFor(d)
	isGrouped := e.HasGroupID || !s.isGeneralized()
	if !isGrouped || e.GroupID != previous.GroupID {
		s.leaveGroup(d, previous.GroupID)
	}
	if isGrouped && s.rings[d] == (ring{}) {
		s.joinGroup(d, e.GroupID)
	}
}

func (s *segment) joinGroup(d direction, id uint32) {
	at, key := s.session, groupKeyOf(id, s.isGeneralized(), d)
	first := at.groups[key]
	if first == nil {
		at.groups[key] = s
		s.rings[d] = ring{next: s, prev: s}
		return
	}
	last := first.rings[d].prev
	s.rings[d] = ring{next: first, prev: last}
	last.rings[d].next, first.rings[d].prev = s, s
}

func (s *segment) leaveGroup(d direction, id uint32) {
	at, r := s.session, s.rings[d]
	if r == (ring{}) {
		return
	}
	r.prev.rings[d].next, r.next.rings[d].prev = r.next, r.prev
	s.rings[d] = ring{}
	switch key := groupKeyOf(id, s.isGeneralized(), d); {
	case r.next == s:
		delete(at.groups, key)
	case at.groups[key] == s:
		at.groups[key] = r.next
	}
}

func (s *segment) leaveGroups() {
	s.leaveGroup(theirs, s.remote.Element().GroupID)
	s.leaveGroup(ours, s.local.Element().GroupID)
}

// under yields the segments that a wildcard may cover. The loop may not add, remove or regroup any.
func (at *session) under(wildcard *aii.Message, d direction) iter.Seq[*segment] {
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
		first := at.groups[groupKeyOf(id, t == aii.FECGeneralized, d)]
		for s := first; s != nil && yield(s); {
			s = s.rings[d].next
			if s == first {
				return
			}
		}
	}
}
