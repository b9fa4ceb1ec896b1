package replay

import (
	"cmp"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// session is all that has passed between two routers, over one connection after another.
type session struct {
	network    *Network
	addresses  [2]netip.Addr
	lsrIDs     [2]netip.Addr // as their PDUs have them
	path       uint64        // the lasting part of its connections'
	apart      string        // see tellApart
	isReplaced bool

	current        *connection // the latest that has got past its Initialization
	restartedAt    moment      // when it did
	first, latest  *connection
	earlier        []*connection // before latest, and not yet known to precede another
	unansweredSYNs int           // of the connections just before latest

	pseudowires []*pseudowire
	byPWID      map[uint64]*pseudowire // with the PW type
	byKey       map[string]*pseudowire
	// These two are nil until a message needs them, which in most captures none does.
	byMessage     [2]map[uint32]*pseudowire // by the ID of each side's mapping
	groups        map[groupKey]*group
	wildcardsOwed [2]int // each side's wildcard withdraws that await their Releases
}

func (n *Network) addSession(addresses [2]netip.Addr, path uint64) *session {
	s := &session{
		network:   n,
		addresses: addresses,
		path:      path,
		byKey:     map[string]*pseudowire{},
		byPWID:    map[uint64]*pseudowire{},
	}
	n.sessions = append(n.sessions, s)
	n.byAddresses[addresses] = append(n.byAddresses[addresses], s)
	return s
}

func (s *session) open(e *capture.Event) *connection {
	c := &connection{
		session:    s,
		number:     e.Connection,
		pathNames:  e.PathNames,
		opened:     stampOf(&e.Origin),
		openedTime: e.Time,
	}
	side := sideOf(&e.Origin)
	c.ends[side], c.ends[1-side] = e.Src, e.Dst
	s.first = cmp.Or(s.first, c)
	s.follow(c)
	return c
}

// follow takes a connection that has opened after all others of s.
func (s *session) follow(c *connection) {
	if previous := s.latest; previous != nil {
		c.wasDropped = c.wasDropped || previous.wasDropped && previous.ends == c.ends
		s.unansweredSYNs += previous.directions[previous.caller()].syns
		if !previous.hasOnlySYNs() {
			s.unansweredSYNs = 0
		}
	}
	s.setLatest(c)
}

// restart makes c the current connection.
func (s *session) restart(c *connection, o *capture.Origin) {
	s.current, s.restartedAt = c, momentOf(o)
	s.wildcardsOwed = [2]int{}
	s.byMessage, s.groups = [2]map[uint32]*pseudowire{}, nil
	s.recordRestart(s.restartedAt)
}

// recordRestart forgets the last connection's mappings.
func (s *session) recordRestart(at moment) {
	for _, pw := range s.pseudowires {
		wasSeen := pw.ends[0].state != unseen || pw.ends[1].state != unseen
		pw.ends, pw.spelling = [2]end{}, nil
		if wasSeen {
			s.record(pw, at, Step{Kind: Restarted})
		}
	}
}

func (s *session) recordEnd(o *capture.Origin, by int) {
	for _, pw := range s.pseudowires {
		if pw.ends[0].state == standing || pw.ends[1].state == standing {
			s.record(pw, momentOf(o), Step{Kind: Ended, From: uint8(by)})
		}
	}
}

// unrecordEnd undoes recordEnd.
func (s *session) unrecordEnd() {
	for _, pw := range s.pseudowires {
		if n := len(pw.steps); n > 0 && pw.steps[n-1].Kind == Ended {
			pw.steps = pw.steps[:n-1]
		}
		if pw.looksUp() && !pw.wasUp {
			pw.wasUp, pw.downs = true, max(pw.downs-1, 0)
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
func (s *session) pseudowireOf(f *aii.FEC, from int, mayAdd bool) *pseudowire {
	if pwid, ok := f.PWid(); ok {
		key := uint64(pwid.PWType)<<32 | uint64(pwid.PWID)
		pw := s.byPWID[key]
		if pw == nil && mayAdd {
			pw = s.add(pseudowire{pwID: pwid.PWID, pwType: pwid.PWType})
			s.byPWID[key] = pw
		}
		return pw
	}
	key := s.network.keyOf(*f, from)
	pw := s.byKey[string(key)]
	if pw == nil && mayAdd {
		pw = s.add(pseudowire{key: string(key), pwType: f.PWType()})
		s.byKey[pw.key] = pw
	}
	return pw
}

func (s *session) add(pw pseudowire) *pseudowire {
	s.pseudowires = append(s.pseudowires, &pw)
	return &pw
}

// mappingWithID returns the pseudowire for which the side has sent this message, or nil.
func (s *session) mappingWithID(side int, id uint32) *pseudowire {
	if s.byMessage[side] == nil {
		s.byMessage[side] = map[uint32]*pseudowire{}
		for _, pw := range s.pseudowires {
			e := &pw.ends[side]
			other := s.byMessage[side][e.id]
			if e.mapped.isSet() && (other == nil || other.ends[side].mapped.serial <= e.mapped.serial) {
				s.byMessage[side][e.id] = pw
			}
		}
	}
	return s.byMessage[side][id]
}
