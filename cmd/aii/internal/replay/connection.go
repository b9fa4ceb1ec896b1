package replay

import (
	"net/netip"
	"slices"
	"time"

	"github.com/aii/aii"
	"github.com/aii/aii/cmd/aii/internal/capture"
)

// A side is 0 for the router with the lesser address, and 1 for the other.

// connection is one try at a session.
type connection struct {
	session    *session
	number     int
	ends       [2]netip.AddrPort
	pathNames  []string
	opened     stamp
	openedTime time.Time
	lastAt     int // the serial number of its latest message
	lastSYN    int // the serial number of its latest SYN
	directions [2]direction
	ending     ending
	// isSkewed says that octets were acknowledged before they were captured, as when two clocks disagree.
	isSkewed bool
	// wasDropped says that the capture reader has stopped following it at some point, to stay within its limits.
	wasDropped bool
}

// direction is what one side has sent.
type direction struct {
	isHeard      bool
	syns, synAck int // how many
	isSigned     bool
	init         stamp
	keepAlive    time.Duration // as its Initialization proposes
	hasSpoken    bool          // after the Initialization

	firstSerial int   // of its first packet
	last        stamp // its last message
	// An update is any message but an Initialization or a KeepAlive. updateEnd follows the last one.
	hasUpdate bool
	updateEnd uint32

	// gaps counts the losses so far, and gap has the last. It may be found only when
	// later frames have been read, up to horizon; what it held back comes late.
	gaps      int32
	gap       stamp
	horizon   int
	endsInGap bool
	losses    losses

	// What its mappings and withdraws have acknowledged, and its answers to the other's.
	offersAck, answersAck acknowledged
	delivery              capture.Delivery // once the connection is no longer followed
}

// acknowledged is the furthest sequence number that some messages have acknowledged.
type acknowledged struct {
	isSet bool
	seq   uint32
}

func (a *acknowledged) covers(end uint32) bool { return a.isSet && int32(a.seq-end) >= 0 }

func (a *acknowledged) add(seq uint32) {
	if !a.covers(seq) {
		*a = acknowledged{isSet: true, seq: seq}
	}
}

// ending is the first sign that a connection is over.
type ending struct {
	at   stamp
	by   int
	how  manner
	code aii.Status
}

type manner uint8

const (
	notified manner = iota
	closed
	reset
)

func sideOf(o *capture.Origin) int {
	if o.Src.Compare(o.Dst) > 0 {
		return 1
	}
	return 0
}

func (c *connection) hasEnded() bool { return c.ending.at.isSet() }

func (c *connection) hasStart() bool { return c.directions[0].hasSYN() || c.directions[1].hasSYN() }

// hasMessages reports whether c has got past its Initialization.
func (c *connection) hasMessages() bool { return c.lastAt > 0 }

func (d *direction) hasSYN() bool { return d.syns+d.synAck > 0 }

// hasBeenUp is false if one side has surely not accepted the session.
func (c *connection) hasBeenUp() bool {
	return !c.directions[0].isOnlyInitialized() && !c.directions[1].isOnlyInitialized()
}

func (d *direction) isOnlyInitialized() bool { return d.init.isSet() && !d.hasSpoken && d.gaps == 0 }

// isMute reports whether the side has been followed from its SYN on, and has sent no Initialization.
func (d *direction) isMute() bool {
	return d.hasSYN() && !d.init.isSet() && !d.hasSpoken && d.gaps == 0
}

// hidesNothing reports whether all that it has carried is in the capture.
func (c *connection) hidesNothing() bool {
	a, b := &c.directions[0], &c.directions[1]
	return a.syns+b.syns > 0 && a.gaps+b.gaps == 0
}

// isComplete reports whether all that this side has said in the session is in the capture.
func (c *connection) isComplete(side int) bool {
	return c.directions[side].init.isSet() && c.directions[side].gaps == 0
}

func (c *connection) event(e *capture.Event) {
	side := sideOf(&e.Origin)
	d := &c.directions[side]
	switch e.Kind {
	case capture.Heard:
		d.isHeard, d.firstSerial = true, e.Serial
	case capture.SYN:
		d.syns++
		d.isSigned, c.lastSYN = e.IsSigned, e.Serial
	case capture.SYNACK:
		d.synAck++
		d.isSigned = e.IsSigned
	case capture.FIN:
		c.end(ending{by: side, how: closed}, &e.Origin)
	case capture.Reset:
		c.end(ending{by: side, how: reset}, &e.Origin)
	case capture.Resumed:
		c.resume(side)
	case capture.Late:
		c.isSkewed = true
	case capture.Gap:
		c.wasDropped = c.wasDropped || e.Cause == capture.ErrTooMany && !c.hasEnded()
		c.lose(&e.Origin, e.Cause)
	case capture.SummedUp:
		d.delivery = *e.Delivery
	}
}

func (c *connection) lose(o *capture.Origin, cause error) {
	d := &c.directions[sideOf(o)]
	d.gaps++
	d.endsInGap = true
	d.losses |= lossOf(cause)
	d.gap, d.horizon = stampOf(o), c.session.network.serial
}

func (c *connection) end(e ending, o *capture.Origin) {
	e.at = stampOf(o)
	isFirst, first := !c.hasEnded(), c.ending.at.serial
	if isFirst || e.at.serial < first || e.at.serial == first && e.how == notified {
		c.ending = e
	}
	if isFirst && c == c.session.current {
		c.session.recordEnd(o, e.by)
	}
}

// resume takes back a reset that this side has gone on after.
func (c *connection) resume(side int) {
	if !c.hasEnded() || c.ending.how != reset || c.ending.by != side {
		return
	}
	c.ending = ending{}
	if c == c.session.current {
		c.session.unrecordEnd()
	}
}

// hear takes any message in p but a fatal Notification.
func (c *connection) hear(p *capture.Payload, isUpdate bool) {
	d := &c.directions[sideOf(&p.Origin)]
	d.last = stampOf(&p.Origin)
	if isUpdate {
		d.hasUpdate, d.updateEnd = true, p.End
	}
}

// hearMessage takes one that a router sends only once it has accepted the session.
func (c *connection) hearMessage(o *capture.Origin) {
	d := &c.directions[sideOf(o)]
	d.isHeard, d.hasSpoken, d.endsInGap = true, true, false
	s := c.session
	switch {
	case s.current == nil || s.current.number < c.number:
		s.restart(c, o)
	case !c.hasMessages(): // it has opened before the current connection, but comes up after it
		s.earlier = append(s.earlier, c)
	}
	c.lastAt = max(c.lastAt, o.Serial)
}

// flip gives c the other order of sides.
func (c *connection) flip() {
	slices.Reverse(c.ends[:])
	slices.Reverse(c.directions[:])
	c.ending.by = 1 - c.ending.by
}
