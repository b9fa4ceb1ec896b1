package pwe3

import (
	"slices"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/list"
)

// This file calls the daemon, in the order that Config promises: the data plane, then the
// labels, then the messages. The rest of the package only queues these effects. Each
// effect leaves its queue before its callback runs, so a panic loses and repeats nothing.

// batchSize is how many messages may wait while an event works through many segments.
const batchSize = 32

// effects are the callbacks that are pending.
type effects struct {
	swaps   list.Queue[swapChange]
	reports list.Queue[*end]
	freed   list.Queue[uint32]
	// retryAfterPut has the segments that found no label while one was about to be freed.
	retryAfterPut list.Queue[*segment]

	// outbox[sent:queued] are waiting. Messages are large, so the rest are kept for reuse.
	outbox       []*outgoing
	sent, queued int

	isSettling bool // true while settle runs the callbacks
}

// swapChange is a pending call of Swapped.
type swapChange struct {
	swap        Swap
	isInstalled bool
}

// outgoing is a pending call of Send.
type outgoing struct {
	aii.Message
	to    *session // nil if the session has ended meanwhile
	about sender   // nil if nothing needs the message's ID
}

// sender is a segment or a released FEC, which needs to know the IDs of its messages.
type sender interface {
	onSent(m *aii.Message, id uint32)
}

// settle ends each event. The effects of a call from inside Changed
// join those that are pending, so that callbacks never nest.
func (p *PE) settle() {
	p.deriveAll()
	if p.isSettling {
		return
	}
	p.isSettling = true
	defer func() { p.isSettling = false }()
	for {
		p.programDataPlane()
		hasFreed := p.putLabels()
		p.sendMessages()
		if !hasFreed {
			return
		}
		p.deriveAll()
	}
}

// settleEach ends an event that changes many segments and reviews many released FECs. It settles on the way, so
// that their messages do not pile up. The slices must be copies, because Changed may call the PE between any two.
func (p *PE) settleEach(segments []*segment, change func(*segment), released []*releasedFEC) {
	done, total := 0, len(segments)+len(released)
	step := func() {
		i := done
		done++
		switch {
		case i < len(segments) && segments[i].exists():
			p.touch(segments[i])
			change(segments[i])
		case i >= len(segments) && released[i-len(segments)].exists():
			p.review(released[i-len(segments)])
		}
		p.deriveAll() // The segment is still in the CPU's cache.
	}
	defer func() { // Some are left only if a callback has panicked.
		for done < total {
			step()
		}
	}()
	for done < total {
		step()
		if p.queued >= batchSize {
			p.settle()
		}
	}
	p.settle()
}

// queueReport has Changed called for e, which may be nil, if its state turns out to differ.
func (p *PE) queueReport(e *end) {
	if e != nil && !e.isReportQueued {
		e.isReportQueued = true
		p.reports.Push(e)
	}
}

func (p *PE) programDataPlane() {
	for p.swaps.Len()+p.reports.Len() > 0 { // Changed may add to either.
		if p.swaps.Len() > 0 {
			change := p.swaps.Pop()
			p.config.Swapped(change.swap, change.isInstalled)
			continue
		}
		e := p.reports.Pop()
		e.isReportQueued = false
		if e.segment == nil || p.config.Changed == nil {
			continue
		}
		if now := e.summary(); now != e.reported || e.mustReport {
			e.reported, e.mustReport = now, false
			p.config.Changed(p.stateOf(e, now))
		}
	}
}

// putLabels returns the freed labels to the daemon, and reports whether there were any.
func (p *PE) putLabels() bool {
	if p.freed.Len() == 0 {
		return false
	}
	for p.retryAfterPut.Len() > 0 {
		if s := p.retryAfterPut.Pop(); s.exists() {
			p.touch(s)
		}
	}
	p.mayHaveLabels = true
	for p.freed.Len() > 0 {
		p.config.Labels.Put(p.freed.Pop())
	}
	return true
}

// send queues m, if the session is up.
func (p *PE) send(to *session, m *aii.Message, about sender) {
	if !to.isUp {
		return
	}
	if p.queued == len(p.outbox) {
		more := make([]outgoing, max(p.queued, 4)) // The queue grows without copying its messages.
		for i := range more {
			p.outbox = append(p.outbox, &more[i])
		}
	}
	o := p.outbox[p.queued]
	o.Message, o.to, o.about = *m, to, about
	p.queued++
}

// dropMessagesTo drops what is queued for a session that has ended.
func (p *PE) dropMessagesTo(to *session) {
	for _, o := range p.outbox[p.sent:p.queued] {
		if o.to == to {
			o.to = nil
		}
	}
}

func (p *PE) sendMessages() {
	const spare = 2 * batchSize
	for p.sent < p.queued {
		o := p.outbox[p.sent]
		p.sent++
		if o.to != nil {
			id := p.config.Send(o.to.addr, o.Message)
			if o.about != nil {
				o.about.onSent(&o.Message, id)
			}
		}
		*o = outgoing{}
	}
	p.sent, p.queued = 0, 0
	if len(p.outbox) > spare {
		p.outbox = slices.Clone(p.outbox[:spare])
	}
}
