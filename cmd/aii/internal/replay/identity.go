package replay

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/capture"
)

// This file has the second rule: a session is two LSR IDs. Whether a connection has replaced
// another or runs beside it is known only in the end, so until then each has its own session.

// sessionFor returns the session that a new connection starts in. To keep memory flat
// while a session flaps, that is the last one of its addresses and path, if that is over.
func (n *Network) sessionFor(e *capture.Event) *session {
	addresses := sorted(e.Src.Addr(), e.Dst.Addr())
	const enough = 256 // as many as may be open with one address and port
	candidates := n.byAddresses[addresses]
	for _, s := range slices.Backward(candidates[max(len(candidates)-enough, 0):]) {
		if s.path == e.Path.Lasting && (s.current == nil || s.current.hasEnded() || s.current.wasDropped) {
			return s
		}
	}
	return n.addSession(addresses, e.Path.Lasting)
}

// identify takes the LSR ID of one side. Another router at the same address has a session of its own.
func (c *connection) identify(side int, id netip.Addr) {
	s := c.session
	if s.lsrIDs[side] == id {
		return
	}
	if s.lsrIDs[side].IsValid() && s.current != nil && s.current.number < c.number {
		s.latest = s.current
		c.session = s.network.addSession(s.addresses, s.path)
		c.session.lsrIDs, c.session.first, c.session.latest = s.lsrIDs, c, c
	}
	c.session.lsrIDs[side] = id
}

// joinSessions leaves one session for two LSR IDs, but for those that have run at the same time.
func joinSessions(all []*session) (joined []*session) {
	slices.SortStableFunc(all, func(s, t *session) int { return cmp.Compare(s.start().number, t.start().number) })
	byIDs := map[[2]netip.Addr][]*session{}
	for _, s := range all {
		ids := sorted(s.lsrIDs[0], s.lsrIDs[1])
		group := byIDs[ids]
		if i := s.findEarlier(group); i >= 0 {
			s.replace(group[i])
			group[i].isReplaced = true
			group = slices.Delete(group, i, i+1)
		}
		byIDs[ids] = append(group, s)
	}
	for _, group := range byIDs {
		tellApart(group)
	}
	return slices.DeleteFunc(all, func(s *session) bool { return s.isReplaced })
}

// start returns the connection that stands for s in time: its current one, or else its first try.
func (s *session) start() *connection { return cmp.Or(s.current, s.first) }

// findEarlier returns the place of the session that s takes over from, or -1. It prefers one on its own path.
func (s *session) findEarlier(group []*session) int {
	const enough = 256
	found := -1
	for i := len(group) - 1; i >= max(len(group)-enough, 0); i-- {
		earlier := group[i]
		isOver := !cmp.Or(earlier.current, earlier.latest).outlasts(s.start())
		// Neither a try beside a session that goes on, nor a session that nothing tells apart, is a second lab.
		if earlier.path == s.path && (isOver || s.current == nil || !s.isDistinctFrom(earlier)) {
			return i
		}
		if isOver && found < 0 {
			found = i
		}
	}
	return found
}

// isDistinctFrom reports whether s can be told from an earlier session on its path. Their addresses,
// interfaces or labels must differ, and one file must show both start, with its timestamps in that order.
func (s *session) isDistinctFrom(earlier *session) bool {
	c, old := s.start(), earlier.start()
	isInOrder := c.opened.isInFileOf(old.opened) && !c.openedTime.Before(old.openedTime)
	return isInOrder && (s.addresses != earlier.addresses || !slices.Equal(c.pathNames, old.pathNames))
}

// sideNamed returns the side of s that is this side of the other session.
func (s *session) sideNamed(other *session, side int) int {
	if s.lsrIDs[side] == other.lsrIDs[side] {
		return side
	}
	return 1 - side
}

// replace has s take over the history of an earlier session; or all of it, if s is only a try.
func (s *session) replace(earlier *session) {
	isFlipped := s.sideNamed(earlier, 0) != 0
	if s.current == nil {
		if isFlipped {
			s.latest.flip()
		}
		if s.latest.number > earlier.latest.number {
			earlier.follow(s.latest)
			earlier.unansweredSYNs += s.unansweredSYNs
		}
		*s = *earlier
		return
	}
	earlier.setLatest(s.first)
	s.earlier = append(notPreceding(earlier.earlier, s.first), s.earlier...)
	earlier.recordRestart(s.restartedAt)
	for _, old := range earlier.pseudowires {
		from := 0
		if isFlipped {
			from = 1
			for i := range old.steps {
				old.steps[i].From ^= 1
			}
		}
		fec := old.fec()
		pw := s.pseudowireOf(&fec, from, true)
		pw.pwType = cmp.Or(pw.pwType, old.pwType)
		pw.absorb(old)
	}
}

// tellApart gives each of several sessions between two routers what the others do not all have.
func tellApart(group []*session) {
	if len(group) < 2 {
		return
	}
	counts := map[string]int{}
	for _, s := range group {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(s.start().pathNames))) {
			counts[name]++
		}
	}
	texts, another := map[string]int{}, ""
	for _, s := range group {
		own := slices.DeleteFunc(s.start().pathNames, func(name string) bool { return counts[name] == len(group) })
		s.apart = strings.Join(own, ", ")
		texts[s.apart]++
		another = cmp.Or(another, s.apart)
	}
	for _, s := range group {
		switch c := s.start(); {
		case texts[s.apart] > 1:
			s.apart = fmt.Sprintf("the connection of %v and %v, from %v", c.ends[0], c.ends[1], s.frame(c.opened))
		case s.apart == "":
			s.apart = "the path without " + another
		}
	}
}
