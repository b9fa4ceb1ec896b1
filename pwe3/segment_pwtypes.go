package pwe3

import "github.com/aii/aii"

// A FEC 128's PW type is part of its name, so one PW ID can have several segments on a session.
// They form a ring, through which an end finds a mapping of the wrong type or of the wildcard type.

// maxPWTypes limits the segments with one PW ID, because a message visits them all.
// It is about twice the number of PW types that IANA has assigned.
const maxPWTypes = 64

// allPWTypes yields s, and then the other segments on its session that have its PW ID.
func (s *segment) allPWTypes(yield func(*segment) bool) {
	for next := s; yield(next) && next.samePWID != s; {
		next = next.samePWID
	}
}

func (s *segment) countPWTypes() (n int) {
	for range s.allPWTypes {
		n++
	}
	return n
}

// remoteType returns the PW type that the peer's mapping counts as. The wildcard type counts as ours (RFC 4863 3.2).
func (s *segment) remoteType() aii.PWType {
	if !s.isGeneralized() {
		return s.pwType
	}
	if s.hasWildcardType() && s.end != nil {
		return s.end.element.PWType
	}
	return s.remote.PWType()
}

func (s *segment) hasWildcardType() bool { return s.remote.PWType() == aii.PWTypeWildcard }

// forWildcardType returns the segment in the ring that a message with the wildcard PW type is about, or nil.
func (s *segment) forWildcardType() (found *segment) {
	for other := range s.allPWTypes {
		if !other.remote.IsIdle() && other.hasWildcardType() {
			return other
		}
		if found == nil && other.end != nil {
			found = other
		}
	}
	return found
}

// claimWildcardType moves an unclaimed mapping of the wildcard PW type to an end in the ring that lacks one.
func (p *PE) claimWildcardType(s *segment) {
	var giver, taker *segment
	for other := range s.allPWTypes {
		switch {
		case other.end == nil && other.remote.IsUsable() && other.hasWildcardType():
			giver = other
		case other.end != nil && other.remote.IsIdle() && taker == nil:
			taker = other
		}
	}
	if giver == nil || taker == nil {
		return
	}
	element := giver.remote.Element()
	taker.regroup(theirs, &element)
	taker.end.watchRemoteParams(giver.remote.Params())
	taker.remote, taker.statusMethod = giver.remote, giver.statusMethod
	giver.remote.Release()
	p.touch(giver)
	p.touch(taker)
}

// withWrongType returns the segment of a FEC 128 that the peer has mapped in place of the one for s, or nil.
func (s *segment) withWrongType() *segment {
	if s.remote.IsUsable() {
		return nil
	}
	for other := range s.allPWTypes {
		if other.end == nil && other.remote.IsUsable() {
			return other
		}
	}
	return nil
}
