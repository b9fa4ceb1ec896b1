package capture

import (
	"container/list"
	"net/netip"
)

// Past either limit, the connection that has been quiet for longest is closed.
// If it speaks again, that is a late start.
const (
	maxConnections = 4096
	maxMemory      = 64 << 20 // for all that they hold
)

// flow names a connection by its two ends, the lesser first.
type flow [2]netip.AddrPort

type connection struct {
	flow    flow
	streams [2]stream // by the sender's place in flow
}

func (c *connection) size() int { return c.streams[0].size() + c.streams[1].size() }

type connections struct {
	sink   Sink
	byFlow map[flow]*list.Element
	byAge  list.List // of *connection, the quietest first
	memory int
}

func newConnections(sink Sink) *connections {
	return &connections{sink: sink, byFlow: map[flow]*list.Element{}}
}

func (t *connections) add(p *packet) {
	f, side := flow{p.Src, p.Dst}, 0
	if p.Src.Compare(p.Dst) > 0 {
		f, side = flow{p.Dst, p.Src}, 1
	}
	e := t.byFlow[f]
	if e == nil {
		c := &connection{flow: f}
		for i := range c.streams {
			c.streams[i].cutter = cutter{sink: t.sink, protocol: p.protocol, peerMemo: &c.streams[1-i].memo}
		}
		e = t.byAge.PushBack(c)
		t.byFlow[f] = e
	}
	t.byAge.MoveToBack(e)
	c := e.Value.(*connection)
	t.memory -= c.size()
	if p.flags&flagACK != 0 {
		c.streams[1-side].acknowledged(p.ack, p.Time)
	}
	c.streams[side].add(p)
	for t.memory += c.size(); t.memory > maxMemory || len(t.byFlow) > maxConnections; {
		t.closeQuietest("too many connections are open, so this one is dropped")
	}
}

func (t *connections) closeQuietest(why string) {
	c := t.byAge.Remove(t.byAge.Front()).(*connection)
	delete(t.byFlow, c.flow)
	t.memory -= c.size()
	c.streams[0].close(why)
	c.streams[1].close(why)
}

func (t *connections) closeAll() {
	for len(t.byFlow) > 0 {
		t.closeQuietest("the capture ends")
	}
}
