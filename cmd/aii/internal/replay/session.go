package replay

import (
	"cmp"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// session is the LDP session between two routers, which may use several connections in succession.
type session struct {
	network     *Network
	addresses   [2]netip.Addr
	lsrIDs      [2]netip.Addr // the LSR IDs from the PDU headers
	path        uint64        // the Path.Stable of the session's connections
	distinction string        // set by distinguish
	isReplaced  bool

	current        *connection // the latest connection that has become operational
	restartedAt    frameTime   // when current became operational
	first, latest  *connection
	earlier        []*connection // connections before latest whose order is still uncertain
	unansweredSYNs int           // the unanswered SYNs of the connections just before latest

	pseudowires []*pseudowire
	byPWID      map[uint64]*pseudowire // FEC 128s, keyed by PW type and PW ID
	// byKey has the FEC 129s, keyed by the result of keyOf.
	byKey map[string]*pseudowire
	// The next two indexes are built only when a message needs them. Most captures need neither.
	byMessage        [2]map[uint32]*pseudowire // keyed by the message ID of each side's mapping
	groups           map[groupKey]*group
	pendingWildcards [2]int // each side's wildcard withdraws that await a Release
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

// open adds the connection that the event e announces.
func (s *session) open(e *capture.Event) *connection {
	c := &connection{
		session:    s,
		number:     e.Connection,
		pathNames:  e.PathNames,
		opened:     frameRefOf(&e.Origin),
		openedTime: e.Time,
	}
	side := sideOf(&e.Origin)
	c.endpoints[side], c.endpoints[1-side] = e.Src, e.Dst
	s.first = cmp.Or(s.first, c)
	s.addConnection(c)
	return c
}

// addConnection records a connection that has opened after all the other connections of s.
func (s *session) addConnection(c *connection) {
	if previous := s.latest; previous != nil {
		c.wasDropped = c.wasDropped || previous.wasDropped && previous.endpoints == c.endpoints
		s.unansweredSYNs += previous.directions[previous.activeSide()].syns
		if !previous.hasOnlySYNs() {
			s.unansweredSYNs = 0
		}
	}
	s.setLatest(c)
}

// restart makes c the current connection.
func (s *session) restart(c *connection, o *capture.Origin) {
	s.current, s.restartedAt = c, frameTimeOf(o)
	s.pendingWildcards = [2]int{}
	s.byMessage, s.groups = [2]map[uint32]*pseudowire{}, nil
	s.recordRestart(s.restartedAt)
}

// recordRestart discards the previous connection's mappings, and adds the restart to the history of
// each pseudowire that had one.
func (s *session) recordRestart(at frameTime) {
	for _, pw := range s.pseudowires {
		wasSeen := pw.bindings[0].state != unseen || pw.bindings[1].state != unseen
		pw.bindings, pw.encodings = [2]binding{}, nil
		if wasSeen {
			s.record(pw, at, Step{Kind: Restarted})
		}
	}
}

// recordEnd adds the end of the session to the history of each pseudowire with an advertised label.
func (s *session) recordEnd(o *capture.Origin, by int) {
	for _, pw := range s.pseudowires {
		if pw.bindings[0].state == advertised || pw.bindings[1].state == advertised {
			s.record(pw, frameTimeOf(o), Step{Kind: Ended, From: uint8(by)})
		}
	}
}

// undoRecordEnd reverses recordEnd, for a reset that the connection turns out to have survived.
func (s *session) undoRecordEnd() {
	for _, pw := range s.pseudowires {
		if n := len(pw.steps); n > 0 && pw.steps[n-1].Kind == Ended {
			pw.steps = pw.steps[:n-1]
		}
		if pw.appearsUp() && !pw.wasUp {
			pw.wasUp, pw.downs = true, max(pw.downs-1, 0)
		}
	}
}

// keyOf returns the encoding of f.Key() as side 0 would send it, so that both directions of a
// pseudowire have the same key. The result is valid until the next call.
func (n *Network) keyOf(f aii.FEC, from int) []byte {
	if from == 1 {
		f = f.Reverse()
	}
	var err error
	n.buf, err = f.Key().AppendTo(n.buf[:0])
	if err != nil { // the normalised FEC is too long to encode
		n.buf, _ = f.WithControlWord(false).AppendTo(n.buf[:0])
	}
	return n.buf
}

// pseudowireOf returns the pseudowire that the side from would advertise with the FEC f. If there is
// none, it adds one if mayAdd is true, and otherwise returns nil.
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

// mappingWithID returns the pseudowire whose mapping from this side has the message ID id, or nil.
func (s *session) mappingWithID(side int, id uint32) *pseudowire {
	if s.byMessage[side] == nil {
		s.byMessage[side] = map[uint32]*pseudowire{}
		for _, pw := range s.pseudowires {
			b := &pw.bindings[side]
			other := s.byMessage[side][b.id]
			isLatest := other == nil || other.bindings[side].mappingFrame.serial <= b.mappingFrame.serial
			if b.mappingFrame.isSet() && isLatest {
				s.byMessage[side][b.id] = pw
			}
		}
	}
	return s.byMessage[side][id]
}
