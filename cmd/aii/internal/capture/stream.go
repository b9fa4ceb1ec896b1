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
	segmentCost = 192 // counted for each segment held, beside its octets
	patience    = 10 * time.Second
)

// segment is a packet at its place in a stream.
type segment struct {
	Origin
	pos      int64
	data     []byte
	missing  int
	fragment bool
}

// stream puts one direction of a TCP connection in order, for its cutter.
// Positions count from the first octet seen, and so do not wrap.
type stream struct {
	cutter
	started, sawSYN bool
	first           uint32     // the sequence number at position 0
	held            []*segment // ahead of a gap, by position
	early           []*segment // from before position 0, after a late start
	heldSize        int        // of both
	furthest        segment    // the empty segment that shows how much was sent
	explained       int64      // a hole that starts here has been reported, as a fragment
}

func (s *stream) size() int { return s.heldSize + s.cutter.size() }

func (s *stream) position(seq uint32) int64 {
	return s.end() + int64(int32(seq-s.first-uint32(s.end())))
}

func (s *stream) add(p *packet) {
	seq, isEmpty := p.seq, len(p.data) == 0 && !p.isCut()
	if p.flags&flagSYN != 0 {
		seq++
		s.open(seq)
	} else if p.flags&flagRST != 0 || !s.started && isEmpty {
		return
	} else if !s.started {
		s.started, s.first, s.explained = true, seq, -1
		s.startLate()
	}
	g := segment{p.Origin, s.position(seq), p.data, p.missing, p.fragment}
	switch {
	case isEmpty:
		if g.pos > s.furthest.pos {
			s.furthest = g
		}
	case g.pos == s.end()-1 && string(g.data) == "\x00": // a keepalive, whose octet is not the stream's
	default:
		s.place(g)
	}
}

// open takes a SYN, which may be a repeat, or have been overtaken by its data.
func (s *stream) open(seq uint32) {
	if pos := s.position(seq); s.started && (pos == 0 || !s.sawSYN && -maxHeld < pos && pos < 0) {
		return
	}
	s.close("a new connection starts")
	*s = stream{cutter: s.fresh(), started: true, sawSYN: true, first: seq, explained: -1}
}

func (s *stream) place(g segment) {
	if g.pos < 0 {
		part := g
		part.data = g.data[:min(int64(len(g.data)), -g.pos)]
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
		s.skipHole(s.held[0])
	}
}

func (s *stream) keep(g segment) *segment {
	g.data = bytes.Clone(g.data)
	s.heldSize += segmentCost + len(g.data)
	return &g
}

// take passes on a segment that leaves no gap.
func (s *stream) take(g *segment) {
	s.write(g.Origin, g.pos, g.data)
	if end := g.pos + int64(len(g.data)); end+int64(g.missing) > s.end() {
		s.jump(end + int64(g.missing))
	} else if g.fragment && end == s.end() {
		s.explained = end
	}
}

func (s *stream) drain() {
	for len(s.held) > 0 && s.held[0].pos <= s.end() {
		g := s.held[0]
		s.held[0], s.held = nil, s.held[1:]
		s.heldSize -= segmentCost + len(g.data)
		s.take(g)
	}
}

// skipHole gives up on what comes before g.
func (s *stream) skipHole(g *segment) {
	size, isNews := g.pos-s.end(), s.end() != s.explained
	if s.jump(g.pos); isNews {
		s.sink.Lost(g.Frame, fmt.Errorf("a hole: the %d octets before this frame, from %v to %v, are not in the capture", size, g.Src, g.Dst))
	}
	s.drain()
}

// acknowledged takes the other direction's word on what has arrived.
func (s *stream) acknowledged(ack uint32, now time.Time) {
	for len(s.held) > 0 && s.position(ack) >= s.held[0].pos && now.Sub(s.held[0].Time) >= patience {
		s.skipHole(s.held[0])
	}
}

// readEarly reads what came out of order from before a late start, together with
// the octets that were passed over there, as a stream of its own.
func (s *stream) readEarly() {
	if len(s.early) == 0 {
		return
	}
	for _, g := range s.early {
		s.heldSize -= segmentCost + len(g.data)
	}
	slices.SortStableFunc(s.early, func(a, b *segment) int { return cmp.Compare(a.pos, b.pos) })
	before, from := stream{cutter: s.fresh(), explained: -1}, s.early[0].pos
	before.startLate()
	if octets, origin := s.takePassed(); len(octets) > 0 {
		s.early = append(s.early, &segment{Origin: origin, data: octets})
	}
	for _, g := range s.early {
		g.pos -= from
		before.place(*g)
	}
	before.close("what came from before the capture's start ends")
	s.early = nil
}

// close reads all that is still held. The stream ends for the reason given.
func (s *stream) close(why string) {
	for len(s.held) > 0 {
		s.skipHole(s.held[0])
	}
	if s.furthest.pos > s.end()+1 { // a FIN takes one sequence number
		s.skipHole(&s.furthest)
	}
	s.finish(why, s.end() == s.explained)
	s.readEarly()
	s.notePassed()
}
