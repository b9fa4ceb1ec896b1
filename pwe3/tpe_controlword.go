package pwe3

import (
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/timer"
)

// This file has an end's rules for the C bit (RFC 8077 7.1 and 7.2). The C bit in its configuration is a preference.

// prefersControlWord reports whether e wants the control word, given the peer's mapping.
func (e *end) prefersControlWord() bool {
	remote := &e.segment.remote
	isDeclined := remote.IsUsable() && !remote.ControlWord() && !fit.NeedsControlWord(e.element.PWType)
	return e.element.ControlWord && !isDeclined
}

// controlWordToSend returns the C bit of the next mapping. A repeat has the same as the first.
func (e *end) controlWordToSend() bool {
	if local := &e.segment.local; local.IsAdvertised() {
		return local.ControlWord()
	}
	return e.prefersControlWord()
}

// mustGiveUpControlWord reports whether our mapping has the control word and the peer's has declined it.
func (e *end) mustGiveUpControlWord() bool {
	local := &e.segment.local
	return local.IsAdvertised() && local.ControlWord() && !e.prefersControlWord()
}

// lacksRequiredControlWord reports whether the peer's mapping has no control word, although its PW type needs one.
func (e *end) lacksRequiredControlWord() bool {
	s, t := e.segment, e.element.PWType
	return !s.remote.ControlWord() && s.remoteType() == t && fit.NeedsControlWord(t)
}

func (e *end) isAdvertisedWithoutControlWord() bool {
	local := &e.segment.local
	return local.IsAdvertised() && !local.ControlWord()
}

func (e *end) peerHasControlWord() bool {
	remote := &e.segment.remote
	return remote.IsUsable() && remote.ControlWord()
}

// watchControlWord precedes a mapping from the peer with this C bit. If that has a control
// word and ours has none, the peer should give it up, and has until controlWordDeadline to do so.
func (e *end) watchControlWord(now timer.Tick, controlWord bool) {
	switch {
	case controlWord && e.peerHasControlWord(): // A repeat does not extend the deadline.
	case controlWord && e.isAdvertisedWithoutControlWord():
		e.controlWordDeadline = now + responseTimeout
	default:
		e.controlWordDeadline = 0
	}
}

// mayRegainControlWord reports whether we gave up the control word for a peer that has since kept to one.
func (e *end) mayRegainControlWord(now timer.Tick) bool {
	isGivenUp := e.element.ControlWord && e.isAdvertisedWithoutControlWord()
	return isGivenUp && e.peerHasControlWord() && now.Reached(e.controlWordDeadline)
}
