// Package capture turns capture files into the payloads of LDP, BGP and LSP ping.
//
// In goes a pcap or pcapng stream, or single packets from a hex dump. Out go whole
// PDUs in the order of their TCP stream, and word of all that was lost on the way.
// It looks into a payload only to find where a PDU starts and ends.
package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"
)

var be = binary.BigEndian

// Protocol says what a payload is.
type Protocol uint8

// The protocols. Zero is any other traffic.
const (
	LDP Protocol = 1 + iota
	BGP
	Ping
)

// Origin says where a payload was found.
type Origin struct {
	Frame    int       // from 1; the last to arrive, if the payload came in several
	Time     time.Time // zero if the file does not say
	Src, Dst netip.AddrPort
}

// Payload is LDP PDUs, BGP messages or an LSP ping, at Octets[At:].
type Payload struct {
	Origin
	Protocol Protocol
	Octets   []byte // valid only during the call that passes them
	At       int
	Cut      bool // its end is lost, and that is reported apart
	// Memo is the sink's to use, for this direction of this connection. PeerMemo
	// is the other direction's. Both start as zero, and are nil outside a connection.
	Memo, PeerMemo *uint8
}

// Sink takes what is found. A frame of 0 means the file as a whole.
type Sink interface {
	Payload(Payload)
	Lost(frame int, cause error) // something could not be read
	Note(frame int, text string) // something was passed over that is nobody's fault
}

// Read reads a capture to its end, and returns the number of its frames.
func Read(r io.Reader, sink Sink) (frames int) {
	c := reader{sink: sink, connections: newConnections(sink), said: map[linkType]bool{}}
	err := readFrames(r, c.frame)
	c.connections.closeAll()
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the file is cut off")
	}
	if err != nil {
		sink.Lost(c.frames+1, err)
	}
	return c.frames
}

type reader struct {
	sink        Sink
	connections *connections
	frames      int
	// What would hold for frame after frame is said once.
	said      map[linkType]bool
	saidShort bool
}

func (c *reader) frame(f frame) {
	c.frames++
	p, err := unwrap(f.link, f.data)
	p.Frame, p.Time = c.frames, f.time
	if p.unsized {
		p.missing = max(f.size-len(f.data), 0)
	}
	switch {
	case err == errLinkType && !c.said[f.link]:
		c.said[f.link] = true
		c.sink.Lost(p.Frame, fmt.Errorf("link type %d is not supported, so no frame of that type is read", f.link))
	case err == errShort && len(f.data) < f.size && !c.saidShort:
		c.saidShort = true
		c.sink.Lost(p.Frame, fmt.Errorf("the snap length, %d, cuts this frame inside its headers; later such frames are not reported", len(f.data)))
	case err != nil:
	case p.protocol == Ping:
		p.emit(c.sink, f.data[:p.at+len(p.data)], p.at)
	default:
		p.reportLoss(c.sink)
		c.connections.add(&p)
	}
}
