package pwe3

import (
	"net/netip"
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// A peer need not send a mapping again after we have released it (RFC 8077 6.2.3), and neither FRR nor
// freeRtr does. So each session has a table of the FECs whose mapping we released without being asked to.
// This file keeps that table. request.go decides when to send a Label Request for an entry.

// releasedTable is the table of one session. The zero value is empty.
type releasedTable struct {
	byName    map[name]*releasedFEC
	byRequest map[uint32]*releasedFEC // by the ID of our latest Label Request
	byRank    [inUse + 1]list.Indexed[*releasedFEC]

	// The rest is about evicted entries. A closed entry counts only towards longestBackoff.
	hasEvictedFEC128, hasEvictedFEC129 bool
	lastEviction                       timer.Tick      // of a FEC 129
	longestBackoff                     backoff.Backoff // new entries start from this, so eviction resets no back-off
}

// releasedFEC is one entry. It goes when the peer's mapping comes.
type releasedFEC struct {
	peerFEC
	// label is the one that we released. It is 0 in an entry that only presumes a release; see expectMapping.
	label uint32

	state          releasedState
	request        ownRequest
	answerDeadline timer.Tick // in the state requested, until when the answer is not yet late
	recentUntil    timer.Tick // until when the release counts as recent
	// mayBeOvertaken says that an earlier request of ours may have been
	// unanswered at the release. It does not change.
	mayBeOvertaken bool
	// startedBy is the peer on the other side, if the mapping was switched and that peer had started the pseudowire.
	startedBy netip.Addr

	rank      rank
	awaited   *session // the next hop whose session the entry is waiting for, if any
	inRank    list.Position
	inAwaited list.Position
	inTimers  timer.Position
}

type releasedState uint8

const (
	unrequested releasedState = iota // we will request the mapping when there is a use for it
	requested                        // we have, and will do so again if there is no answer
	// closed means that the peer has said that it has no mapping, so it will send the next one unasked. The entry
	// stays while it is recent, to keep its back-off and to pass on a request from the other side (RFC 6723 4.1).
	closed
)

// recentTicks is how long a release counts as recent. It outlasts the longest back-off.
const recentTicks = timer.Horizon

// rank is the order in which entries are evicted.
type rank uint8

const (
	spent       rank = iota // it is closed
	recoverable             // if it is ever needed, an end or a relay will ask for it even without the entry
	transit                 // nothing but the entry would make a switching PE ask for it
	inUse                   // an end or a relay is waiting for it, so it takes no room and is not evicted
)

func (r *releasedFEC) exists() bool { return r.inRank.IsListed() }

func (r *releasedFEC) isRecent(now timer.Tick) bool { return !now.Reached(r.recentUntil) }

// released returns the entry for the FEC of s, or nil.
func (s *segment) released() *releasedFEC {
	if len(s.session.released.byName) == 0 { // This is the usual case, and saves copying the key.
		return nil
	}
	return s.session.released.byName[s.name]
}

// findReleased returns the entry for f, which must not be a wildcard, or nil.
func (p *PE) findReleased(at *session, f *aii.FEC, d direction) *releasedFEC {
	if len(at.released.byName) == 0 {
		return nil
	}
	if pwid, ok := f.PWid(); ok {
		return at.released.byName[name{pwID: pwid.PWID, pwType: pwid.PWType}]
	}
	return at.released.byName[name{identifiers: string(p.keyOf(f, d))}]
}

// mayHaveEvicted reports whether the table may once have had an entry with this name.
func (t *releasedTable) mayHaveEvicted(n *name) bool {
	if n.isGeneralized() {
		return t.hasEvictedFEC129
	}
	return t.hasEvictedFEC128
}

// all returns a copy of the entries.
func (t *releasedTable) all() (entries []*releasedFEC) {
	for i := range t.byRank {
		entries = slices.AppendSeq(entries, t.byRank[i].All())
	}
	return entries
}

// addReleased makes an entry for f, which continues the back-off of s. The caller must touch s.
func (p *PE) addReleased(s *segment, f *peerFEC) *releasedFEC {
	t := &s.session.released
	if old := t.byName[f.name]; old != nil {
		p.dropReleased(old)
	}
	if t.byName == nil {
		t.byName, t.byRequest = map[name]*releasedFEC{}, map[uint32]*releasedFEC{}
	}
	r := &releasedFEC{peerFEC: *f, recentUntil: p.now + recentTicks}
	r.request.backoff = longer(s.request.backoff, t.longestBackoff)
	t.byName[f.name] = r
	r.setRank(recoverable)
	return r
}

func longer(a, b backoff.Backoff) backoff.Backoff {
	if b.Interval() > a.Interval() {
		return b
	}
	return a
}

func (p *PE) dropReleased(r *releasedFEC) {
	t := &r.session.released
	r.setRequestID(0)
	p.setAwaited(r, nil)
	p.releasedTimers.Schedule(r, &r.inTimers, 0)
	t.byRank[r.rank].Remove(&r.inRank)
	delete(t.byName, r.name)
	if len(t.byName) == 0 { // A map never shrinks by itself.
		t.byName, t.byRequest = nil, nil
	}
}

// clearReleased empties the table when its session ends, since the peer sends all its mappings in the next.
func (p *PE) clearReleased(at *session) {
	for _, r := range at.released.all() {
		p.dropReleased(r)
	}
	at.released = releasedTable{}
	p.removeOverflowed(at)
}

func (r *releasedFEC) setRequestID(id uint32) {
	byRequest := r.session.released.byRequest
	if byRequest[r.request.id] == r {
		delete(byRequest, r.request.id)
	}
	r.request.id = id
	if id != 0 {
		byRequest[id] = r
	}
}

func (r *releasedFEC) setRank(next rank) {
	byRank := &r.session.released.byRank
	if next != r.rank {
		byRank[r.rank].Remove(&r.inRank)
	}
	r.rank = next
	byRank[next].Add(r, &r.inRank)
}

// setAwaited records which next hop, if any, r is waiting for, so that SessionUp visits no other entries.
func (p *PE) setAwaited(r *releasedFEC, nextHop *session) {
	if r.awaited != nil && r.awaited != nextHop {
		r.awaited.awaitedBy.Remove(&r.inAwaited)
		p.noteIfIdle(r.awaited)
	}
	r.awaited = nextHop
	if nextHop != nil {
		nextHop.awaitedBy.Add(r, &r.inAwaited)
	}
}

// evictReleased shrinks the table to the room that the peer's mappings leave of MaxForeign.
func (p *PE) evictReleased(at *session) {
	t := &at.released
	excess := len(t.byName) - t.byRank[inUse].Len() - max(p.config.MaxForeign-at.foreignMappings, 0)
	for from := spent; from < inUse && excess > 0; from++ {
		for entries := &t.byRank[from]; entries.Len() > 0 && excess > 0; excess-- {
			p.evict(entries.At(entries.Len() - 1))
		}
	}
}

// evict drops r. Unless r was closed, the session then falls back to
// asking for any mapping of its kind that is missing.
func (p *PE) evict(r *releasedFEC) {
	t := &r.session.released
	t.longestBackoff = longer(t.longestBackoff, r.request.backoff)
	switch {
	case r.state == closed:
	case r.isGeneralized():
		if !t.hasEvictedFEC129 {
			p.addOverflowed(r.session)
		}
		t.hasEvictedFEC129, t.lastEviction, p.lastEviction = true, p.now, p.now
	default:
		t.hasEvictedFEC128 = true
	}
	p.dropReleased(r)
}
