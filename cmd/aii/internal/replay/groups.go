package replay

import "github.com/aii/aii"

// groupKey names the mappings of one side that a group wildcard may cover.
type groupKey struct {
	id    uint32
	side  uint16
	is128 uint16 // as wide as side, since a key without padding is hashed faster
}

func groupKeyOf(id uint32, side int, is128 bool) groupKey {
	key := groupKey{id: id, side: uint16(side)}
	if is128 {
		key.is128 = 1
	}
	return key
}

// group is in no order, so that a member leaves in constant time.
type group struct{ members []*pseudowire }

// regroup moves the side's end of pw to this group, or with !isGrouped to none.
func (s *session) regroup(pw *pseudowire, side int, id uint32, isGrouped bool) {
	e := &pw.ends[side]
	if e.placeInGroup != 0 && (!isGrouped || e.group != id) {
		key := groupKeyOf(e.group, side, pw.is128())
		g := s.groups[key]
		last := g.members[len(g.members)-1]
		g.members[e.placeInGroup-1], last.ends[side].placeInGroup = last, e.placeInGroup
		g.members, e.placeInGroup = g.members[:len(g.members)-1], 0
		if len(g.members) == 0 {
			delete(s.groups, key)
		}
	}
	e.group = id
	if !isGrouped || e.placeInGroup != 0 || s.groups == nil {
		return
	}
	key := groupKeyOf(id, side, pw.is128())
	g := s.groups[key]
	if g == nil {
		g = new(group)
		s.groups[key] = g
	}
	g.members = append(g.members, pw)
	e.placeInGroup = int32(len(g.members))
}

// under returns the pseudowires whose mapping from this side a wildcard may cover, and
// whether it covers all of those that have one.
func (s *session) under(wildcard *aii.Message, side int) (_ []*pseudowire, isAll bool) {
	id := wildcard.GroupID
	pwid, is128 := wildcard.FEC.PWid()
	switch {
	case is128:
		id = pwid.GroupID
	case wildcard.FEC.Type() != aii.FECGeneralized || !wildcard.HasGroupID:
		return s.pseudowires, false
	}
	if s.groups == nil {
		s.makeGroups()
	}
	if g := s.groups[groupKeyOf(id, side, is128)]; g != nil {
		return g.members, wildcard.Type == aii.Notification || !wildcard.HasLabel
	}
	return nil, true
}

func (s *session) makeGroups() {
	s.groups = map[groupKey]*group{}
	for _, pw := range s.pseudowires {
		for side := range pw.ends {
			if e := &pw.ends[side]; e.mapped.isSet() {
				s.regroup(pw, side, e.group, pw.is128() || e.hasGroup)
			}
		}
	}
}
