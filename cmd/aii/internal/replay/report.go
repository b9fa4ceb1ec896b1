package replay

import (
	"cmp"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/aii/aii"
)

// Caveat goes with the verdict Up.
const Caveat = "Up means signalled up: a capture of LDP cannot show the data plane."

// State is a verdict.
type State uint8

// The states, in the order in which they are shown.
const (
	Down State = iota
	Unknown
	Up
)

func (s State) String() string { return [...]string{"down", "unknown", "up"}[s] }

// Cause says why something is down.
type Cause string

// The causes.
const (
	SessionDown         Cause = "session-down"
	CauseWithdrawn      Cause = "withdrawn"
	Unacknowledged      Cause = "unacknowledged"
	TypeMismatch        Cause = "type-mismatch"
	MTUMismatch         Cause = "mtu-mismatch"
	Refused             Cause = "refused"
	ControlWordMismatch Cause = "control-word-mismatch"
	OneSided            Cause = "one-sided"
	Fault               Cause = "fault"
	Standby             Cause = "standby"
)

// Verdict is what is said of a session or a pseudowire.
type Verdict struct {
	State  State
	Cause  Cause
	By     []netip.Addr // who has caused it, if anyone
	Place  Place        // where that shows
	Detail string       // in printable ASCII
}

// Session is a pair of routers.
type Session struct {
	A, B netip.Addr // their LSR IDs, the lesser first; or their addresses, if no PDU or hello has given those
	On   string     // what tells it from others between the two, if there are any
	Verdict
	Counts   [Up + 1]int // of its pseudowires, by state
	FECWidth int         // of the longest of their FECs
	// WasDropped says that its connection was not followed throughout, because of capture.Limits.
	WasDropped bool

	from    *session  // nil if there were only hellos
	names   [2]string // by side
	sideOfA int
	judged  []judged
	// mayBeReplaced says that the connection with the mappings may not be the last.
	mayBeReplaced bool
}

// HasAnyNotUp reports whether one of its pseudowires is down or unknown.
func (r *Session) HasAnyNotUp() bool { return r.Counts[Down]+r.Counts[Unknown] > 0 }

// Pseudowire is the two directions of one FEC.
type Pseudowire struct {
	FEC string // a FEC 129 as A advertises it
	Verdict
	A, B End
	Path []string // of a multi-segment one, from A's end to B's
	Ping string   // the last one's result

	Downs        int // how often it has gone down
	History      []Rung
	EarlierSteps int // that History lacks
}

// End is one router's mapping, if that stands.
type End struct {
	IsMapped bool
	Label    uint32
	MTU      uint16 // 0 for none
	Status   aii.PWStatus
}

// Sessions returns the verdicts, those with something that is not up first. Call it once, at the end.
func (n *Network) Sessions() []*Session {
	n.routers = newRouters(n)
	for _, s := range n.sessions {
		for side, addr := range s.addresses {
			s.lsrIDs[side] = cmp.Or(s.lsrIDs[side], n.routers.lsrID(addr))
		}
	}
	var all []*Session
	for _, s := range joinSessions(slices.Clone(n.sessions)) {
		all = append(all, s.report())
	}
	all = append(all, n.routers.withoutSession()...)
	rank := func(s *Session) State {
		if s.HasAnyNotUp() {
			return Down
		}
		return s.State
	}
	slices.SortStableFunc(all, func(s, t *Session) int {
		return cmp.Or(cmp.Compare(rank(s), rank(t)), s.A.Compare(t.A), s.B.Compare(t.B))
	})
	return all
}

func (s *session) report() *Session {
	r := &Session{from: s, On: s.apart, Verdict: s.verdict()}
	r.WasDropped = s.latest.wasDropped || s.current != nil && s.current.wasDropped
	if r.WasDropped && r.State == Unknown {
		r.Detail = droppedText + "; " + captureFewer
	}
	if s.current != nil {
		_, isUnordered := s.orderVerdict()
		r.mayBeReplaced = isUnordered || s.hasLaterConnection()
	}
	if s.lsrIDs[1].Less(s.lsrIDs[0]) {
		r.sideOfA = 1
	}
	r.A, r.B = s.lsrIDs[r.sideOfA], s.lsrIDs[1-r.sideOfA]
	r.names = [2]string{s.lsrIDs[0].String(), s.lsrIDs[1].String()}
	pseudowires := joinTypes(s.pseudowires)
	// This makes room for the verdicts.
	s.byPWID, s.byKey, s.groups, s.byMessage = nil, nil, nil, [2]map[uint32]*pseudowire{}
	s.network.buf = slices.Grow(s.network.buf, 64)
	r.judged = make([]judged, 0, len(pseudowires))
	for _, pw := range pseudowires {
		j := r.judge(pw)
		r.judged = append(r.judged, j)
		r.Counts[j.state]++
		if pw.is128() { // a FEC 129 is too long for a column
			r.FECWidth = max(r.FECWidth, len(pw.appendPWid(s.network.buf[:0], r.sideOfA)))
		}
	}
	findTwins(r.judged)
	slices.SortStableFunc(r.judged, func(a, b judged) int { return cmp.Compare(a.state, b.state) })
	return r
}

// Pseudowires returns the session's, those that are not up first.
func (r *Session) Pseudowires() iter.Seq[*Pseudowire] {
	return func(yield func(*Pseudowire) bool) {
		for i := range r.judged {
			if !yield(r.describe(&r.judged[i])) {
				return
			}
		}
	}
}

func quote(text string) string { return fmt.Sprintf("%+.80q", text) }
