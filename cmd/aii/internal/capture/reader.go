package capture

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// How far into a file a packet is looked for that goes on from the last file.
const (
	maxWaiting     = 1024
	maxWaitingSize = 4 << 20
)

// Reader reads one capture after another. Its zero value is ready.
type Reader struct {
	connections connections
	serial      int

	// What the last file has left open is closed only once this one is known not to
	// go on from it. Until then, this one's packets wait.
	last        *file
	waiting     []*packet
	waitingSize int
}

// file is one capture, while it is read.
type file struct {
	sink   Sink
	number int
	ending Ending

	hasEnded bool
	isCut    bool // the rest of it could not be read

	// What would hold for frame after frame is said once.
	saidLink  map[linkType]bool
	saidShort bool
	unread    unreadFrames
}

func newFile(sink Sink, number int) *file {
	return &file{sink: sink, number: number, saidLink: map[linkType]bool{}, unread: unreadFrames{}}
}

// finish takes the error that has ended the file.
func (f *file) finish(err error) {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrCutOff
	}
	f.hasEnded, f.isCut = true, err != io.EOF
	if f.isCut {
		f.sink.Lost(f.ending.Frames+1, err)
	}
	f.unread.report(f.sink)
}

// Read reads a capture to its end. Call Close after the last one.
func (r *Reader) Read(in io.Reader, sink Sink) {
	f, frames := newFile(sink, 0), newFrameReader(in)
	fr, err := frames.next()
	for ; err == nil; fr, err = frames.next() {
		r.frame(f, &fr)
	}
	// A file with no packet of ours shows nothing about the streams, which may go on in the one after.
	r.decide(len(r.waiting) == 0 && r.connections.isMidPDU())
	if err != io.EOF {
		r.connections.closeAll()
	}
	f.finish(err)
	r.last = f
	r.connections.carryAll()
}

// Close reports what the last file has left open. The next one then stands alone.
func (r *Reader) Close() {
	r.decide(false)
	r.connections.forgetAll()
}

// decide ends the last file, and lets this one's packets through.
func (r *Reader) decide(goesOn bool) {
	if r.last == nil {
		return
	}
	if !goesOn {
		r.connections.closeAll()
	}
	r.last.ending.GoesOn = goesOn
	r.last.sink.End(r.last.ending)
	waiting := r.waiting
	r.last = nil
	r.waiting = nil
	r.waitingSize = 0
	for _, p := range waiting {
		r.take(p)
	}
}

func (r *Reader) frame(f *file, fr *frame) {
	r.serial++
	f.ending.Frames++
	p, err := unwrap(fr.link, fr.data, fr.device)
	p.Frame = f.ending.Frames
	p.Serial = r.serial
	p.Time = fr.time
	p.file, p.frame = f, fr
	f.ending.LastTime = fr.time
	if err != nil {
		f.passOver(fr, err)
		return
	}
	if p.unsized {
		p.missing = max(fr.size-len(fr.data), 0)
	}
	p.octets = fr.data[:p.at+len(p.data)]
	if r.last == nil {
		r.take(&p)
		return
	}
	r.wait(p)
}

func (r *Reader) wait(p packet) {
	p.octets = bytes.Clone(p.octets)
	p.data, p.frame = p.octets[p.at:], nil
	r.waiting = append(r.waiting, &p)
	r.waitingSize += len(p.octets)
	isKnown, goesOn := r.connections.followsOn(&p)
	isFull := len(r.waiting) == maxWaiting || r.waitingSize > maxWaitingSize
	if isKnown || isFull || r.connections.byAge.Len() == 0 {
		r.decide(goesOn)
	}
}

func (r *Reader) take(p *packet) {
	switch p.protocol {
	case Hello:
		p.file.sink.Payload(Payload{Origin: p.Origin, Protocol: Hello, Octets: p.data})
	case Ping:
		p.emit(p.octets, p.at)
	default:
		r.connections.add(p)
	}
}

// passOver takes a frame that has no packet of ours, for the reason err.
func (f *file) passOver(fr *frame, err error) {
	number := f.ending.Frames
	switch {
	case err == errLinkType && !f.saidLink[fr.link]:
		f.saidLink[fr.link] = true
		f.sink.Lost(number, fmt.Errorf("link type %d is not supported, so no frame of that type is read", fr.link))
	case err == errShort && len(fr.data) < fr.size && !f.saidShort:
		f.saidShort = true
		const format = "the snap length, %d, cuts this frame inside its headers; later such frames are not reported"
		f.sink.Lost(number, fmt.Errorf(format, len(fr.data)))
	default:
		f.unread.count(err)
	}
}

// unreadFrames counts frames by the wrapper that hides what they carry.
type unreadFrames map[unread]int

func (u unreadFrames) count(err error) {
	if t, ok := err.(unknownType); ok {
		err = unread(t.Error())
	}
	wrapper, ok := err.(unread)
	if !ok {
		return
	}
	if len(u) >= 20 && u[wrapper] == 0 { // there are 65,536 EtherTypes
		wrapper = "other wrappers"
	}
	u[wrapper]++
}

func (u unreadFrames) report(sink Sink) {
	var kinds []string
	total := 0
	for _, wrapper := range slices.Sorted(maps.Keys(u)) {
		kinds = append(kinds, fmt.Sprintf("%d in %s", u[wrapper], string(wrapper)))
		total += u[wrapper]
	}
	if total > 0 {
		const format = "frames that may hide LDP or BGP, but are not read: %d (%s)"
		sink.Note(0, fmt.Sprintf(format, total, strings.Join(kinds, ", ")))
	}
}
