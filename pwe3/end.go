package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/backoff"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/list"
	"github.com/aii/aii/pwe3/internal/timer"
)

// end is a configured pseudowire. Its fields are laid out to fit 144 bytes.
type end struct {
	element             binding.Element
	refusal             aii.Status
	isRefused           bool
	params              aii.InterfaceParams
	segment             *segment // nil once it is removed
	reported            outlook
	status              aii.PWStatus
	retry               backoff.Backoff //            uint32
	controlWordDeadline timer.Tick
	phase               phase
	phaseDeadline       timer.Tick

	placeInPE, placeInStarved list.Position

	noStatusTLV  bool
	ignoresMTU   bool
	isPeerMapped bool // its Peer was set as an IPv4-mapped address
	role         role
	isRouted     bool // Route has been asked for this try
	isUnreported bool
}

// wantsMapping reports whether a mapping of ours should stand.
func (e *end) wantsMapping() bool {
	return !e.isListening() && !e.isSilenced()
}

// controlWord returns the C bit to send now (RFC 8077 7.1 and 7.2).
func (e *end) controlWord() bool {
	s := e.segment
	isDeclined := s.remote.IsUsable() && !s.remote.Element().ControlWord && !fit.NeedsControlWord(e.element.PWType)
	return e.element.ControlWord && !isDeclined
}

// mayAdvertise reports whether nothing is left to wait for before the next mapping.
func (p *PE) mayAdvertise(s *segment) bool {
	if s.end.phase == awaitingRelease || s.end.phase == awaitingMapping {
		return false
	}
	return s.local.State() != binding.AwaitingRelease && p.now.Reached(s.end.retry.Deadline())
}

// mayHaveControlWord reports whether the peer has kept to a control word that we gave up for it.
func (p *PE) mayHaveControlWord(s *segment) bool {
	isGivenUp := s.local.IsAdvertised() && !s.local.Element().ControlWord && s.end.element.ControlWord
	return isGivenUp && s.remote.IsUsable() && s.remote.Element().ControlWord && p.now.Reached(s.end.controlWordDeadline)
}

// signalEnd brings our mapping into line with the pseudowire's configuration and
// the peer's mapping. If that sends one, it answers asked.
func (p *PE) signalEnd(s *segment, asked *request) {
	e := s.end
	p.starved.Remove(&e.placeInStarved)
	s.local.RetryLabel()
	// Without Notifications, only a new mapping can take back a status.
	isStatusStuck := fit.StopsTraffic(s.local.Status()) && e.signalsByWithdraw()
	if isStatusStuck || !e.wantsMapping() || p.mayHaveControlWord(s) {
		p.withdraw(s, aii.StatusSuccess)
	}
	e.retry.Expire(p.now)
	isDue := asked.isOpen || s.local.State() == binding.Retained || !s.local.IsAdvertised() && p.mayAdvertise(s)
	if !p.place(e, isDue) || !e.wantsMapping() {
		return
	}
	if s.local.IsAdvertised() && s.local.Element().ControlWord && !e.controlWord() {
		p.withdrawForCBit(s, aii.StatusWrongCBit)
		isDue = true
	}
	if isDue {
		p.advertiseEnd(s, asked)
	}
	// A status waits until the peer's mapping has shown that it takes one.
	takesStatus := s.peerStatus == statusByNotification && !e.noStatusTLV
	if status := e.ownStatus(); s.local.IsAdvertised() && s.local.Status() != status && takesStatus {
		m := p.notification(s, status)
		p.notify(s, &m)
	}
}

func (p *PE) advertiseEnd(s *segment, asked *request) {
	e := s.end
	label, supply := p.takeLabel(s)
	switch supply {
	case labelSoon:
		return
	case labelNone:
		s.local.NoLabel()
		if s.local.State() != binding.AwaitingLabel {
			return
		}
		p.starved.Add(e, &e.placeInStarved)
		return
	}
	offer := e.element
	offer.ControlWord = e.controlWord()
	if s.local.IsAdvertised() { // a repeat says what the first did
		offer.ControlWord = s.local.Element().ControlWord
	}
	var m aii.Message
	if !e.noStatusTLV {
		m.PWStatus, m.HasPWStatus = e.ownStatus(), true
	}
	p.fillMapping(&m, &s.name, offer, e.params, ours)
	p.advertise(s, label, offer, &m, asked)
	e.retry.Cancel()
	e.isRouted = false
	e.isRefused = false
}
