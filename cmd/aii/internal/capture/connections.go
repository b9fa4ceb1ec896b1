package capture

import (
	"container/list"
	"fmt"
	"net/netip"
	"slices"
)

// Past any limit, the connection that has been quiet for longest is closed.
// If it speaks again, that is a late start.
const (
	maxConnections = 4096
	maxPerFlow     = 256
	maxMemory      = 64 << 20 // for all that they hold

	whyDropped = "too many connections are open, so this one is dropped"
	whyEnded   = "the capture ends"

	// Limits describes the limits above, for a message about ErrTooMany.
	Limits = "4,096 connections, 256 with the same ports, and 64 MiB of their data"
)

// flow has the two ends of a connection, the lesser first.
type flow [2]netip.AddrPort

// flowOf also returns the sender's place in the flow.
func flowOf(p *packet) (f flow, side int) {
	if p.Src.Compare(p.Dst) > 0 {
		return flow{p.Dst, p.Src}, 1
	}
	return flow{p.Src, p.Dst}, 0
}

// connections has those that are followed. Its zero value is ready.
type connections struct {
	// Several have one flow when a session restarts on the same ports, and in labs
	// and VRFs. The oldest is first.
	byFlow map[flow][]*connection
	byAge  list.List // of *connection, the quietest first
	memory int
	opened int
}

// find returns the connection that p fits best, or nil. It takes what flowOf has returned.
func (t *connections) find(p *packet, f flow, side int) (best *connection) {
	least := int64(noFit)
	for _, c := range slices.Backward(t.byFlow[f]) {
		if d := c.misfit(p, side); d < least {
			best, least = c, d
		}
	}
	return best
}

// followsOn reports whether p belongs to a connection of an earlier file, and if so whether it goes on from there.
func (t *connections) followsOn(p *packet) (isKnown, goesOn bool) {
	if p.protocol != LDP && p.protocol != BGP {
		return false, false
	}
	f, side := flowOf(p)
	c := t.find(p, f, side)
	return c != nil, c != nil && c.goesOnWith(p, side)
}

func (t *connections) add(p *packet) {
	f, side := flowOf(p)
	c := t.find(p, f, side)
	for c != nil && c.isCarried && !c.goesOnWith(p, side) {
		t.forget(c, whyEnded)
		c = t.find(p, f, side)
	}
	switch {
	case c == nil && p.has(flagRST) && len(t.byFlow[f]) > 0: // its receiver would ignore it too
		return
	case c == nil:
		c = t.open(newConnection(f, p.protocol), p)
	case c.isContradicted(p, side):
		c = t.split(c, p)
	}
	if !c.hasBegun && (p.has(flagSYN) || !p.isEmpty()) {
		c.hasBegun = true
		t.replaceEarlier(c, p)
	}
	t.byAge.MoveToBack(c.age)
	t.change(c, func() { c.add(p, side) })
	for t.memory > maxMemory || t.byAge.Len() > maxConnections {
		t.forget(t.byAge.Front().Value.(*connection), whyDropped)
	}
}

// change keeps the count of memory while do changes c.
func (t *connections) change(c *connection, do func()) {
	t.memory -= c.size()
	do()
	t.memory += c.size()
}

// open starts to follow c, whose first packet is p.
func (t *connections) open(c *connection, p *packet) *connection {
	if t.byFlow == nil {
		t.byFlow = map[flow][]*connection{}
	}
	if others := t.byFlow[c.flow]; len(others) == maxPerFlow {
		idlest := slices.MinFunc(others, func(a, b *connection) int { return a.last.Serial - b.last.Serial })
		t.forget(idlest, whyDropped)
	}
	t.opened++
	c.number, c.age = t.opened, t.byAge.PushBack(c)
	t.byFlow[c.flow] = append(t.byFlow[c.flow], c)
	t.memory += c.size()
	p.Connection = c.number
	opened := Event{Origin: p.Origin, Kind: Opened, Protocol: p.protocol, Path: p.path}
	if p.frame != nil {
		opened.PathNames = pathNames(p.frame)
	}
	p.file.sink.Event(opened)
	return c
}

// split gives p's path a connection of its own: it has had the same octets as the others only so far.
func (t *connections) split(c *connection, p *packet) *connection {
	var own *connection
	t.change(c, func() { own = c.splitOff(p.path) })
	t.open(own, p)
	for side := range own.streams {
		own.streams[side].renumber(own.number)
	}
	for _, part := range []*connection{c, own} {
		o := p.Origin
		o.Connection = part.number
		o.gapBothWays(nil)
	}
	return own
}

// replaceEarlier closes the connections that had c's ports on p's path. They are
// kept, as a second tap may yet bring their packets again.
func (t *connections) replaceEarlier(c *connection, p *packet) {
	isRestart := false
	for _, old := range t.byFlow[c.flow] {
		if old != c && old.hasBegun && old.tapOf(p.path) != nil {
			isRestart = isRestart || !old.isCarried
			t.change(old, func() { old.close("a new connection starts") })
		}
	}
	if isRestart && !p.has(flagSYN) {
		const format = "from %v to %v, a new session starts on the same ports; its SYN is not in the capture"
		p.note(fmt.Sprintf(format, p.Src, p.Dst))
	}
}

func (t *connections) forget(c *connection, why string) {
	t.byAge.Remove(c.age)
	t.byFlow[c.flow] = slices.DeleteFunc(t.byFlow[c.flow], func(other *connection) bool { return other == c })
	if len(t.byFlow[c.flow]) == 0 {
		delete(t.byFlow, c.flow)
	}
	t.memory -= c.size()
	c.close(why)
	switch {
	case why == whyDropped:
		c.last.gapBothWays(ErrTooMany)
	case c.last.file.isCut:
		c.last.gapBothWays(ErrCutOff)
	}
	c.sumUp()
	c.last.event(Forgotten)
}

func (t *connections) all(yield func(*connection) bool) {
	for e := t.byAge.Front(); e != nil && yield(e.Value.(*connection)); {
		e = e.Next()
	}
}

// closeAll reads and reports all that is held, but keeps each connection's place.
func (t *connections) closeAll() {
	for c := range t.all {
		t.change(c, func() { c.close(whyEnded) })
	}
}

// carryAll says that a file has ended.
func (t *connections) carryAll() {
	for c := range t.all {
		c.isCarried = true
	}
}

func (t *connections) isMidPDU() bool {
	for c := range t.all {
		if c.streams[0].isMidPDU() || c.streams[1].isMidPDU() {
			return true
		}
	}
	return false
}

func (t *connections) forgetAll() {
	for t.byAge.Len() > 0 {
		t.forget(t.byAge.Front().Value.(*connection), whyEnded)
	}
}
