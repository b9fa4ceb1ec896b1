package capture

import (
	"container/list"
	"fmt"
	"slices"
	"time"
)

const (
	// A packet whose sequence number is further than this from all of a stream's data belongs to
	// another connection.
	maxSeqDistance = 2 * maxBuffered

	// maxTaps is the number of paths that are remembered for one connection.
	maxTaps = 8

	// A stream continues in the next file if it resumes within this time, even if octets are missing.
	maxRotationGap = time.Minute
)

// The costs of assigning a packet to a connection. The connection with the lowest cost gets the
// packet. A cost from 0 to maxSeqDistance is the packet's distance in sequence numbers, on a path
// where the connection has already been seen.
const (
	costNewPath    = maxSeqDistance + 1                  // a certain match, but on a new path
	costUnknownAck = costNewPath + 1                     // plus the distance: near, but with an unknown ACK
	costNoEvidence = costUnknownAck + maxSeqDistance + 1 // no evidence for or against a match
	costNoMatch    = costNoEvidence + 1
)

// connection is one TCP connection. The capture may have copies of its packets on several paths.
type connection struct {
	flow     flow
	streams  [2]stream // indexed by the sender's position in flow
	taps     []tap
	number   int
	lruEntry *list.Element
	last     Origin

	hasBegun          bool // the connection has had a SYN or data
	isFromEarlierFile bool // the connection has not yet been seen in the current file
	hasReportedOneWay bool

	hasEmptySegment bool
}

// tap is a path on which a connection has been seen.
type tap struct {
	path   Path
	maxPos [2]int64 // the furthest position of each stream that was seen on this path
}

func newConnection(f flow, p Protocol) *connection {
	c := &connection{flow: f}
	for i := range c.streams {
		c.streams[i].framer = framer{protocol: p, peerSinkState: &c.streams[1-i].sinkState}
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

// matchCost returns the cost of assigning p, which has c's addresses and ports, to c. On a path where
// c has been seen, a nearby sequence number is enough for a match. On any other path, the match must
// be certain.
func (c *connection) matchCost(p *packet, side int) int64 {
	s, other := &c.streams[side], &c.streams[1-side]
	isOnPath := c.tapOf(p.path) != nil
	switch {
	case p.has(flagSYN):
		return c.synMatchCost(p, side, isOnPath)
	case !isOnPath && c.matchesOnNewPath(p, side):
		return costNewPath
	case !isOnPath:
		return costNoMatch
	case !s.started:
		return s.acks.matchCost(p.seq)
	case s.rulesOut(p):
		return costNoMatch
	}
	d := s.distance(p.seq)
	isAckKnown := other.isAcknowledgedIn(p)
	switch {
	case isAckKnown && s.position(p.seq) > 0:
		// However long the hole is, the acknowledgement shows that the packet belongs to c.
		return min(d, maxSeqDistance)
	case d > maxSeqDistance:
		return costNoMatch
	case d > 0 && p.has(flagACK) && other.started && !isAckKnown:
		return costUnknownAck + d
	}
	return d
}

// matchCost returns the cost of a packet for a stream of which at most the acknowledgements have been
// captured.
func (a *acknowledgements) matchCost(seq uint32) int64 {
	ahead := int64(int32(seq - a.last))
	d := max(ahead, -ahead)
	if !a.isSeen || d > maxSeqDistance {
		return costNoEvidence
	}
	return d
}

// synMatchCost is matchCost for a SYN. A SYN matches if it is a retransmission, if it answers c's SYN,
// or if the data that follows it was captured first.
func (c *connection) synMatchCost(p *packet, side int, isOnPath bool) int64 {
	s, other := &c.streams[side], &c.streams[1-side]
	first := p.seq + 1
	var fits bool
	switch {
	case s.started:
		pos := s.position(first)
		fits = pos == 0 || isOnPath && !s.sawSYN && -maxBuffered < pos && pos < 0
	case isOnPath && !other.sawSYN && s.acks.isSeen && s.acks.first-first < maxBuffered:
		fits = true // the other direction has acknowledged the data after this SYN
	case p.has(flagACK):
		fits = other.has(p.Ack) || isOnPath && !other.hasData
	default:
		fits = s.acks.isSeen && s.acks.first == first || isOnPath && !other.hasData
	}
	switch {
	case fits && isOnPath:
		return 0
	case fits:
		return costNewPath
	}
	return costNoMatch
}

// matchesOnNewPath reports whether p, which comes from a new path, certainly belongs to c. It may be a
// copy from a second tap, the other direction, or the same stream after a change of route.
func (c *connection) matchesOnNewPath(p *packet, side int) bool {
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
	return isAckKnown && s.distance(p.seq) <= maxBuffered
}

// isContradicted reports whether p differs from octets that were seen only on other paths.
func (c *connection) isContradicted(p *packet, side int) bool {
	t := c.tapOf(p.path)
	return len(c.taps) > 1 && t != nil && c.streams[side].firstDifference(p) >= t.maxPos[side]
}

// splitOff returns a new connection with the data that was seen on path, and leaves c with the data
// that was seen on the other paths.
func (c *connection) splitOff(path Path) *connection {
	separate := &connection{flow: c.flow, taps: []tap{*c.tapOf(path)}, hasBegun: true}
	c.taps = slices.DeleteFunc(c.taps, func(t tap) bool { return t.path == path })
	for side := range c.streams {
		var maxPos int64
		for _, t := range c.taps {
			maxPos = max(maxPos, t.maxPos[side])
		}
		separate.streams[side] = c.streams[side].clone()
		separate.streams[side].peerSinkState = &separate.streams[1-side].sinkState
		isOnPath := func(seg *segment) bool { return seg.path == path }
		separate.streams[side].keepOnly(separate.taps[0].maxPos[side], isOnPath)
		c.streams[side].keepOnly(maxPos, func(seg *segment) bool { return seg.path != path })
	}
	return separate
}

// isContinuedBy reports whether p continues c from the previous file. The packet must match c, and be
// c's first packet in the current file.
func (c *connection) isContinuedBy(p *packet, side int) bool {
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
	return !p.has(flagSYN) && s.end() <= pos && pos <= s.maxPos+1
}

// add processes a packet that the given side of c has sent.
func (c *connection) add(p *packet, side int) {
	p.Connection = c.number
	c.last, c.isFromEarlierFile = p.Origin, false
	c.hasEmptySegment = c.hasEmptySegment || p.isEmpty()
	t := c.tapOf(p.path)
	if t == nil {
		c.taps = append(c.taps[max(len(c.taps)-maxTaps+1, 0):], tap{path: p.path})
		t = &c.taps[len(c.taps)-1]
	}
	s, other := &c.streams[side], &c.streams[1-side]
	isNewAck := p.has(flagACK) && int32(p.Ack-other.acks.last) > 0
	if s.sawReset && !p.has(flagRST) && (s.isNew(p) || s.continuesAfterReset(p) || isNewAck) {
		s.sawReset, s.wasResetIgnored = false, true
		p.reportEvent(Resumed)
	}
	if p.has(flagACK) {
		other.recordAck(p)
	}
	s.add(p)
	if len(p.data) > 0 && s.started {
		t.maxPos[side] = max(t.maxPos[side], s.position(p.seq)+int64(len(p.data)))
	}
}

// close delivers all data that is still buffered. The reason is used in error messages.
func (c *connection) close(reason string) {
	for side := range c.streams {
		s := &c.streams[side]
		s.close(reason)
		sent := int32(s.acks.last - s.acks.first)
		if !s.started && sent > 1 && !c.hasReportedOneWay { // a FIN takes one sequence number
			c.hasReportedOneWay = true
			const format = "the other direction, from %v to %v, was not captured; " +
				"at least %d octets of it are acknowledged"
			o := s.acks.origin
			o.file.sink.Note(0, fmt.Sprintf(format, o.Src, o.Dst, sent-1))
			o.reportEvent(Gap)
		}
	}
}
