// Package capture extracts the payloads of LDP, BGP and LSP ping from capture files.
//
// Its input is a pcap or pcapng stream, or single packets from a hex dump. It passes complete PDUs to
// a Sink in the order of their TCP stream, and reports any data that is missing. It examines a payload
// only to find where each PDU or message starts and ends.
//
// Three terms recur. A hole is a part of a TCP stream that is missing from the capture. A late start
// is a capture that begins after a stream's SYN. A path is the interface, VLANs, tunnels and MPLS
// label on which a packet was captured.
package capture

import (
	"encoding/binary"
	"errors"
	"net/netip"
	"time"
)

var be = binary.BigEndian

// Protocol identifies the protocol of a payload.
type Protocol uint8

// The protocols. Zero is any other traffic.
const (
	LDP Protocol = 1 + iota
	BGP
	Ping
	Hello // LDP discovery, over UDP
)

// Origin says where a payload was found.
type Origin struct {
	Frame    int       // counted from 1; the last to arrive, if the payload spans several frames
	Serial   int       // like Frame, but counted across all files in the order of reading
	Time     time.Time // zero if the file gives no timestamp
	Src, Dst netip.AddrPort
	// Connection is the number of the TCP connection, counted from 1. It is 0 outside a connection.
	Connection int
	Ack        uint32 // the sequence number that the frame acknowledges

	file *file // kept for each frame, because a stream may continue in another file
}

// File returns the index of o's file among the inputs of Merge, or 0 for the zero Origin.
func (o *Origin) File() int {
	if !o.isSet() {
		return 0
	}
	return o.file.number
}

func (o Origin) reversed() Origin {
	o.Src, o.Dst = o.Dst, o.Src
	return o
}

func (o *Origin) isSet() bool { return o.file != nil }

func (o *Origin) reportError(cause error) { o.file.sink.Lost(o.Frame, cause) }

func (o *Origin) reportNote(text string) { o.file.sink.Note(o.Frame, text) }

func (o *Origin) reportEvent(kind EventKind) { o.file.sink.Event(Event{Origin: *o, Kind: kind}) }

func (o *Origin) reportGap(cause error) {
	o.file.sink.Event(Event{Origin: *o, Kind: Gap, Cause: cause})
}

// reportGapBothWays reports that either direction of o's connection may be missing data.
func (o *Origin) reportGapBothWays(cause error) {
	back := o.reversed()
	o.reportGap(cause)
	back.reportGap(cause)
}

// The causes of a Gap that an operator can do something about.
var (
	ErrHole       = errors.New("a hole")
	ErrSnapLength = errors.New("the snap length is too short")
	ErrFragment   = errors.New("this is an IP fragment, and fragments are not joined")
	ErrCutOff     = errors.New("the file is cut off")
	ErrInsidePDU  = errors.New("the stream ends inside a PDU")
	ErrTooMany    = errors.New(reasonDropped)
)

// Payload holds LDP PDUs, BGP messages or an LSP ping, in Octets[At:].
type Payload struct {
	Origin
	Protocol    Protocol
	Octets      []byte // valid only during the call to Sink.Payload
	At          int
	End         uint32 // the sequence number that follows the payload
	IsTruncated bool   // the end is missing, which is reported separately
	// LacksHeader is set if the payload is LDP messages whose PDU header was not captured. LDPID is
	// then the LDP ID of the stream's other PDUs, or nil if there are none.
	LacksHeader bool
	LDPID       []byte
	// SinkState points to a value that the sink may use for this direction of the connection, and
	// PeerSinkState to the value for the other direction. Both values start as zero. Both pointers are
	// nil outside a connection.
	SinkState, PeerSinkState *uint8
}

// Path distinguishes streams that have the same addresses and ports.
type Path struct {
	Full   uint64 // a hash of the interface, VLANs, tunnels and last label
	Stable uint64 // a hash of the VLANs and tunnels alone, which survive a session restart
}

// Event is something that happens to a TCP connection, in the direction of its Origin.
type Event struct {
	Origin
	Kind      EventKind
	Protocol  Protocol  // for Opened
	Path      Path      // for Opened
	IsSigned  bool      // a SYN has TCP's MD5 or authentication option
	PathNames []string  // for Opened: the path in words, such as "VLAN 5"
	Cause     error     // for a Gap, if the cause is known
	Delivery  *Delivery // for DeliveryReport
}

// EventKind says what has happened.
type EventKind uint8

// The kinds of event. A connection's first event is Opened, and its last is Removed.
const (
	Opened         EventKind = iota
	FirstPacket              // the first packet in this direction
	SYN                      // a SYN without an ACK, once for each separate attempt until data flows
	SYNACK                   // a SYN with an ACK, counted in the same way
	FIN                      // the first FIN in this direction
	Reset                    // the first reset in this direction
	Resumed                  // the connection continues after a Reset, so that was ignored
	AckedEarly               // octets were acknowledged before they were captured; sent once
	Gap                      // octets are missing or unreliable at this point in the stream
	DeliveryReport           // the final state of each direction, just before Removed
	Removed                  // the connection is no longer followed
)

// Sink receives what is found in one file. A frame number of 0 refers to the file as a whole.
type Sink interface {
	Payload(Payload)
	Event(Event)
	Lost(frame int, cause error) // reports data that could not be read
	Note(frame int, text string) // reports something that was skipped, but is not an error
	// End is called when the file has been read. The other methods may still be called afterwards, if
	// the file's streams continue in the next file.
	End(Ending)
}

// Ending describes a file that has been read.
type Ending struct {
	Frames    int
	LastTime  time.Time // the timestamp of the last frame
	Continues bool      // the file's streams continue in the next file
}
