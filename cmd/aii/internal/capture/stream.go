package capture

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"
)

// Missing octets may still arrive out of order. They are declared a hole once maxBuffered octets are
// waiting behind them. They are also declared a hole once holeTimeout has passed and the receiver has
// acknowledged them, because then only the capture lacks them.
const (
	maxBuffered = 4 << 20
	segmentCost = 256 // the overhead that is counted for each buffered segment
	holeTimeout = 10 * time.Second
)

// segment is a packet's data, with its position in the stream.
type segment struct {
	Origin
	path     Path
	pos      int64
	data     []byte
	missing  int
	fragment bool
	loss     error // why the end of the data is missing, or nil
}

// stream reassembles one direction of a TCP connection, and passes the octets in order to its framer.
// Positions count from the first octet seen, so unlike sequence numbers they do not wrap.
type stream struct {
	framer
	maxPos        int64      // the furthest position that any packet has reached
	finAt         int64      // the position of the FIN, if sawFIN is set
	openingAt     int64      // the position of the Initialization or OPEN, if sawOpening is set
	outOfOrder    []*segment // segments that wait for missing octets, sorted by position
	early         []*segment // segments from before position 0, after a late start
	bufferedSize  int        // the total cost of outOfOrder and early
	furthestEmpty segment    // the empty segment with the highest position, if any
	reportedHole  int64      // the position of a hole that was already reported as an IP fragment
	acks          acknowledgements

	observations []observation
	synAttempts  int    // the number of SYNs that have been reported
	resetSeq     uint32 // the sequence number of the last reset

	hasPackets, started, hasData, isAckedEarly bool
	sawSYN, sawFIN, sawReset                   bool
	sawOpening, wasResetIgnored                bool
}

// acknowledgements records what the receiver has acknowledged of a stream.
type acknowledgements struct {
	isSeen      bool
	first, last uint32
	origin      Origin // the frame of the last one, reversed to match the stream's direction
}

func (s *stream) size() int { return s.bufferedSize + s.framer.size() }

// position converts a sequence number to the nearest position that it can stand for.
func (s *stream) position(seq uint32) int64 {
	return s.end() + int64(int32(seq-s.first-uint32(s.end())))
}

// distance returns how far seq is from the part of the stream that has been seen.
func (s *stream) distance(seq uint32) int64 {
	pos := s.position(seq)
	return max(pos-s.maxPos, -pos, 0)
}

// has reports whether seq is in the part of the stream that has been seen, or just after a FIN at the
// end of that part.
func (s *stream) has(seq uint32) bool {
	return s.started && 0 <= s.position(seq) && s.position(seq) <= s.maxPos+1
}

// isAcknowledgedIn reports whether p, a packet of the other direction, acknowledges a sequence number
// that s has.
func (s *stream) isAcknowledgedIn(p *packet) bool { return p.has(flagACK) && s.has(p.Ack) }

// rulesOut reports whether p certainly belongs to another connection.
func (s *stream) rulesOut(p *packet) bool {
	pos := s.position(p.seq)
	if s.sawFIN && pos > s.finAt+1 {
		return true
	}
	// After a late start, the session's Initialization or OPEN may still arrive, but there can be only
	// one.
	mayBeOvertaken := !s.sawSYN && (!s.sawOpening || pos == s.openingAt)
	mayStartHere := pos == 0 || pos == s.end() || !s.hasData || pos < 0 && mayBeOvertaken
	return !mayStartHere && opensSession(s.protocol, p.data) && (pos < 0 || pos > s.end() || s.firstDifference(p) >= 0)
}

// firstDifference returns the first position at which p differs from the buffered octets, or -1.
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
	if !s.started || len(p.data) != 1 || p.isTruncated() {
		return false
	}
	pos := s.position(p.seq)
	if pos < 0 && !s.sawSYN && p.data[0] != 0 { // after a late start, this may be reordered data
		return false
	}
	// Another file may deliver its copy of the probe after the stream has advanced.
	return pos == s.end()-1 || 0 <= pos && pos < s.end() && s.hasAcknowledged(p.seq)
}

// isStaleReset reports whether the connection is known to have continued after the reset p. Such a
// packet is a copy of a reset that was ignored.
func (s *stream) isStaleReset(p *packet) bool {
	return s.wasResetIgnored && p.seq == s.resetSeq || s.started && s.hasAcknowledged(p.seq+1)
}

// continuesAfterReset reports whether p has the stream's next octets, at or after the last reset.
func (s *stream) continuesAfterReset(p *packet) bool {
	return len(p.data) > 0 && s.started && s.position(p.seq) == s.end() && int32(p.seq-s.resetSeq) >= 0
}

// isNew reports whether p has octets beyond all those that s has seen.
func (s *stream) isNew(p *packet) bool {
	return !p.isEmpty() && (!s.started || s.position(p.seq)+int64(len(p.data)+p.missing) > s.maxPos)
}

// add processes the next captured packet of the stream.
func (s *stream) add(p *packet) {
	if !s.hasPackets {
		s.hasPackets = true
		p.reportEvent(FirstPacket)
	}
	if p.has(flagRST) {
		if !s.sawReset && !s.isStaleReset(p) {
			s.sawReset, s.resetSeq = true, p.seq
			p.reportEvent(Reset)
		}
		return
	}
	seq, attempts := p.seq, s.countAttempts(p)
	if p.has(flagSYN) {
		seq++
		if !s.hasData && attempts > s.synAttempts {
			s.synAttempts = attempts
			p.reportSYN()
		}
	}
	isProbe := s.isKeepAliveProbe(p)
	s.start(seq, p)
	seg := segment{
		Origin:   p.Origin,
		path:     p.path,
		pos:      s.position(seq),
		data:     p.data,
		missing:  p.missing,
		fragment: p.fragment,
		loss:     p.loss(),
	}
	end := seg.pos + int64(len(seg.data)+seg.missing)
	s.maxPos = max(s.maxPos, end)
	if !s.sawOpening && opensSession(s.protocol, p.data) {
		s.sawOpening, s.openingAt = true, seg.pos
	}
	switch {
	case p.isEmpty():
		if !s.furthestEmpty.isSet() || seg.pos > s.furthestEmpty.pos {
			s.furthestEmpty = seg
		}
	case !isProbe:
		s.hasData = true
		if !s.isAckedEarly && end > s.end() && s.acks.isSeen && s.position(s.acks.last) > max(seg.pos, s.end()) {
			s.isAckedEarly = true
			p.reportEvent(AckedEarly)
		}
		s.insert(seg)
	}
	if p.has(flagFIN) && !s.sawFIN {
		s.sawFIN, s.finAt = true, end
		p.reportEvent(FIN)
	}
}

func (p *packet) reportSYN() {
	kind := SYN
	if p.has(flagACK) {
		kind = SYNACK
	}
	p.file.sink.Event(Event{Origin: p.Origin, Kind: kind, IsSigned: p.isSigned})
}

// start chooses the sequence number of position 0. The choice that an empty packet makes is only
// tentative until data arrives, because the packet may be a keep-alive probe, which is one octet
// early, or may have overtaken that data.
func (s *stream) start(seq uint32, p *packet) {
	isTentative := s.started && !s.sawSYN && !s.hasData
	isBetter := isTentative && (p.has(flagSYN) || !p.isEmpty()) && s.position(seq) <= 1
	if s.started && !isBetter {
		return
	}
	if isBetter {
		shift := s.position(seq)
		s.maxPos -= shift
		s.finAt -= shift
		s.furthestEmpty.pos -= shift
	}
	s.started = true
	s.sawSYN = p.has(flagSYN)
	s.first = seq
	s.reportedHole = -1
	s.isResyncing, s.isLateStart = !s.sawSYN, !s.sawSYN
}

// insert delivers g if no octets are missing before it, and otherwise buffers it.
func (s *stream) insert(seg segment) {
	if seg.pos < 0 {
		part := seg
		part.data, part.loss = seg.data[:min(int64(len(seg.data)), -seg.pos)], nil
		s.early = append(s.early, s.retain(part))
	}
	if seg.pos > s.end() {
		i := sort.Search(len(s.outOfOrder), func(i int) bool { return s.outOfOrder[i].pos > seg.pos })
		s.outOfOrder = slices.Insert(s.outOfOrder, i, s.retain(seg))
	} else {
		s.deliver(&seg)
		s.drain()
	}
	if s.bufferedSize > maxBuffered {
		s.readEarly()
	}
	for s.bufferedSize > maxBuffered {
		s.skipToBuffered()
	}
}

func (seg *segment) cost() int { return segmentCost + len(seg.data) }

// retain returns a copy of g that owns its data, and counts the copy's memory.
func (s *stream) retain(seg segment) *segment {
	seg.data = bytes.Clone(seg.data)
	s.bufferedSize += seg.cost()
	return &seg
}

// deliver passes g to the framer. No octets may be missing before g.
func (s *stream) deliver(seg *segment) {
	s.write(seg.Origin, seg.pos, seg.data)
	end := seg.pos + int64(len(seg.data))
	switch {
	case end+int64(seg.missing) > s.end():
		s.skipTo(seg.Origin, end+int64(seg.missing), seg.loss)
	case seg.fragment && end == s.end():
		s.reportedHole = end
		s.deferLoss(seg.Origin, seg.loss)
	case seg.loss != nil:
		seg.reportError(seg.loss)
	}
}

// drain delivers the buffered segments that no longer wait for missing octets.
func (s *stream) drain() {
	for len(s.outOfOrder) > 0 && s.outOfOrder[0].pos <= s.end() {
		seg := s.outOfOrder[0]
		s.outOfOrder[0], s.outOfOrder = nil, s.outOfOrder[1:]
		s.bufferedSize -= seg.cost()
		s.deliver(seg)
	}
}

func (s *stream) skipToBuffered() {
	s.skipHole(s.outOfOrder[0].Origin, s.outOfOrder[0].pos, "before this frame")
}

// skipHole declares the missing octets before pos to be a hole. The frame o is the evidence that they
// were sent.
func (s *stream) skipHole(o Origin, pos int64, where string) {
	var cause error
	if s.end() != s.reportedHole {
		const format = "%w: the %d octets %s, from %v to %v, are not in the capture"
		cause = fmt.Errorf(format, ErrHole, pos-s.end(), where, o.Src, o.Dst)
	}
	s.skipTo(o, pos, cause)
	s.maxPos = max(s.maxPos, pos)
	s.drain()
}

// recordAck records the acknowledgement in p, a packet of the other direction.
func (s *stream) recordAck(p *packet) {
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
	for len(s.outOfOrder) > 0 {
		next := s.outOfOrder[0]
		if s.position(p.Ack) < next.pos || p.Time.Sub(next.Time) < holeTimeout {
			break
		}
		s.skipToBuffered()
	}
}

// readEarly reads the segments that belong before a late start but arrived after it. It reads them as
// a separate stream, together with the octets that were skipped at the late start.
func (s *stream) readEarly() {
	if len(s.early) == 0 {
		return
	}
	for _, seg := range s.early {
		s.bufferedSize -= seg.cost()
	}
	slices.SortStableFunc(s.early, func(a, b *segment) int { return cmp.Compare(a.pos, b.pos) })
	from, late := s.early[0].pos, s.takeLateStart()
	before := stream{reportedHole: -1}
	before.framer = framer{
		protocol:      s.protocol,
		peerSinkState: s.peerSinkState,
		ldpID:         s.ldpID,
		first:         s.first + uint32(from),
	}
	before.isResyncing, before.isLateStart = true, true
	if len(late.octets) > 0 || late.isInsidePDU {
		s.early = append(s.early, &segment{Origin: late.origin, data: late.octets})
	}
	for _, seg := range s.early {
		seg.pos -= from
		before.insert(*seg)
	}
	if late.isInsidePDU && len(before.outOfOrder) == 0 { // the rest of that PDU has been read
		before.reportedHole = before.end()
	}
	s.early[0].reportEvent(Gap) // these messages are delivered out of order
	before.close("what came from before the capture's start ends")
	s.early[0].reportEvent(Gap)
	s.early = nil
}

// close delivers all data that is still buffered. The reason is used in error messages.
func (s *stream) close(reason string) {
	for len(s.outOfOrder) > 0 {
		s.skipToBuffered()
	}
	slack := int64(1) // a FIN takes one sequence number
	if !s.sawSYN && !s.hasData {
		slack++ // the first packet may also have been a keep-alive probe
	}
	if s.furthestEmpty.isSet() && s.furthestEmpty.pos > s.end()+slack {
		s.skipHole(s.furthestEmpty.Origin, s.furthestEmpty.pos, "before this frame")
	}
	acknowledged := s.position(s.acks.last)
	if s.started && s.acks.isSeen && acknowledged > s.end()+slack && s.distance(s.acks.last) <= maxSeqDistance {
		s.skipHole(s.acks.origin, acknowledged, "that this frame acknowledges")
	}
	s.hasEarlySegments = len(s.early) > 0
	s.finish(reason, s.end() == s.reportedHole)
	s.readEarly()
	s.noteLateStart()
}

// clone returns a copy of s. Modifying either stream does not affect the other.
func (s *stream) clone() stream {
	c := *s
	c.buf = slices.Clone(s.buf)
	c.emitted = slices.Clone(s.emitted)
	c.outOfOrder = slices.Clone(s.outOfOrder)
	c.observations = nil
	// Only the original stream reports these.
	c.early = nil
	c.late = lateStart{}
	c.loss = nil
	return c
}

// keepOnly drops the octets from pos on, and the buffered segments for which isKept returns false.
func (s *stream) keepOnly(pos int64, isKept func(*segment) bool) {
	s.outOfOrder = slices.DeleteFunc(s.outOfOrder, func(seg *segment) bool { return !isKept(seg) })
	s.bufferedSize = 0
	for _, seg := range slices.Concat(s.outOfOrder, s.early) {
		s.bufferedSize += seg.cost()
	}
	s.acks, s.furthestEmpty = acknowledgements{}, segment{}
	s.truncate(pos)
}

// renumber assigns the frames that a clone has kept to the given connection.
func (s *stream) renumber(connection int) {
	s.pending.Connection = connection
	s.lastSkipped.Connection = connection
	for _, seg := range s.outOfOrder {
		seg.Connection = connection
	}
}
