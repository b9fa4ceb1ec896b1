package replay

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/aii/aii/cmd/aii/internal/capture"
)

// This file applies the rule that a session is identified by its two LSR IDs. Whether a connection
// replaces another or runs alongside it is known only at the end of the capture. Until then, such
// connections have separate sessions, which mergeSessions finally combines.

// sessionFor returns the session for a new connection. It reuses the latest session with the same
// addresses and path if that session is over, so that a flapping session does not use ever more
// memory.
func (n *Network) sessionFor(e *capture.Event) *session {
	addresses := sorted(e.Src.Addr(), e.Dst.Addr())
	const limit = 256 // the capture reader's limit on connections with the same ports
	candidates := n.byAddresses[addresses]
	for _, s := range slices.Backward(candidates[max(len(candidates)-limit, 0):]) {
		if s.path == e.Path.Stable && (s.current == nil || s.current.hasEnded() || s.current.wasDropped) {
			return s
		}
	}
	return n.addSession(addresses, e.Path.Stable)
}

// identify records the LSR ID of one side. If a different router used the same address before, the
// connection moves to a new session.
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

// mergeSessions combines the sessions that have the same two LSR IDs, except for those that ran at the
// same time.
func mergeSessions(all []*session) (merged []*session) {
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
		distinguish(group)
	}
	return slices.DeleteFunc(all, func(s *session) bool { return s.isReplaced })
}

// start returns the connection that determines the position of s in time. That is the current
// connection, or the first attempt if none has become operational.
func (s *session) start() *connection { return cmp.Or(s.current, s.first) }

// findEarlier returns the index in group of the session that s replaces, or -1. It prefers a session
// on the same path as s.
func (s *session) findEarlier(group []*session) int {
	const limit = 256
	found := -1
	for i := len(group) - 1; i >= max(len(group)-limit, 0); i-- {
		earlier := group[i]
		isOver := !cmp.Or(earlier.current, earlier.latest).outlasts(s.start())
		// On the same path, s counts as a separate lab only if it overlaps the earlier session, has
		// become operational, and can be distinguished from that session.
		if earlier.path == s.path && (isOver || s.current == nil || !s.isDistinctFrom(earlier)) {
			return i
		}
		if isOver && found < 0 {
			found = i
		}
	}
	return found
}

// isDistinctFrom reports whether s can be distinguished from an earlier session on the same path.
// Their addresses, interfaces or labels must differ, and one file must show both of them starting,
// with timestamps in that order.
func (s *session) isDistinctFrom(earlier *session) bool {
	c, old := s.start(), earlier.start()
	isInOrder := c.opened.isInFileOf(old.opened) && !c.openedTime.Before(old.openedTime)
	return isInOrder && (s.addresses != earlier.addresses || !slices.Equal(c.pathNames, old.pathNames))
}

// matchingSide returns the side of s that is the same router as the given side of other.
func (s *session) matchingSide(other *session, side int) int {
	if s.lsrIDs[side] == other.lsrIDs[side] {
		return side
	}
	return 1 - side
}

// replace makes s the successor of an earlier session, whose history it inherits. If s has never
// become operational, it inherits the earlier session's whole state instead.
func (s *session) replace(earlier *session) {
	isSwapped := s.matchingSide(earlier, 0) != 0
	if s.current == nil {
		if isSwapped {
			s.latest.swapSides()
		}
		if s.latest.number > earlier.latest.number {
			earlier.addConnection(s.latest)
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
		if isSwapped {
			from = 1
			for i := range old.steps {
				old.steps[i].From ^= 1
			}
		}
		fec := old.fec()
		pw := s.pseudowireOf(&fec, from, true)
		pw.pwType = cmp.Or(pw.pwType, old.pwType)
		pw.mergeHistory(old)
	}
}

// distinguish sets the distinction of each of several concurrent sessions between two routers. That is
// the parts of its path that the sessions do not all share, or else its addresses and ports.
func distinguish(group []*session) {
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
		distinct := slices.DeleteFunc(s.start().pathNames, func(name string) bool { return counts[name] == len(group) })
		s.distinction = strings.Join(distinct, ", ")
		texts[s.distinction]++
		another = cmp.Or(another, s.distinction)
	}
	for _, s := range group {
		switch c := s.start(); {
		case texts[s.distinction] > 1:
			const format = "the connection of %v and %v, from %v"
			s.distinction = fmt.Sprintf(format, c.endpoints[0], c.endpoints[1], s.location(c.opened))
		case s.distinction == "":
			s.distinction = "the path without " + another
		}
	}
}
