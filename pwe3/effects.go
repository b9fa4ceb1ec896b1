package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/list"
)

// This file has the order of effects that Config states: the data plane, then the
// labels, then the messages. The rest of the package only adds to what is pending.
// Each effect leaves its queue before its callback runs, so a panic loses and repeats nothing.

// batch is how many messages settleEach lets wait.
const batch = 32

// pending is what a call has yet to do to the daemon.
type pending struct {
	swaps        list.Queue[swapChange]
	unreported   list.Queue[*end]
	outbox       []*outgoing // those past queued are spare
	sent, queued int
	freed        list.Queue[uint32]
	postponed    list.Queue[*segment] // found no label, while one was about to go back
	isSettling   bool
}

// swapChange is a call of Swapped.
type swapChange struct {
	swap        Swap
	isInstalled bool
}

// outgoing is a message that waits for the data plane.
type outgoing struct {
	aii.Message
	to    *session // nil once its session has ended
	about *segment // that is to learn its ID, if any
}

// settle ends each call. What Changed itself causes joins what is pending, so callbacks never nest.
func (p *PE) settle() {
	p.deriveAll()
	if p.isSettling {
		return
	}
	p.isSettling = true
	defer func() { p.isSettling = false }()
	for {
		p.reportAll()
		hasFreed := p.putAll()
		p.sendAll()
		if !hasFreed {
			break
		}
		p.deriveAll()
	}
}

// settleEach changes many segments, and settles on the way so that their messages do not
// pile up. The list must be a copy, as Changed may call the PE between any two.
func (p *PE) settleEach(segments []*segment, change func(*segment)) {
	changeNext := func() {
		s := segments[0]
		segments = segments[1:]
		if s.placeInPeer.IsListed() {
			p.touch(s)
			change(s)
			p.deriveAll() // while it is in the CPU's cache
		}
	}
	defer func() { // Some are left only if a callback has panicked.
		for len(segments) > 0 {
			changeNext()
		}
	}()
	for len(segments) > 0 {
		changeNext()
		if p.queued >= batch {
			p.settle()
		}
	}
	p.settle()
}

func (p *PE) noteChange(e *end) {
	if e != nil && !e.isUnreported {
		e.isUnreported = true
		p.unreported.Push(e)
	}
}

func (p *PE) reportAll() {
	for p.swaps.Len()+p.unreported.Len() > 0 { // Changed may add more
		if p.swaps.Len() > 0 {
			change := p.swaps.Pop()
			p.config.Swapped(change.swap, change.isInstalled)
			continue
		}
		e := p.unreported.Pop()
		e.isUnreported = false
		if e.segment == nil || p.config.Changed == nil {
			continue
		}
		if now := e.outlook(); now != e.reported {
			e.reported = now
			p.config.Changed(p.stateOf(e, now))
		}
	}
}

// send queues m, if the peer has a session.
func (p *PE) send(to *session, m *aii.Message, about *segment) {
	if !to.isUp {
		return
	}
	if p.queued == len(p.outbox) {
		more := make([]outgoing, max(p.queued, 4)) // a large queue grows without being copied
		for i := range more {
			p.outbox = append(p.outbox, &more[i])
		}
	}
	o := p.outbox[p.queued]
	o.Message, o.to, o.about = *m, to, about
	p.queued++
}

// unsend drops what is queued for a session that Changed has ended.
func (p *PE) unsend(to *session) {
	for _, o := range p.outbox[:p.queued] {
		if o.to == to {
			o.to = nil
		}
	}
}

func (p *PE) sendAll() {
	const spare = 2 * batch
	for p.sent < p.queued {
		o := p.outbox[p.sent]
		p.sent++
		if o.to != nil {
			id := p.config.Send(o.to.addr, o.Message)
			if o.about != nil {
				o.about.noteID(&o.Message, id)
			}
		}
		*o = outgoing{}
	}
	p.sent, p.queued = 0, 0
	if len(p.outbox) > spare {
		p.outbox = append([]*outgoing(nil), p.outbox[:spare]...)
	}
}

// putAll gives the labels back, and reports whether there were any.
func (p *PE) putAll() bool {
	if p.freed.Len() == 0 {
		return false
	}
	for p.postponed.Len() > 0 {
		s := p.postponed.Pop()
		if s.placeInPeer.IsListed() {
			p.touch(s)
		}
	}
	p.mayHaveLabels = true
	for p.freed.Len() > 0 {
		p.config.Labels.Put(p.freed.Pop())
	}
	return true
}
