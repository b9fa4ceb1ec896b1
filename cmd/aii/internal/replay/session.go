package replay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// session is all that has passed between two routers, over one connection after another.
type session struct {
	network   *Network
	addresses [2]netip.Addr
	lsrIDs    [2]netip.Addr // as their PDUs have them
	paths     []capture.Path
	lastTime  time.Time

	current  *connection // the latest that has got past its Initialization
	latest   *connection
	attempts int // the connections since current

	pseudowires   []*pseudowire
	byKey         map[string]*pseudowire
	byMessage     [2]map[uint32]*pseudowire // by the ID of each side's mapping
	wildcardsOwed [2]int                    // each side's wildcard withdraws that await their Releases
}

func newSession(n *Network, addresses [2]netip.Addr) *session {
	return &session{
		network:   n,
		addresses: addresses,
		byKey:     map[string]*pseudowire{},
		byMessage: [2]map[uint32]*pseudowire{{}, {}},
	}
}

// isContinuedBy reports whether a new connection between the addresses of s is
// between the same routers, and not those of another lab, VRF or capture.
func (s *session) isContinuedBy(e *capture.Event) bool {
	isOtherFile := s.latest.openedAt <= e.Serial-e.Frame
	if isOtherFile && e.Time.Before(s.lastTime) {
		return false
	}
	isDown := s.current == nil || s.current.hasEnded()
	return slices.ContainsFunc(s.paths, func(p capture.Path) bool {
		return p == e.Path || isDown && p.Lasting == e.Path.Lasting
	})
}

func (s *session) open(e *capture.Event) *connection {
	s.latest = &connection{session: s, number: e.Connection, openedAt: e.Serial, openedTime: e.Time}
	s.lastTime = e.Time
	s.attempts++
	s.addPath(e.Path)
	return s.latest
}

func (s *session) addPath(p capture.Path) {
	const most = 8
	if !slices.Contains(s.paths, p) {
		s.paths = append(s.paths[max(len(s.paths)-most+1, 0):], p)
	}
}

// restart forgets the last connection's mappings.
func (s *session) restart(c *connection, o *capture.Origin) {
	s.current = c
	s.attempts = 0
	s.wildcardsOwed = [2]int{}
	clear(s.byMessage[0])
	clear(s.byMessage[1])
	for _, pw := range s.pseudowires {
		if pw.ends[0].state != unseen || pw.ends[1].state != unseen {
			pw.ends[0].forget()
			pw.ends[1].forget()
			s.record(pw, o, Step{Kind: Restarted})
		}
	}
}

func (s *session) recordEnd(o *capture.Origin, by int) {
	for _, pw := range s.pseudowires {
		if pw.ends[0].state == standing || pw.ends[1].state == standing {
			s.record(pw, o, Step{Kind: Ended, From: uint8(by)})
		}
	}
}

// keyOf returns the octets of f's key, as side 0 would send it. They are valid until the next call.
func (n *Network) keyOf(f aii.FEC, from int) []byte {
	if from == 1 {
		f = f.Reverse()
	}
	var err error
	n.buf, err = f.Key().AppendTo(n.buf[:0])
	if err != nil { // in its normal form, it is too long
		n.buf, _ = f.WithControlWord(false).AppendTo(n.buf[:0])
	}
	return n.buf
}

// pseudowireOf returns the one that side from advertises, or would, with this FEC.
func (s *session) pseudowireOf(f aii.FEC, from int, mayAdd bool) *pseudowire {
	key := s.network.keyOf(f, from)
	pw := s.byKey[string(key)]
	if pw == nil && mayAdd {
		pwid, _ := f.PWid()
		pw = &pseudowire{key: string(key), pwID: pwid.PWID, pwType: f.PWType()}
		s.byKey[pw.key] = pw
		s.pseudowires = append(s.pseudowires, pw)
	}
	return pw
}
