package pwe3

import (
	"slices"

	"github.com/aii/aii/pwe3/internal/timer"
)

// A passive end does not know which peer has its mapping. If a session's table has overflowed, the entry
// that would have said so may be gone. The end then asks each such session once, one session on each tick.
// That keeps the memory and the work of a tick in proportion to the ends, however many sessions there are.

// search is a passive end's progress through the sessions whose tables have overflowed.
// The back-off of the end's segment times it.
type search struct {
	next       int32      // the index in PE.overflowed of the next session; 0 between rounds
	roundStart timer.Tick // the evictions before this time will have been covered when the round ends
	covered    timer.Tick // the evictions before this time have been covered
}

// addOverflowed adds a session whose table has evicted its first FEC 129.
func (p *PE) addOverflowed(at *session) {
	if len(p.overflowed) == 0 {
		p.mustStartSearches = true
	}
	if gap := slices.Index(p.overflowed, nil); gap >= 0 {
		p.overflowed[gap] = at
		return
	}
	p.overflowed = append(p.overflowed, at)
}

// appendNewSearches appends the segments of the ends whose search is to start. They have had
// no timer while no table had overflowed. Tick calls this, so that no message has to visit every end.
func (p *PE) appendNewSearches(segments []*segment) []*segment {
	if !p.mustStartSearches {
		return segments
	}
	p.mustStartSearches = false
	for e := range p.ends.All() {
		if e.isPassiveAlone() {
			segments = append(segments, e.segment)
		}
	}
	return segments
}

// advanceSearch takes the next step of the search of e, if it needs one and the step is due.
func (p *PE) advanceSearch(e *end) {
	search, wait := &e.search, &e.segment.request.backoff
	switch {
	case len(p.overflowed) == 0 || !e.isPassiveAlone():
		wait.Cancel()
		search.next = 0
	case wait.Deadline() == 0:
		wait.Start(p.now, 1)
	case !p.now.Reached(wait.Deadline()):
	case search.next == 0 && p.lastEviction < search.covered:
		wait.Start(p.now, pollTicks)
	default:
		p.askNextSession(e)
	}
}

func (p *PE) askNextSession(e *end) {
	search, wait := &e.search, &e.segment.request.backoff
	if search.next == 0 {
		search.roundStart = p.now
		wait.Double()
	}
	for int(search.next) < len(p.overflowed) {
		at := p.overflowed[search.next]
		search.next++
		f := peerFEC{name: e.segment.name, session: at, element: e.element}
		if at == nil || at.released.lastEviction < search.covered || at.released.byName[f.name] != nil {
			continue
		}
		if p.isAllowed(&f) {
			m := p.labelRequest(&f.name, e.element)
			p.send(at, &m, nil)
		} else {
			search.roundStart = search.covered // The next round must try this session again.
		}
		wait.RetryAt(p.now + 1)
		return
	}
	search.next, search.covered = 0, search.roundStart
	wait.Start(p.now, 0)
}

// removeOverflowed removes a session that has ended. The others keep their
// indexes, so that no search that is under way skips one of them.
func (p *PE) removeOverflowed(at *session) {
	if i := slices.Index(p.overflowed, at); i >= 0 {
		p.overflowed[i] = nil
	}
	for n := len(p.overflowed); n > 0 && p.overflowed[n-1] == nil; n-- {
		p.overflowed = p.overflowed[:n-1]
	}
}
