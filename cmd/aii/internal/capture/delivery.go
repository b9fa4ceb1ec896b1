package capture

import (
	"slices"
	"time"
)

// This file follows what has arrived, and what has had to be sent again.

// leastRetry is half of the least that TCP waits before it sends again. A mirror's copy comes sooner.
const leastRetry = 100 * time.Millisecond

// Delivery is how one direction of a connection stood in the end.
type Delivery struct {
	LastTime time.Time // of its last SYN or data, if it had any

	HasAck bool
	// Acked and Sent are sequence numbers, as is a payload's End.
	Acked, Sent uint32
	AckTime     time.Time // when Acked last grew
	// Retries counts how often what is still not acknowledged was sent again.
	Retries   int
	RetriedIn Origin

	WatchedUntil time.Time // the end of the files that had the connection
}

// Lacks reports whether what ends at this sequence number is not acknowledged.
func (d *Delivery) Lacks(end uint32) bool {
	return !d.HasAck || int32(d.Sent-d.Acked) > 0 && end-d.Acked-1 < d.Sent-d.Acked
}

// retries are those of the furthest segment that has had any.
type retries struct {
	pos    int64
	count  int
	origin Origin
}

// sighting is how far one file has shown a stream on one path. Only what it shows twice was sent twice.
type sighting struct {
	file   *file
	path   Path
	sentTo uint32
	time   time.Time // at which it last sent something
}

// sightingFor returns that of p, or nil if it is the first. The next file of a ring takes over the last one's.
func (s *stream) sightingFor(p *packet) *sighting {
	var ended *sighting
	for i := range s.sightings {
		switch seen := &s.sightings[i]; {
		case seen.path != p.path:
		case seen.file == p.file:
			return seen
		case seen.file.hasEnded:
			ended = seen
		}
	}
	return ended
}

// isRetry reports whether p was sent again for want of an acknowledgement. It comes before s takes p.
func (s *stream) isRetry(p *packet) bool {
	size := uint32(len(p.data) + p.missing)
	if p.has(flagSYN) {
		size++
	}
	if size == 0 || isKeepAliveProbe(p.data) {
		return false
	}
	now, seen := sighting{file: p.file, path: p.path, sentTo: p.seq + size, time: p.Time}, s.sightingFor(p)
	if seen == nil {
		s.sightings = append(s.sightings[max(len(s.sightings)-maxTaps+1, 0):], now)
		return false
	}
	// A file that goes back to what has arrived is another tap's, and starts over.
	if int32(p.seq-seen.sentTo) >= 0 || s.acks.isSeen && int32(s.acks.last-p.seq) > 0 {
		*seen = now
		return false
	}
	seen.file = p.file
	if p.Time.Sub(seen.time) < leastRetry {
		return false
	}
	seen.time = p.Time
	return true
}

// lastTime returns when s last sent anything but an acknowledgement.
func (s *stream) lastTime() (last time.Time) {
	for _, seen := range s.sightings {
		last = latest(last, seen.time)
	}
	return last
}

func (s *stream) countRetry(p *packet) {
	if pos := s.position(p.seq); s.retries == nil || pos > s.retries.pos {
		s.retries = &retries{pos: pos}
	}
	if r := s.retries; r.count == 0 || r.origin.file == p.file || r.origin.file.hasEnded { // and not each tap's
		r.count++
		r.origin = p.Origin
	}
}

// watch notes that f has had a packet of c. Of the files that have ended, only the last matters.
func (c *connection) watch(f *file) {
	if slices.Contains(c.files, f) {
		return
	}
	until := c.watched()
	isSuperseded := func(f *file) bool { return f.hasEnded && f.lastTime.Before(until) }
	c.files = append(slices.DeleteFunc(c.files, isSuperseded), f)
}

func (c *connection) watched() (until time.Time) {
	for _, f := range c.files {
		until = latest(until, f.lastTime)
	}
	return until
}

// sumUp tells the Delivery of each direction.
func (c *connection) sumUp() {
	for side := range c.streams {
		s, o := &c.streams[side], c.last
		if o.Src != c.flow[side] {
			o = o.reversed()
		}
		d := &Delivery{
			LastTime:     s.lastTime(),
			HasAck:       s.acks.isSeen,
			Acked:        s.acks.last,
			Sent:         s.first + uint32(s.reach),
			AckTime:      s.acks.origin.Time,
			WatchedUntil: c.watched(),
		}
		if s.retries != nil && s.acks.isSeen && s.position(s.acks.last) <= s.retries.pos {
			d.Retries, d.RetriedIn = s.retries.count, s.retries.origin
		}
		o.file.sink.Event(Event{Origin: o, Kind: SummedUp, Delivery: d})
	}
}
