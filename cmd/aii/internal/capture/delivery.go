package capture

import "time"

// This file follows which data has been acknowledged, and which has been retransmitted.

// MinRetryInterval is half of TCP's usual minimum retransmission timeout. A
// packet that is repeated sooner is taken for a mirror's copy, not for another attempt.
const MinRetryInterval = 100 * time.Millisecond

// Delivery is the final state of one direction of a connection.
type Delivery struct {
	// Last is the last SYN or data segment, in any file. Without one, it is the first packet.
	Last Origin
	// LastTime is the latest time that any file gives its own last such packet.
	LastTime time.Time

	HasAck bool
	// Acked and Sent are sequence numbers, as is a payload's End.
	Acked, Sent uint32
	AckSerial   int // of the frame in which Acked last grew

	// Attempts is 0 unless a segment has been repeated, and nothing shows that it has arrived. It
	// then counts the transmissions in one file that are certainly separate, which may be only 1.
	Attempts    int
	LastAttempt Origin
	// MayLackAcks says that every captured segment has data, as if a filter had dropped the bare ACKs.
	MayLackAcks bool
}

// Lacks reports whether the data that ends at this sequence number is unacknowledged.
func (d *Delivery) Lacks(end uint32) bool {
	return !d.HasAck || int32(d.Sent-d.Acked) > 0 && end-d.Acked-1 < d.Sent-d.Acked
}

// observation is what one file shows of a stream on one path. Attempts are
// counted within one observation, because another may have copies of the same packets.
type observation struct {
	path        Path
	last        Origin // see Delivery.Last
	sentTo      uint32 // the sequence number after the latest new segment
	attemptTime time.Time
	// isInherited says that the latest new segment was in an earlier file.
	isInherited bool
	// copies counts the packets since that segment, itself included. fewestCopies is the
	// least such count for earlier segments, and so tells how often a mirror repeats each packet.
	copies, fewestCopies int
	retransmission
}

// retransmission is the segment that an observation has last shown again.
type retransmission struct {
	attempts    int
	seq         uint32
	sentBefore  uint32 // the observation's sentTo at that time
	lastAttempt Origin
	isStale     bool // the file has gone back to older data since, so a further repeat may be a copy
}

// observationOf returns the observation for p's file and path. A new one
// continues that of a file which has ended, since the two may be parts of a ring.
func (s *stream) observationOf(p *packet) *observation {
	next := observation{path: p.path, last: p.Origin}
	for i := range s.observations {
		o := &s.observations[i]
		switch {
		case o.path != p.path:
		case o.last.file == p.file:
			return o
		case o.last.file.hasEnded && o.copies > 0:
			next.sentTo, next.isInherited = o.sentTo, true
			next.copies, next.fewestCopies = o.copies, o.fewestCopies
			if p.isEmpty() { // a bare ACK does not end a silence
				next.last.Time = o.last.Time
			}
		}
	}
	s.observations = append(s.observations[max(len(s.observations)-maxTaps+1, 0):], next)
	return &s.observations[len(s.observations)-1]
}

// countAttempts returns how many separate times p's file has shown p's
// segment, or 0 for a bare ACK or a probe. It must be called before s takes p.
func (s *stream) countAttempts(p *packet) int {
	o := s.observationOf(p)
	size := uint32(len(p.data) + p.missing)
	if p.has(flagSYN) {
		size++
	}
	if size == 0 || s.isKeepAliveProbe(p) {
		return 0
	}
	o.last = p.Origin
	// Data that has arrived comes again when a copy of the capture starts over.
	isOld := s.hasAcknowledged(p.seq)
	if isOld {
		o.isStale = true
	}
	if o.copies == 0 || isOld || int32(p.seq-o.sentTo) >= 0 {
		if o.fewestCopies == 0 || o.copies < o.fewestCopies {
			o.fewestCopies = o.copies
		}
		o.sentTo, o.attemptTime = p.seq+size, p.Time
		o.copies, o.isInherited = 1, false
		return 1
	}
	s.countRepeat(o, p)
	return max(o.attempts, 1)
}

// countRepeat takes p, which repeats an unacknowledged segment of o.
func (s *stream) countRepeat(o *observation, p *packet) {
	o.copies++
	isSeparate := p.Time.Sub(o.attemptTime).Abs() >= MinRetryInterval && !o.attemptTime.IsZero()
	if !isSeparate && o.copies <= o.fewestCopies {
		return
	}
	// A sender may retransmit several segments at once. The first of them is the one to count.
	if o.attempts == 0 || o.isStale || s.hasAcknowledged(o.seq) || isSeparate && o.seq != p.seq {
		o.retransmission = retransmission{attempts: 1, seq: p.seq, lastAttempt: p.Origin}
		if o.isInherited {
			o.attemptTime, isSeparate = p.Time, false
		}
	}
	o.sentBefore = o.sentTo
	if isSeparate {
		o.attempts++
		o.attemptTime, o.lastAttempt = p.Time, p.Origin
	}
}

// hasAcknowledged reports whether the receiver has acknowledged the octet with this sequence number.
func (s *stream) hasAcknowledged(seq uint32) bool { return s.acks.isSeen && int32(s.acks.last-seq) > 0 }

func (s *stream) delivery() *Delivery {
	d := &Delivery{
		HasAck:    s.acks.isSeen,
		Acked:     s.acks.last,
		Sent:      s.first + uint32(s.reach),
		AckSerial: s.acks.origin.Serial,
	}
	for i := range s.observations {
		o := &s.observations[i]
		if o.last.Serial > d.Last.Serial {
			d.Last = o.last
		}
		d.LastTime = latest(d.LastTime, o.last.Time)
		// TCP sends new data after a retransmission only once an acknowledgement has come.
		isAnswered := s.hasAcknowledged(o.seq) || int32(d.Sent-o.sentBefore) > 0
		if o.attempts > d.Attempts && !isAnswered {
			d.Attempts, d.LastAttempt = o.attempts, o.lastAttempt
			d.Acked = o.seq // TCP retransmits from the first unacknowledged octet
		}
	}
	return d
}

// sumUp reports the Delivery of each direction.
func (c *connection) sumUp() {
	for side := range c.streams {
		o := c.last
		if o.Src != c.flow[side] {
			o = o.reversed()
		}
		d := c.streams[side].delivery()
		d.MayLackAcks = !c.hasEmptySegment
		o.file.sink.Event(Event{Origin: o, Kind: SummedUp, Delivery: d})
	}
}
