package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"
)

// A gap is taken for a hole once maxHeld waits behind it, or once the receiver
// has acknowledged it and patience has passed: then only the capture lacks it.
const (
	maxHeld     = 4 << 20
	segmentCost = 256 // counted for each segment held, beside its octets
	patience    = 10 * time.Second
)

// segment is a packet at its place in a stream.
type segment struct {
	Origin
	path     Path
	pos      int64
	data     []byte
	missing  int
	fragment bool
	loss     error // why its end is missing
}

// stream puts one direction of a TCP connection in order, for its cutter.
// Positions count from the first octet seen, and so do not wrap.
type stream struct {
	cutter
	reach     int64      // the furthest position that a packet has had
	finAt     int64      // if sawFIN
	openingAt int64      // of its Initialization or OPEN, if sawOpening
	held      []*segment // ahead of a gap, by position
	early     []*segment // from before position 0, after a late start
	heldSize  int        // of both
	furthest  segment    // the empty segment that shows how much was sent, if any
	explained int64      // a hole that starts here has been reported, as a fragment
	acks      acknowledgements

	observations []observation
	synAttempts  int    // as many as have been reported
	resetSeq     uint32 // of the last reset

	isHeard, started, hasData, isAckedEarly bool
	sawSYN, sawFIN, sawReset                bool
	sawOpening, wasResetIgnored             bool
}

// acknowledgements are the receiver's word on a stream.
type acknowledgements struct {
	isSeen      bool
	first, last uint32
	origin      Origin // of the last, turned round to the stream's direction
}

func (s *stream) size() int { return s.heldSize + s.cutter.size() }

func (s *stream) position(seq uint32) int64 {
	return s.end() + int64(int32(seq-s.first-uint32(s.end())))
}

// distance returns how far seq is from the part of the stream that has been seen.
func (s *stream) distance(seq uint32) int64 {
	pos := s.position(seq)
	return max(pos-s.reach, -pos, 0)
}

// has reports whether seq is in that part, or just after a FIN at its end.
func (s *stream) has(seq uint32) bool {
	return s.started && 0 <= s.position(seq) && s.position(seq) <= s.reach+1
}

// isAcknowledgedIn reports whether p, of the other direction, acknowledges a place that s has.
func (s *stream) isAcknowledgedIn(p *packet) bool { return p.has(flagACK) && s.has(p.Ack) }

// rulesOut reports whether p can only be part of another connection.
func (s *stream) rulesOut(p *packet) bool {
	pos := s.position(p.seq)
	if s.sawFIN && pos > s.finAt+1 {
		return true
	}
	// After a late start, the session's opening may yet come, but it has only one.
	mayBeOvertaken := !s.sawSYN && (!s.sawOpening || pos == s.openingAt)
	mayStartHere := pos == 0 || pos == s.end() || !s.hasData || pos < 0 && mayBeOvertaken
	return !mayStartHere && opensSession(s.protocol, p.data) && (pos < 0 || pos > s.end() || s.firstDifference(p) >= 0)
}

// firstDifference returns where p differs from the octets that are kept, or -1.
func (s *stream) firstDifference(p *packet) int64 {
	if !s.started || s.isKeepAliveProbe(p) {
		return -1
	}
	pos := s.position(p.seq)
	for at := max(pos, s.base); at < min(pos+int64(len(p.data)), s.end()); at++ {
		if p.data[at-pos] != s.buf[at-s.base] {
			return at
		}
	}
	return -1
}

// isKeepAliveProbe reports whether p has just one octet, at a position that s has passed.
// A TCP keep-alive may carry such an octet, and its value is garbage (RFC 1122 4.2.3.6).
func (s *stream) isKeepAliveProbe(p *packet) bool {
	if !s.started || len(p.data) != 1 || p.isCut() {
		return false
	}
	pos := s.position(p.seq)
	if pos < 0 && !s.sawSYN && p.data[0] != 0 { // after a late start, it may be data that came out of order
		return false
	}
	// Another file may bring its copy of the probe after the stream has gone on.
	return pos == s.end()-1 || 0 <= pos && pos < s.end() && s.hasAcknowledged(p.seq)
}

// isStaleReset reports whether the connection is known to have gone on after the reset p, which is then a copy.
func (s *stream) isStaleReset(p *packet) bool {
	return s.wasResetIgnored && p.seq == s.resetSeq || s.started && s.hasAcknowledged(p.seq+1)
}

// goesOnAfterReset reports whether p brings octets that have not been read, from beyond the last reset.
func (s *stream) goesOnAfterReset(p *packet) bool {
	return len(p.data) > 0 && s.started && s.position(p.seq) == s.end() && int32(p.seq-s.resetSeq) >= 0
}

// isNew reports whether p has octets past all that s has had.
func (s *stream) isNew(p *packet) bool {
	return !p.isEmpty() && (!s.started || s.position(p.seq)+int64(len(p.data)+p.missing) > s.reach)
}

func (s *stream) add(p *packet) {
	if !s.isHeard {
		s.isHeard = true
		p.event(Heard)
	}
	if p.has(flagRST) {
		if !s.sawReset && !s.isStaleReset(p) {
			s.sawReset, s.resetSeq = true, p.seq
			p.event(Reset)
		}
		return
	}
	seq, attempts := p.seq, s.countAttempts(p)
	if p.has(flagSYN) {
		seq++
		if !s.hasData && attempts > s.synAttempts {
			s.synAttempts = attempts
			p.tellSYN()
		}
	}
	isProbe := s.isKeepAliveProbe(p)
	s.start(seq, p)
	g := segment{
		Origin:   p.Origin,
		path:     p.path,
		pos:      s.position(seq),
		data:     p.data,
		missing:  p.missing,
		fragment: p.fragment,
		loss:     p.loss(),
	}
	end := g.pos + int64(len(g.data)+g.missing)
	s.reach = max(s.reach, end)
	if !s.sawOpening && opensSession(s.protocol, p.data) {
		s.sawOpening, s.openingAt = true, g.pos
	}
	switch {
	case p.isEmpty():
		if !s.furthest.isSet() || g.pos > s.furthest.pos {
			s.furthest = g
		}
	case !isProbe:
		s.hasData = true
		if !s.isAckedEarly && end > s.end() && s.acks.isSeen && s.position(s.acks.last) > max(g.pos, s.end()) {
			s.isAckedEarly = true
			p.event(Late)
		}
		s.place(g)
	}
	if p.has(flagFIN) && !s.sawFIN {
		s.sawFIN, s.finAt = true, end
		p.event(FIN)
	}
}

func (p *packet) tellSYN() {
	kind := SYN
	if p.has(flagACK) {
		kind = SYNACK
	}
	p.file.sink.Event(Event{Origin: p.Origin, Kind: kind, IsSigned: p.isSigned})
}

// start sets position 0. An empty packet does so only until data comes, as it may
// be a probe that stands one octet early, or have overtaken that data.
func (s *stream) start(seq uint32, p *packet) {
	isTentative := s.started && !s.sawSYN && !s.hasData
	isBetter := isTentative && (p.has(flagSYN) || !p.isEmpty()) && s.position(seq) <= 1
	if s.started && !isBetter {
		return
	}
	if isBetter {
		shift := s.position(seq)
		s.reach -= shift
		s.finAt -= shift
		s.furthest.pos -= shift
	}
	s.started = true
	s.sawSYN = p.has(flagSYN)
	s.first = seq
	s.explained = -1
	s.hunting, s.isLate = !s.sawSYN, !s.sawSYN
}

func (s *stream) place(g segment) {
	if g.pos < 0 {
		part := g
		part.data, part.loss = g.data[:min(int64(len(g.data)), -g.pos)], nil
		s.early = append(s.early, s.keep(part))
	}
	if g.pos > s.end() {
		i := sort.Search(len(s.held), func(i int) bool { return s.held[i].pos > g.pos })
		s.held = slices.Insert(s.held, i, s.keep(g))
	} else {
		s.take(&g)
		s.drain()
	}
	if s.heldSize > maxHeld {
		s.readEarly()
	}
	for s.heldSize > maxHeld {
		s.skipToHeld()
	}
}

func (g *segment) cost() int { return segmentCost + len(g.data) }

func (s *stream) keep(g segment) *segment {
	g.data = bytes.Clone(g.data)
	s.heldSize += g.cost()
	return &g
}

// take passes on a segment that leaves no gap.
func (s *stream) take(g *segment) {
	s.write(g.Origin, g.pos, g.data)
	end := g.pos + int64(len(g.data))
	switch {
	case end+int64(g.missing) > s.end():
		s.jump(g.Origin, end+int64(g.missing), g.loss)
	case g.fragment && end == s.end():
		s.explained = end
		s.lose(g.Origin, g.loss)
	case g.loss != nil:
		g.lost(g.loss)
	}
}

func (s *stream) drain() {
	for len(s.held) > 0 && s.held[0].pos <= s.end() {
		g := s.held[0]
		s.held[0], s.held = nil, s.held[1:]
		s.heldSize -= g.cost()
		s.take(g)
	}
}

func (s *stream) skipToHeld() { s.skipHole(s.held[0].Origin, s.held[0].pos, "before this frame") }

// skipHole gives up on what comes before pos, which the frame o has shown to be there.
func (s *stream) skipHole(o Origin, pos int64, where string) {
	var cause error
	if s.end() != s.explained {
		const format = "%w: the %d octets %s, from %v to %v, are not in the capture"
		cause = fmt.Errorf(format, ErrHole, pos-s.end(), where, o.Src, o.Dst)
	}
	s.jump(o, pos, cause)
	s.reach = max(s.reach, pos)
	s.drain()
}

// acknowledged takes the other direction's word on what has arrived.
func (s *stream) acknowledged(p *packet) {
	a := &s.acks
	if !a.isSeen {
		a.isSeen = true
		a.first = p.Ack
		a.last = p.Ack
		a.origin = p.reversed()
	}
	if int32(p.Ack-a.last) > 0 {
		a.last, a.origin = p.Ack, p.reversed()
	}
	for len(s.held) > 0 && s.position(p.Ack) >= s.held[0].pos && p.Time.Sub(s.held[0].Time) >= patience {
		s.skipToHeld()
	}
}

// readEarly reads what came out of order from before a late start, together with
// the octets that were passed over there, as a stream of its own.
func (s *stream) readEarly() {
	if len(s.early) == 0 {
		return
	}
	for _, g := range s.early {
		s.heldSize -= g.cost()
	}
	slices.SortStableFunc(s.early, func(a, b *segment) int { return cmp.Compare(a.pos, b.pos) })
	from, late := s.early[0].pos, s.takeLateStart()
	before := stream{explained: -1}
	before.cutter = cutter{protocol: s.protocol, peerMemo: s.peerMemo, ldpID: s.ldpID, first: s.first + uint32(from)}
	before.hunting, before.isLate = true, true
	if len(late.octets) > 0 || late.isInsidePDU {
		s.early = append(s.early, &segment{Origin: late.origin, data: late.octets})
	}
	for _, g := range s.early {
		g.pos -= from
		before.place(*g)
	}
	if late.isInsidePDU && len(before.held) == 0 { // the rest of that PDU has been read
		before.explained = before.end()
	}
	s.early[0].event(Gap) // it comes out of order
	before.close("what came from before the capture's start ends")
	s.early[0].event(Gap)
	s.early = nil
}

// close reads all that is still held. The stream ends for the reason given.
func (s *stream) close(why string) {
	for len(s.held) > 0 {
		s.skipToHeld()
	}
	slack := int64(1) // a FIN takes one sequence number
	if !s.sawSYN && !s.hasData {
		slack++ // and the start may have been a probe
	}
	if s.furthest.isSet() && s.furthest.pos > s.end()+slack {
		s.skipHole(s.furthest.Origin, s.furthest.pos, "before this frame")
	}
	acknowledged := s.position(s.acks.last)
	if s.started && s.acks.isSeen && acknowledged > s.end()+slack && s.distance(s.acks.last) <= window {
		s.skipHole(s.acks.origin, acknowledged, "that this frame acknowledges")
	}
	s.hasEarlier = len(s.early) > 0
	s.finish(why, s.end() == s.explained)
	s.readEarly()
	s.noteLateStart()
}

// clone returns a stream that shares no memory with s that either would change.
func (s *stream) clone() stream {
	c := *s
	c.buf = slices.Clone(s.buf)
	c.shown = slices.Clone(s.shown)
	c.held = slices.Clone(s.held)
	c.observations = nil
	// These stay the original's to report.
	c.early = nil
	c.late = lateStart{}
	c.loss = nil
	return c
}

// keepOnly drops the octets from pos on, and the segments held that isKept refuses.
func (s *stream) keepOnly(pos int64, isKept func(*segment) bool) {
	s.held = slices.DeleteFunc(s.held, func(g *segment) bool { return !isKept(g) })
	s.heldSize = 0
	for _, g := range slices.Concat(s.held, s.early) {
		s.heldSize += g.cost()
	}
	s.acks, s.furthest = acknowledgements{}, segment{}
	s.truncate(pos)
}

// renumber gives what a clone has kept to this connection.
func (s *stream) renumber(connection int) {
	s.pending.Connection = connection
	s.huntedIn.Connection = connection
	for _, g := range s.held {
		g.Connection = connection
	}
}
