package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/timer"
)

// phase says which exchange of Label Requests, if any, an end is in (RFC 8077 7.3, RFC 6723 4).
//
//	any             -> awaitingRelease  Renegotiate is called.
//	awaitingRelease -> awaitingAnswer   Our label is released, or that wait times out. We send a Label Request.
//	awaitingAnswer  -> normal           The peer's mapping comes, it rejects the request, or the phase times out.
//	any             -> answering        A passive end that lacks the peer's mapping gets a Label Request.
//	answering       -> normal           The peer's mapping comes, it refuses ours, or the phase times out.
//
// The end of the session, and a move to another, also lead to normal.
type phase uint8

const (
	normal          phase = iota
	awaitingRelease       // the end sends no mapping of its own accord
	awaitingAnswer        // likewise, so that the peer's C bit is chosen first
	answering             // a passive end advertises although it lacks the peer's mapping
)

// answeringTimeout leaves the requester time to send its own mapping, even through switching PEs (RFC 6723 4.1).
const answeringTimeout = 2 * responseTimeout

func (e *end) enterPhase(next phase, deadline timer.Tick) { e.phase, e.phaseDeadline = next, deadline }

// leavePhase returns e to normal, if it is in the given phase.
func (e *end) leavePhase(present phase) {
	if e.phase == present {
		e.enterPhase(normal, 0)
	}
}

func (e *end) isRenegotiating() bool { return e.phase == awaitingRelease || e.phase == awaitingAnswer }

// advancePhase makes the changes of phase that follow from time, or from the state of our binding.
func (p *PE) advancePhase(e *end) {
	switch e.phase {
	case awaitingRelease:
		if e.segment.local.State() != binding.AwaitingRelease {
			e.enterPhase(awaitingAnswer, p.now+responseTimeout)
			p.request(e.segment)
		}
	case awaitingAnswer, answering:
		if p.now.Reached(e.phaseDeadline) {
			e.enterPhase(normal, 0)
		}
	}
}

// Renegotiate makes both ends of a pseudowire choose the control word again (RFC 8077 7.3), so that
// a pseudowire which has given up the control word can regain it. The pseudowire goes down briefly.
// The peer must answer a Label Request correctly, which FRR 8.4 does not.
// Renegotiate does nothing if there is no such pseudowire, or if its session is down.
func (p *PE) Renegotiate(peer netip.Addr, f aii.FEC) {
	e := p.findEnd(peer, &f)
	if e == nil || !e.segment.session.isUp {
		return
	}
	p.endBothMappings(e.segment)
	e.enterPhase(awaitingRelease, 0)
	e.resetRetries()
	p.touch(e.segment)
	p.settle()
}
