package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// The tpe_ files are a terminating PE. This one decides when an end advertises and withdraws its mapping.

// end is a pseudowire that is configured on this PE.
type end struct {
	segment *segment // nil once the end is removed

	// The configuration, from Set.
	element      binding.Element
	params       aii.InterfaceParams
	status       aii.PWStatus
	role         role
	noStatusTLV  bool
	ignoresMTU   bool
	isPeerMapped bool // whether Peer is an IPv4-mapped address

	retry   backoff.Backoff // before the next mapping, after a refusal or for want of a route
	refusal aii.Status      // why the peer has refused our mapping, if isRefused
	// isRefused is set by a refusal, and cleared by the next mapping or when the retries start afresh.
	isRefused bool
	// isRouted is set when the next hop of the next mapping is chosen, and cleared when that is sent or put off.
	isRouted bool
	// survivesRestart is set when the peer begins to restart, and cleared when the end loses or leaves that session.
	survivesRestart bool

	phase               phase
	phaseDeadline       timer.Tick // when the phase times out; 0 in one that does not
	controlWordDeadline timer.Tick // see watchControlWord

	search search

	// mustReport is set by a change that the summary does not show, and cleared by the next call of Changed.
	mustReport     bool
	isReportQueued bool    // whether the end is in effects.reports
	reported       summary // what Changed was last told

	inPE, inAwaitingLabel list.Position
}

// wantsMapping reports whether e should have a mapping advertised, once nothing delays it.
func (e *end) wantsMapping() bool { return !e.isListening() && !e.mustWithholdMapping() }

// isMappingDue reports whether nothing delays the next mapping of e.
func (e *end) isMappingDue(now timer.Tick) bool {
	switch e.segment.local.State() {
	case binding.Retained:
		return true
	case binding.Advertised, binding.CBitReadvertised, binding.AwaitingRelease:
		return false
	}
	return !e.isRenegotiating() && now.Reached(e.retry.Deadline())
}

// signalEnd brings our mapping into line with the configuration of e and with the peer's mapping.
// If the request is open, a mapping is due at once, and answers it.
func (p *PE) signalEnd(e *end, request *peerRequest) {
	s := e.segment
	p.awaitingLabel.Remove(&e.inAwaitingLabel)
	s.local.RetryLabel()
	e.retry.Expire(p.now)
	if !e.wantsMapping() || e.hasStuckStatus() || e.mayRegainControlWord(p.now) {
		p.withdraw(s, aii.StatusSuccess)
	}
	isDue := request.isOpen || e.isMappingDue(p.now)
	if !p.place(e, isDue) || !e.wantsMapping() {
		return
	}
	if e.mustGiveUpControlWord() {
		p.withdrawForCBit(s, aii.StatusWrongCBit)
		isDue = true
	}
	if isDue {
		p.advertiseEnd(e, request)
	}
	p.notifyStatus(e)
}

func (p *PE) advertiseEnd(e *end, request *peerRequest) {
	s := e.segment
	label, isExhausted := p.takeLabel(s)
	if isExhausted {
		s.local.NoLabel()
	}
	if s.local.State() == binding.AwaitingLabel {
		p.awaitingLabel.Add(e, &e.inAwaitingLabel)
	}
	if label == 0 {
		return
	}
	offer := e.element
	offer.ControlWord = e.controlWordToSend()
	var m aii.Message
	p.fillMapping(&m, &s.name, offer, e.params, ours)
	e.addStatus(&m)
	p.advertise(s, label, offer, &m, request)
	e.retry.Cancel()
	e.isRouted, e.isRefused = false, false
}

// onMappingAccepted follows the peer's mapping, which suggests that the peer would now accept ours.
func (e *end) onMappingAccepted() {
	e.leavePhase(awaitingAnswer)
	e.leavePhase(answering)
	e.retry.CutShort()
}

// onRefusal follows the peer's release or refusal of our label.
func (e *end) onRefusal(now timer.Tick, code aii.Status, wasAdvertised bool) {
	if wasAdvertised {
		e.isRefused, e.refusal = true, code
		e.backOff(now)
	}
	e.leavePhase(answering)
}

func (e *end) onPeerRestarting() {
	e.survivesRestart = true
	e.enterPhase(normal, 0)
}

func (e *end) onSessionDown() {
	e.survivesRestart = false
	e.enterPhase(normal, 0)
	e.resetRetries()
}

// backOff puts the next mapping off, for twice as long as the last time (RFC 7267 5.2).
func (e *end) backOff(now timer.Tick) {
	e.retry.Double()
	e.retry.Start(now, 0)
	e.isRouted = false
}

// resetRetries forgets the attempts so far, so that the next mapping is not delayed.
func (e *end) resetRetries() {
	e.retry, e.isRouted, e.isRefused = backoff.Backoff{}, false, false
}
