package capture

import (
	"container/list"
	"fmt"
	"slices"
	"time"
)

const (
	// A packet that is further than this from all that a stream has had is another connection's.
	window = 2 * maxHeld

	maxTaps = 8

	// How long after one file's last packet the next file may start, if not at the very next octet.
	maxRotationGap = time.Minute
)

// How badly a packet fits a connection. Those from 0 to window are distances, on a path that it is known on.
const (
	provenFit   = window + 1               // on a new path
	doubtfulFit = provenFit + 1            // plus the distance: it is near, but acknowledges what was not seen
	blindFit    = doubtfulFit + window + 1 // nothing speaks for or against it
	noFit       = blindFit + 1
)

// connection is one TCP connection, however many times the capture has it.
type connection struct {
	flow    flow
	streams [2]stream // by the sender's place in flow
	taps    []tap
	number  int
	age     *list.Element
	last    Origin

	hasBegun   bool // it has had a SYN or data
	isCarried  bool // from an earlier file, and not yet seen in this one
	saidOneWay bool

	hasEmptySegment bool
}

// tap is a path on which a connection has been seen.
type tap struct {
	path  Path
	reach [2]int64 // how far it has shown each stream
}

func newConnection(f flow, p Protocol) *connection {
	c := &connection{flow: f}
	for i := range c.streams {
		c.streams[i].cutter = cutter{protocol: p, peerMemo: &c.streams[1-i].memo}
	}
	return c
}

func (c *connection) size() int { return c.streams[0].size() + c.streams[1].size() }

func (c *connection) tapOf(path Path) *tap {
	for i := range c.taps {
		if c.taps[i].path == path {
			return &c.taps[i]
		}
	}
	return nil
}

// misfit says how badly p, which has c's addresses and ports, fits it: from 0 to noFit.
// On a path that c is known on, being near is enough. On another, it takes proof.
func (c *connection) misfit(p *packet, side int) int64 {
	s, other := &c.streams[side], &c.streams[1-side]
	isOnPath := c.tapOf(p.path) != nil
	switch {
	case p.has(flagSYN):
		return c.misfitOfSYN(p, side, isOnPath)
	case !isOnPath && c.isSeenAgainIn(p, side):
		return provenFit
	case !isOnPath:
		return noFit
	case !s.started:
		return s.acks.misfit(p.seq)
	case s.rulesOut(p):
		return noFit
	}
	d := s.distance(p.seq)
	isAckKnown := other.isAcknowledgedIn(p)
	switch {
	case isAckKnown && s.position(p.seq) > 0:
		// However long a hole is, the other direction still shows whose packet this is.
		return min(d, window)
	case d > window:
		return noFit
	case d > 0 && p.has(flagACK) && other.started && !isAckKnown:
		return doubtfulFit + d
	}
	return d
}

// misfit is for a stream of which only the acknowledgements have been seen, if any.
func (a *acknowledgements) misfit(seq uint32) int64 {
	ahead := int64(int32(seq - a.last))
	d := max(ahead, -ahead)
	if !a.isSeen || d > window {
		return blindFit
	}
	return d
}

// misfitOfSYN takes a repeat, the answer to c's SYN, or one that its data has overtaken.
func (c *connection) misfitOfSYN(p *packet, side int, isOnPath bool) int64 {
	s, other := &c.streams[side], &c.streams[1-side]
	first := p.seq + 1
	var fits bool
	switch {
	case s.started:
		pos := s.position(first)
		fits = pos == 0 || isOnPath && !s.sawSYN && -maxHeld < pos && pos < 0
	case isOnPath && !other.sawSYN && s.acks.isSeen && s.acks.first-first < maxHeld:
		fits = true // the other direction has acknowledged the data that follows it
	case p.has(flagACK):
		fits = other.has(p.Ack) || isOnPath && !other.hasData
	default:
		fits = s.acks.isSeen && s.acks.first == first || isOnPath && !other.hasData
	}
	switch {
	case fits && isOnPath:
		return 0
	case fits:
		return provenFit
	}
	return noFit
}

// isSeenAgainIn reports whether p, from a new path, is beyond doubt part of c: a
// second tap's copy, the other direction, or the stream after a change of route.
func (c *connection) isSeenAgainIn(p *packet, side int) bool {
	s, other := &c.streams[side], &c.streams[1-side]
	isAckKnown := other.isAcknowledgedIn(p)
	if !s.started {
		return isAckKnown
	}
	if s.rulesOut(p) || s.firstDifference(p) >= 0 {
		return false
	}
	if s.has(p.seq) {
		return !p.isEmpty() || isAckKnown || !other.started
	}
	return isAckKnown && s.distance(p.seq) <= maxHeld
}

// isContradicted reports whether p differs from octets that only other paths have brought.
func (c *connection) isContradicted(p *packet, side int) bool {
	t := c.tapOf(p.path)
	return len(c.taps) > 1 && t != nil && c.streams[side].firstDifference(p) >= t.reach[side]
}

// splitOff returns a connection with what this path has brought, and leaves c what the others have.
func (c *connection) splitOff(path Path) *connection {
	own := &connection{flow: c.flow, taps: []tap{*c.tapOf(path)}, hasBegun: true}
	c.taps = slices.DeleteFunc(c.taps, func(t tap) bool { return t.path == path })
	for side := range c.streams {
		var reach int64
		for _, t := range c.taps {
			reach = max(reach, t.reach[side])
		}
		own.streams[side] = c.streams[side].clone()
		own.streams[side].peerMemo = &own.streams[1-side].memo
		own.streams[side].keepOnly(own.taps[0].reach[side], func(g *segment) bool { return g.path == path })
		c.streams[side].keepOnly(reach, func(g *segment) bool { return g.path != path })
	}
	return own
}

// goesOnWith reports whether p, which fits c and is its first packet in another file, follows on.
func (c *connection) goesOnWith(p *packet, side int) bool {
	s, other := &c.streams[side], &c.streams[1-side]
	if pause := p.Time.Sub(c.last.Time); 0 < pause && pause <= maxRotationGap {
		return !p.has(flagSYN) || !s.hasData
	}
	if p.has(flagACK) && other.acks.isSeen && int32(p.Ack-other.acks.last) < 0 {
		return false
	}
	if !s.started {
		return other.isAcknowledgedIn(p)
	}
	pos := s.position(p.seq)
	return !p.has(flagSYN) && s.end() <= pos && pos <= s.reach+1
}

func (c *connection) add(p *packet, side int) {
	p.Connection = c.number
	c.last, c.isCarried = p.Origin, false
	c.hasEmptySegment = c.hasEmptySegment || p.isEmpty()
	t := c.tapOf(p.path)
	if t == nil {
		c.taps = append(c.taps[max(len(c.taps)-maxTaps+1, 0):], tap{path: p.path})
		t = &c.taps[len(c.taps)-1]
	}
	s, other := &c.streams[side], &c.streams[1-side]
	isNewAck := p.has(flagACK) && int32(p.Ack-other.acks.last) > 0
	if s.sawReset && !p.has(flagRST) && (s.isNew(p) || s.goesOnAfterReset(p) || isNewAck) {
		s.sawReset, s.wasResetIgnored = false, true
		p.event(Resumed)
	}
	if p.has(flagACK) {
		other.acknowledged(p)
	}
	s.add(p)
	if len(p.data) > 0 && s.started {
		t.reach[side] = max(t.reach[side], s.position(p.seq)+int64(len(p.data)))
	}
}

// close reads all that is still held. The connection ends for the reason given.
func (c *connection) close(why string) {
	for side := range c.streams {
		s := &c.streams[side]
		s.close(why)
		sent := int32(s.acks.last - s.acks.first)
		if !s.started && sent > 1 && !c.saidOneWay { // a FIN takes one sequence number
			c.saidOneWay = true
			const format = "the other direction, from %v to %v, was not captured; " +
				"at least %d octets of it are acknowledged"
			o := s.acks.origin
			o.file.sink.Note(0, fmt.Sprintf(format, o.Src, o.Dst, sent-1))
			o.event(Gap)
		}
	}
}
