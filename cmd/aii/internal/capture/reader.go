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

// These limit how much of a file is searched for a packet that continues a stream of the previous
// file.
const (
	maxWaiting     = 1024
	maxWaitingSize = 4 << 20
)

// Reader reads a sequence of captures. Its zero value is ready to use.
type Reader struct {
	connections connections
	serial      int

	// The streams that the previous file left open are closed only when it is known that the current
	// file does not continue them. Until then, the current file's packets wait here.
	previous    *file
	waiting     []*packet
	waitingSize int
}

// file is the state of one capture file while it is read.
type file struct {
	sink   Sink
	number int
	ending Ending

	hasEnded    bool
	isTruncated bool // an error prevented reading the rest of the file

	// A problem that would recur in many frames is reported only once.
	reportedLinks    map[linkType]bool
	hasReportedShort bool
	unsupported      unsupportedCounts
}

func newFile(sink Sink, number int) *file {
	return &file{sink: sink, number: number, reportedLinks: map[linkType]bool{}, unsupported: unsupportedCounts{}}
}

// finish records the error that ended the file, which is io.EOF for a normal end.
func (f *file) finish(err error) {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = ErrCutOff
	}
	f.hasEnded, f.isTruncated = true, err != io.EOF
	if f.isTruncated {
		f.sink.Lost(f.ending.Frames+1, err)
	}
	f.unsupported.report(f.sink)
}

// Read reads a capture to its end. Call Close after the last one.
func (r *Reader) Read(in io.Reader, sink Sink) {
	f, frames := newFile(sink, 0), newFrameReader(in)
	fr, err := frames.next()
	for ; err == nil; fr, err = frames.next() {
		r.frame(f, &fr)
	}
	// A file without a relevant packet says nothing about the open streams, which may still continue
	// in the file after it.
	r.endPreviousFile(len(r.waiting) == 0 && r.connections.isMidPDU())
	if err != io.EOF {
		r.connections.closeAll()
	}
	f.finish(err)
	r.previous = f
	r.connections.markFileEnd()
}

// Close closes the streams that the last file left open, and reports any loss. A file that is read
// afterwards does not continue them.
func (r *Reader) Close() {
	r.endPreviousFile(false)
	r.connections.removeAll()
}

// endPreviousFile ends the previous file, and delivers the current file's waiting packets. The
// argument says whether the current file continues the previous one's streams.
func (r *Reader) endPreviousFile(continues bool) {
	if r.previous == nil {
		return
	}
	if !continues {
		r.connections.closeAll()
	}
	r.previous.ending.Continues = continues
	r.previous.sink.End(r.previous.ending)
	waiting := r.waiting
	r.previous = nil
	r.waiting = nil
	r.waitingSize = 0
	for _, p := range waiting {
		r.deliver(p)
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
		f.skipFrame(fr, err)
		return
	}
	if p.unsized {
		p.missing = max(fr.size-len(fr.data), 0)
	}
	p.octets = fr.data[:p.at+len(p.data)]
	if r.previous == nil {
		r.deliver(&p)
		return
	}
	r.wait(p)
}

// wait queues p until it is known whether the current file continues the previous one.
func (r *Reader) wait(p packet) {
	p.octets = bytes.Clone(p.octets)
	p.data, p.frame = p.octets[p.at:], nil
	r.waiting = append(r.waiting, &p)
	r.waitingSize += len(p.octets)
	isKnown, continues := r.connections.checkContinuation(&p)
	isFull := len(r.waiting) == maxWaiting || r.waitingSize > maxWaitingSize
	if isKnown || isFull || r.connections.lru.Len() == 0 {
		r.endPreviousFile(continues)
	}
}

func (r *Reader) deliver(p *packet) {
	switch p.protocol {
	case Hello:
		p.file.sink.Payload(Payload{Origin: p.Origin, Protocol: Hello, Octets: p.data})
	case Ping:
		p.emit(p.octets, p.at)
	default:
		r.connections.add(p)
	}
}

// skipFrame reports or counts a frame that has no relevant packet, for the reason err.
func (f *file) skipFrame(fr *frame, err error) {
	number := f.ending.Frames
	switch {
	case err == errLinkType && !f.reportedLinks[fr.link]:
		f.reportedLinks[fr.link] = true
		f.sink.Lost(number, fmt.Errorf("link type %d is not supported, so no frame of that type is read", fr.link))
	case err == errShort && len(fr.data) < fr.size && !f.hasReportedShort:
		f.hasReportedShort = true
		const format = "the snap length, %d, cuts this frame inside its headers; later such frames are not reported"
		f.sink.Lost(number, fmt.Errorf(format, len(fr.data)))
	default:
		f.unsupported.count(err)
	}
}

// unsupportedCounts counts frames by the unsupported encapsulation that hides their contents.
type unsupportedCounts map[unsupported]int

func (u unsupportedCounts) count(err error) {
	if t, ok := err.(unknownType); ok {
		err = unsupported(t.Error())
	}
	encapsulation, ok := err.(unsupported)
	if !ok {
		return
	}
	if len(u) >= 20 && u[encapsulation] == 0 { // keeps the note short, as there are 65,536 EtherTypes
		encapsulation = "other wrappers"
	}
	u[encapsulation]++
}

func (u unsupportedCounts) report(sink Sink) {
	var kinds []string
	total := 0
	for _, encapsulation := range slices.Sorted(maps.Keys(u)) {
		kinds = append(kinds, fmt.Sprintf("%d in %s", u[encapsulation], string(encapsulation)))
		total += u[encapsulation]
	}
	if total > 0 {
		const format = "frames that may hide LDP or BGP, but are not read: %d (%s)"
		sink.Note(0, fmt.Sprintf(format, total, strings.Join(kinds, ", ")))
	}
}
