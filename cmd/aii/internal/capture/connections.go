package capture

import (
	"container/list"
	"fmt"
	"net/netip"
	"slices"
)

// When any of these limits is exceeded, the connection that has been idle longest is closed. Its later
// packets are treated as a late start.
const (
	maxConnections = 4096
	maxPerFlow     = 256
	maxMemory      = 64 << 20 // for the buffers of all connections together

	reasonDropped = "too many connections are open, so this one is dropped"
	reasonEnded   = "the capture ends"

	// Limits describes the limits above, for a message about ErrTooMany.
	Limits = "4,096 connections, 256 with the same ports, and 64 MiB of their data"
)

// flow holds the two endpoints of a connection, the lower one first.
type flow [2]netip.AddrPort

// flowOf returns the flow of p, and the position of p's sender in that flow.
func flowOf(p *packet) (f flow, side int) {
	if p.Src.Compare(p.Dst) > 0 {
		return flow{p.Dst, p.Src}, 1
	}
	return flow{p.Src, p.Dst}, 0
}

// connections is the table of the connections that are being followed. Its zero value is ready to use.
type connections struct {
	// Several connections share a flow if a session restarts on the same ports, or if labs or VRFs
	// reuse addresses. Each list has the oldest connection first.
	byFlow map[flow][]*connection
	lru    list.List // of *connection, the least recently used first
	memory int
	opened int
}

// find returns the connection that matches p best, or nil. The arguments f and side are the results of
// flowOf.
func (t *connections) find(p *packet, f flow, side int) (best *connection) {
	lowest := int64(costNoMatch)
	for _, c := range slices.Backward(t.byFlow[f]) {
		if d := c.matchCost(p, side); d < lowest {
			best, lowest = c, d
		}
	}
	return best
}

// checkContinuation reports whether p belongs to a connection from an earlier file and, if it does,
// whether p continues that connection.
func (t *connections) checkContinuation(p *packet) (isKnown, continues bool) {
	if p.protocol != LDP && p.protocol != BGP {
		return false, false
	}
	f, side := flowOf(p)
	c := t.find(p, f, side)
	return c != nil, c != nil && c.isContinuedBy(p, side)
}

// add passes p to its connection, which it opens if necessary.
func (t *connections) add(p *packet) {
	f, side := flowOf(p)
	c := t.find(p, f, side)
	for c != nil && c.isFromEarlierFile && !c.isContinuedBy(p, side) {
		t.remove(c, reasonEnded)
		c = t.find(p, f, side)
	}
	switch {
	case c == nil && p.has(flagRST) && len(t.byFlow[f]) > 0: // the receiver would ignore this reset too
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
	t.lru.MoveToBack(c.lruEntry)
	t.trackMemory(c, func() { c.add(p, side) })
	for t.memory > maxMemory || t.lru.Len() > maxConnections {
		t.remove(t.lru.Front().Value.(*connection), reasonDropped)
	}
}

// trackMemory calls do, which modifies c, and updates the total memory in use.
func (t *connections) trackMemory(c *connection, do func()) {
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
		t.remove(idlest, reasonDropped)
	}
	t.opened++
	c.number, c.lruEntry = t.opened, t.lru.PushBack(c)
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

// split moves p's path to a new connection. The path seemed to carry a copy of c, but p shows that it
// carries different data.
func (t *connections) split(c *connection, p *packet) *connection {
	var separate *connection
	t.trackMemory(c, func() { separate = c.splitOff(p.path) })
	t.open(separate, p)
	for side := range separate.streams {
		separate.streams[side].renumber(separate.number)
	}
	for _, part := range []*connection{c, separate} {
		o := p.Origin
		o.Connection = part.number
		o.reportGapBothWays(nil)
	}
	return separate
}

// replaceEarlier closes the earlier connections that used c's ports on p's path. They stay in the
// table, because a second tap may still deliver copies of their packets.
func (t *connections) replaceEarlier(c *connection, p *packet) {
	isRestart := false
	for _, old := range t.byFlow[c.flow] {
		if old != c && old.hasBegun && old.tapOf(p.path) != nil {
			isRestart = isRestart || !old.isFromEarlierFile
			t.trackMemory(old, func() { old.close("a new connection starts") })
		}
	}
	if isRestart && !p.has(flagSYN) {
		const format = "from %v to %v, a new session starts on the same ports; its SYN is not in the capture"
		p.reportNote(fmt.Sprintf(format, p.Src, p.Dst))
	}
}

// remove closes c, and deletes it from the table.
func (t *connections) remove(c *connection, reason string) {
	t.lru.Remove(c.lruEntry)
	t.byFlow[c.flow] = slices.DeleteFunc(t.byFlow[c.flow], func(other *connection) bool { return other == c })
	if len(t.byFlow[c.flow]) == 0 {
		delete(t.byFlow, c.flow)
	}
	t.memory -= c.size()
	c.close(reason)
	switch {
	case reason == reasonDropped:
		c.last.reportGapBothWays(ErrTooMany)
	case c.last.file.isTruncated:
		c.last.reportGapBothWays(ErrCutOff)
	}
	c.reportDelivery()
	c.last.reportEvent(Removed)
}

func (t *connections) all(yield func(*connection) bool) {
	for e := t.lru.Front(); e != nil && yield(e.Value.(*connection)); {
		e = e.Next()
	}
}

// closeAll delivers all buffered data and reports any loss, but leaves the connections in the table.
func (t *connections) closeAll() {
	for c := range t.all {
		t.trackMemory(c, func() { c.close(reasonEnded) })
	}
}

// markFileEnd records that every connection in the table comes from an earlier file.
func (t *connections) markFileEnd() {
	for c := range t.all {
		c.isFromEarlierFile = true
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

func (t *connections) removeAll() {
	for t.lru.Len() > 0 {
		t.remove(t.lru.Front().Value.(*connection), reasonEnded)
	}
}
