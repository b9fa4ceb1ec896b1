package replay

import (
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
	openedAt   int
	openedTime time.Time
	lastAt     int // its latest message
	directions [2]direction
	ending     ending
}

// direction is what one side has sent. Each ...At is a frame's serial number, or 0.
type direction struct {
	isHeard      bool
	syns, synAck int // how many
	isSigned     bool
	initAt       int
	messageAt    int // the first after the Initialization

	// gaps counts the losses so far, and gapAt has the last. It may be found only
	// when later frames have been read, up to horizon; what it held back comes late.
	gaps           int32
	gapAt, horizon int
	endsInGap      bool
}

// ending is the first sign that a connection is over.
type ending struct {
	at   int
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

func (c *connection) sideOf(o *capture.Origin) int {
	if o.Src.Compare(o.Dst) > 0 {
		return 1
	}
	return 0
}

func (c *connection) hasEnded() bool { return c.ending.at != 0 }

// hasBeenUp is false if one side has sent its Initialization and nothing more.
func (c *connection) hasBeenUp() bool {
	return !slices.ContainsFunc(c.directions[:], func(d direction) bool { return d.isOnlyInitialized() })
}

func (d *direction) isOnlyInitialized() bool { return d.initAt != 0 && d.messageAt == 0 && d.gaps == 0 }

// hidesNothing reports whether all that it has carried is in the capture.
func (c *connection) hidesNothing() bool {
	a, b := &c.directions[0], &c.directions[1]
	return a.syns+b.syns > 0 && a.gaps+b.gaps == 0
}

// isComplete reports whether all that this side has said in the session is in the capture.
func (c *connection) isComplete(side int) bool {
	return c.directions[side].initAt != 0 && c.directions[side].gaps == 0
}

func (c *connection) event(e *capture.Event) {
	side := c.sideOf(&e.Origin)
	d := &c.directions[side]
	switch e.Kind {
	case capture.Heard:
		d.isHeard = true
	case capture.NewPath:
		c.session.addPath(e.Path)
	case capture.SYN:
		d.syns++
		d.isSigned = e.IsSigned
	case capture.SYNACK:
		d.synAck++
		d.isSigned = e.IsSigned
	case capture.FIN:
		c.end(ending{at: e.Serial, by: side, how: closed}, &e.Origin)
	case capture.Reset:
		c.end(ending{at: e.Serial, by: side, how: reset}, &e.Origin)
	case capture.Gap:
		c.lose(side, e.Serial)
	}
}

func (c *connection) lose(side, at int) {
	d := &c.directions[side]
	d.gaps++
	d.endsInGap = true
	d.gapAt, d.horizon = at, c.session.network.now.serial
}

func (c *connection) end(e ending, o *capture.Origin) {
	isFirst := !c.hasEnded()
	if isFirst || e.at < c.ending.at || e.at == c.ending.at && e.how == notified {
		c.ending = e
	}
	if isFirst && c == c.session.current {
		c.session.recordEnd(o, e.by)
	}
}

// hearMessage takes one that a router sends only once it has accepted the session.
func (c *connection) hearMessage(o *capture.Origin) {
	d := &c.directions[c.sideOf(o)]
	d.isHeard, d.endsInGap = true, false
	if d.messageAt == 0 {
		d.messageAt = o.Serial
	}
	c.lastAt = max(c.lastAt, o.Serial)
	c.session.lastTime = o.Time
	if current := c.session.current; current == nil || current.number < c.number {
		c.session.restart(c, o)
	}
}
