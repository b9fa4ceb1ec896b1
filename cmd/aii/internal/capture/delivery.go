package capture

import "time"

// This file tracks which data has been acknowledged, and which has been retransmitted.

// MinRetryInterval is half of TCP's usual minimum retransmission timeout. A packet that is repeated
// sooner counts as a copy from a mirror port, and not as another attempt.
const MinRetryInterval = 100 * time.Millisecond

// Delivery is the final state of one direction of a connection.
type Delivery struct {
	// Last is the last SYN or data segment in any file. If there is none, it is the first packet.
	Last Origin
	// LastTime is the latest timestamp of any file's last SYN or data segment.
	LastTime time.Time

	HasAck bool
	// Acked and Sent are the sequence numbers that follow the acknowledged and the sent data. They can
	// be compared with Payload.End.
	Acked, Sent uint32
	AckSerial   int // the serial number of the frame that last advanced Acked

	// Attempts is 0 unless a segment has been retransmitted and nothing shows that it has arrived. It
	// then counts the segment's transmissions in one file that are certainly separate, which may be
	// only 1.
	Attempts    int
	LastAttempt Origin
	// MayLackAcks is set if every captured segment has data, which suggests that a filter has removed
	// the bare ACKs.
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
	nextSeq     uint32 // the sequence number after the latest new segment
	attemptTime time.Time
	// isInherited is set if the latest new segment was in an earlier file.
	isInherited bool
	// copies counts the packets since the latest new segment, including that segment. fewestCopies is
	// the lowest such count for earlier segments, which shows how many copies of each packet a mirror
	// port makes.
	copies, fewestCopies int
	retransmission
}

// retransmission describes the segment that was last retransmitted in an observation.
type retransmission struct {
	attempts    int
	seq         uint32
	sentBefore  uint32 // the observation's nextSeq at the time of the retransmission
	lastAttempt Origin
	isStale     bool // the file has since returned to older data, so a repeat may be a copy
}

// observationOf returns the observation for p's file and path. A new observation inherits the state of
// a file that has ended, because the two files may be parts of one rotating capture.
func (s *stream) observationOf(p *packet) *observation {
	next := observation{path: p.path, last: p.Origin}
	for i := range s.observations {
		o := &s.observations[i]
		switch {
		case o.path != p.path:
		case o.last.file == p.file:
			return o
		case o.last.file.hasEnded && o.copies > 0:
			next.nextSeq, next.isInherited = o.nextSeq, true
			next.copies, next.fewestCopies = o.copies, o.fewestCopies
			if p.isEmpty() { // a bare ACK does not end a silence
				next.last.Time = o.last.Time
			}
		}
	}
	s.observations = append(s.observations[max(len(s.observations)-maxTaps+1, 0):], next)
	return &s.observations[len(s.observations)-1]
}

// countAttempts returns how many separate times p's segment has been sent according to p's file. It
// returns 0 for a bare ACK or a keep-alive probe. It must be called before p is added to s.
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
	// Acknowledged data appears again if the file contains a second copy of the capture.
	isOld := s.hasAcknowledged(p.seq)
	if isOld {
		o.isStale = true
	}
	if o.copies == 0 || isOld || int32(p.seq-o.nextSeq) >= 0 {
		if o.fewestCopies == 0 || o.copies < o.fewestCopies {
			o.fewestCopies = o.copies
		}
		o.nextSeq, o.attemptTime = p.seq+size, p.Time
		o.copies, o.isInherited = 1, false
		return 1
	}
	s.countRepeat(o, p)
	return max(o.attempts, 1)
}

// countRepeat records p, which repeats an unacknowledged segment of o.
func (s *stream) countRepeat(o *observation, p *packet) {
	o.copies++
	isSeparate := p.Time.Sub(o.attemptTime).Abs() >= MinRetryInterval && !o.attemptTime.IsZero()
	if !isSeparate && o.copies <= o.fewestCopies {
		return
	}
	// A sender may retransmit several segments at once, so only the first of them is counted.
	if o.attempts == 0 || o.isStale || s.hasAcknowledged(o.seq) || isSeparate && o.seq != p.seq {
		o.retransmission = retransmission{attempts: 1, seq: p.seq, lastAttempt: p.Origin}
		if o.isInherited {
			o.attemptTime, isSeparate = p.Time, false
		}
	}
	o.sentBefore = o.nextSeq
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
		Sent:      s.first + uint32(s.maxPos),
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

// reportDelivery reports the Delivery of each direction.
func (c *connection) reportDelivery() {
	for side := range c.streams {
		o := c.last
		if o.Src != c.flow[side] {
			o = o.reversed()
		}
		d := c.streams[side].delivery()
		d.MayLackAcks = !c.hasEmptySegment
		o.file.sink.Event(Event{Origin: o, Kind: DeliveryReport, Delivery: d})
	}
}
