// Package capture turns capture files into the payloads of LDP, BGP and LSP ping.
//
// In go pcap or pcapng streams, or single packets from a hex dump. Out go whole
// PDUs in the order of their TCP stream, and word of all that was lost on the way.
// It looks into a payload only to find where a PDU or a message starts and ends.
package capture

import (
	"encoding/binary"
	"errors"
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
	Hello // LDP's discovery, over UDP
)

// Origin says where a payload was found.
type Origin struct {
	Frame    int       // from 1; the last to arrive, if the payload came in several
	Serial   int       // the same, but counted through all the files, in the order in which they are read
	Time     time.Time // zero if the file does not say
	Src, Dst netip.AddrPort
	// Connection is the number of its TCP connection, from 1, or else 0.
	Connection int
	Ack        uint32 // the sequence number that the frame acknowledges

	file *file // as a stream may go on in another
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

func (o *Origin) lost(cause error) { o.file.sink.Lost(o.Frame, cause) }

func (o *Origin) note(text string) { o.file.sink.Note(o.Frame, text) }

func (o *Origin) event(kind EventKind) { o.file.sink.Event(Event{Origin: *o, Kind: kind}) }

func (o *Origin) gap(cause error) { o.file.sink.Event(Event{Origin: *o, Kind: Gap, Cause: cause}) }

// gapBothWays says that either direction of o's connection may have lost something.
func (o *Origin) gapBothWays(cause error) {
	back := o.reversed()
	o.gap(cause)
	back.gap(cause)
}

// The causes of a Gap that an operator can do something about.
var (
	ErrHole       = errors.New("a hole")
	ErrSnapLength = errors.New("the snap length is too short")
	ErrFragment   = errors.New("this is an IP fragment, and fragments are not joined")
	ErrCutOff     = errors.New("the file is cut off")
	ErrInsidePDU  = errors.New("the stream ends inside a PDU")
	ErrTooMany    = errors.New(whyDropped)
)

// Payload is LDP PDUs, BGP messages or an LSP ping, at Octets[At:].
type Payload struct {
	Origin
	Protocol Protocol
	Octets   []byte // valid only during the call that passes them
	At       int
	End      uint32 // the sequence number that follows it
	Cut      bool   // its end is lost, and that is reported apart
	// IsLoose says that it is LDP messages whose PDU's header is lost. LDPID is then
	// that of the stream's other PDUs, or nil.
	IsLoose bool
	LDPID   []byte
	// Memo is the sink's to use, for this direction of this connection. PeerMemo
	// is the other direction's. Both start as zero, and are nil outside a connection.
	Memo, PeerMemo *uint8
}

// Path tells apart streams that have the same addresses. It holds hashes.
type Path struct {
	Whole   uint64 // of the interface, VLANs, tunnels and last label
	Lasting uint64 // of the VLANs and tunnels alone, which outlast a session
}

// Event is something that happens to a TCP connection, in the direction of its Origin.
type Event struct {
	Origin
	Kind      EventKind
	Protocol  Protocol  // for Opened
	Path      Path      // for Opened
	IsSigned  bool      // a SYN has TCP's MD5 or authentication option
	PathNames []string  // for Opened: the path in words, such as "VLAN 5"
	Cause     error     // for a Gap, if one is known
	Delivery  *Delivery // for SummedUp
}

// EventKind says what has happened.
type EventKind uint8

// A connection's events start with Opened. None follows Forgotten.
const (
	Opened    EventKind = iota
	Heard               // the first packet in this direction
	SYN                 // without an ACK; one for each separate attempt, until data flows
	SYNACK              // likewise
	FIN                 // the first in this direction
	Reset               // likewise
	Resumed             // it goes on after its Reset, which was therefore ignored
	Late                // the first octets that were acknowledged before they were captured
	Gap                 // octets are lost or in doubt here, in the order of the stream
	SummedUp            // for each direction, just before Forgotten
	Forgotten           // it is no longer followed
)

// Sink takes what is found in one file. A frame of 0 means the file as a whole.
type Sink interface {
	Payload(Payload)
	Event(Event)
	Lost(frame int, cause error) // something could not be read
	Note(frame int, text string) // something was passed over that is nobody's fault
	// End says that the file has been read. If its streams go on in the next, the
	// other methods may still be called.
	End(Ending)
}

// Ending says how a file has ended.
type Ending struct {
	Frames   int
	LastTime time.Time // of its last frame
	GoesOn   bool      // in the next file
}
