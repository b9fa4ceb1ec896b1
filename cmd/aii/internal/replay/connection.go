package replay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// connection is one TCP connection, and so one attempt to establish a session.
type connection struct {
	session           *session
	number            int
	endpoints         [2]netip.AddrPort
	pathNames         []string
	opened            frameRef
	openedTime        time.Time
	lastMessageSerial int // the latest message that shows the session is operational
	lastSYNSerial     int // the latest SYN
	directions        [2]direction
	ending            ending
	// isSkewed is set if octets were acknowledged before they appeared in the capture, which happens
	// when the clocks of two files disagree.
	isSkewed bool
	// wasDropped is set if the capture reader stopped following the connection to stay within its
	// limits.
	wasDropped bool
}

// direction holds what one side has sent on a connection.
type direction struct {
	hasPackets    bool
	syns, synAcks int // the number of separate SYNs and SYN-ACKs
	isSigned      bool
	init          frameRef
	keepAlive     time.Duration // the keepalive time that the Initialization proposes
	isOperational bool          // a message shows that this side has accepted the session

	firstSerial int      // the serial number of the first packet
	last        frameRef // the last message
	// An update is any message other than an Initialization or a KeepAlive. updateEnd is the sequence
	// number that follows the last update.
	hasUpdate bool
	updateEnd uint32

	// gaps counts the places where captured data is missing, and gap refers to the last one. A gap may
	// be detected only after later frames have been read, and the messages buffered behind it are then
	// delivered late. gapFoundAt is the serial number that had been reached at the time.
	gaps       int32
	gap        frameRef
	gapFoundAt int
	endsInGap  bool
	losses     losses

	// mappingsAck is the highest TCP acknowledgement sent with a mapping or withdraw, and refusalsAck
	// is the highest sent with a Release or a rejecting Notification. noteOrder uses both.
	mappingsAck, refusalsAck highestAck
	delivery                 capture.Delivery // set when the capture reader removes the connection
}

// highestAck is the highest TCP acknowledgement number in some set of frames.
type highestAck struct {
	isSet bool
	seq   uint32
}

func (a *highestAck) covers(end uint32) bool { return a.isSet && int32(a.seq-end) >= 0 }

func (a *highestAck) add(seq uint32) {
	if !a.covers(seq) {
		*a = highestAck{isSet: true, seq: seq}
	}
}

// ending records the first sign that a connection is over.
type ending struct {
	at   frameRef
	by   int
	kind endingKind
	code aii.Status
}

type endingKind uint8

const (
	endedByNotification endingKind = iota
	endedByFIN
	endedByReset
)

// sideOf returns the side that sent the frame o.
func sideOf(o *capture.Origin) int {
	if o.Src.Compare(o.Dst) > 0 {
		return 1
	}
	return 0
}

func (c *connection) hasEnded() bool { return c.ending.at.isSet() }

// hasStart reports whether the capture has any of c's TCP handshake.
func (c *connection) hasStart() bool { return c.directions[0].hasSYN() || c.directions[1].hasSYN() }

// hasMessages reports whether c has carried a message that follows the Initialization.
func (c *connection) hasMessages() bool { return c.lastMessageSerial > 0 }

func (d *direction) hasSYN() bool { return d.syns+d.synAcks > 0 }

// hasBeenUp returns false if it is certain that one side has not accepted the session.
func (c *connection) hasBeenUp() bool {
	return !c.directions[0].isOnlyInitialized() && !c.directions[1].isOnlyInitialized()
}

// isOnlyInitialized reports whether the side has certainly sent its Initialization and no more.
func (d *direction) isOnlyInitialized() bool {
	return d.init.isSet() && !d.isOperational && d.gaps == 0
}

// lacksInitialization reports whether the side has been captured without a gap from its SYN on, and
// has sent no Initialization.
func (d *direction) lacksInitialization() bool {
	return d.hasSYN() && !d.init.isSet() && !d.isOperational && d.gaps == 0
}

// isFullyCaptured reports whether the capture has the connection from its SYN on, without a gap.
func (c *connection) isFullyCaptured() bool {
	a, b := &c.directions[0], &c.directions[1]
	return a.syns+b.syns > 0 && a.gaps+b.gaps == 0
}

// isComplete reports whether the capture has every message that this side has sent in the session.
func (c *connection) isComplete(side int) bool {
	return c.directions[side].init.isSet() && c.directions[side].gaps == 0
}

func (c *connection) event(e *capture.Event) {
	side := sideOf(&e.Origin)
	d := &c.directions[side]
	switch e.Kind {
	case capture.FirstPacket:
		d.hasPackets, d.firstSerial = true, e.Serial
	case capture.SYN:
		d.syns++
		d.isSigned, c.lastSYNSerial = e.IsSigned, e.Serial
	case capture.SYNACK:
		d.synAcks++
		d.isSigned = e.IsSigned
	case capture.FIN:
		c.end(ending{by: side, kind: endedByFIN}, &e.Origin)
	case capture.Reset:
		c.end(ending{by: side, kind: endedByReset}, &e.Origin)
	case capture.Resumed:
		c.resume(side)
	case capture.AckedEarly:
		c.isSkewed = true
	case capture.Gap:
		c.wasDropped = c.wasDropped || e.Cause == capture.ErrTooMany && !c.hasEnded()
		c.recordGap(&e.Origin, e.Cause)
	case capture.DeliveryReport:
		d.delivery = *e.Delivery
	}
}

// recordGap records that data from the sender of o is missing or unreliable. The cause may be nil.
func (c *connection) recordGap(o *capture.Origin, cause error) {
	d := &c.directions[sideOf(o)]
	d.gaps++
	d.endsInGap = true
	d.losses |= lossOf(cause)
	d.gap, d.gapFoundAt = frameRefOf(o), c.session.network.serial
}

// end records a sign that the connection is over. The earliest sign is kept, and a Notification takes
// precedence over a FIN in the same frame.
func (c *connection) end(e ending, o *capture.Origin) {
	e.at = frameRefOf(o)
	isFirst, first := !c.hasEnded(), c.ending.at.serial
	if isFirst || e.at.serial < first || e.at.serial == first && e.kind == endedByNotification {
		c.ending = e
	}
	if isFirst && c == c.session.current {
		c.session.recordEnd(o, e.by)
	}
}

// resume cancels a reset from this side, because the side has continued to use the connection.
func (c *connection) resume(side int) {
	if !c.hasEnded() || c.ending.kind != endedByReset || c.ending.by != side {
		return
	}
	c.ending = ending{}
	if c == c.session.current {
		c.session.undoRecordEnd()
	}
}

// recordMessage records any message in p other than a fatal Notification.
func (c *connection) recordMessage(p *capture.Payload, isUpdate bool) {
	d := &c.directions[sideOf(&p.Origin)]
	d.last = frameRefOf(&p.Origin)
	if isUpdate {
		d.hasUpdate, d.updateEnd = true, p.End
	}
}

// recordOperational records a message that a router sends only after it has accepted the session.
func (c *connection) recordOperational(o *capture.Origin) {
	d := &c.directions[sideOf(o)]
	d.hasPackets, d.isOperational, d.endsInGap = true, true, false
	s := c.session
	switch {
	case s.current == nil || s.current.number < c.number:
		s.restart(c, o)
	case !c.hasMessages(): // c opened before the current connection, but came up after it
		s.earlier = append(s.earlier, c)
	}
	c.lastMessageSerial = max(c.lastMessageSerial, o.Serial)
}

// swapSides exchanges the two sides of c.
func (c *connection) swapSides() {
	slices.Reverse(c.endpoints[:])
	slices.Reverse(c.directions[:])
	c.ending.by = 1 - c.ending.by
}
