package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file has the PW status: how it is signalled, and how a switching PE passes it on.

// statusSupport is whether the peer's mapping had a PW status when it first came. It
// outlasts that mapping, as a peer without the TLV withdraws on every fault.
type statusSupport uint8

const (
	statusUnknown statusSupport = iota
	statusByNotification
	statusByWithdraw
)

// signalsByWithdraw is the fall back of RFC 8077 6.3.3.
func (e *end) signalsByWithdraw() bool {
	return e.noStatusTLV || e.segment.peerStatus == statusByWithdraw
}

// isSilenced reports whether e has a status that it can tell only by having no mapping.
func (e *end) isSilenced() bool { return fit.StopsTraffic(e.ownStatus()) && e.signalsByWithdraw() }

// remoteStatus leaves out that of the peer's mapping if ours has no TLV: no Notification would clear it.
func (e *end) remoteStatus() aii.PWStatus {
	remote := &e.segment.remote
	if e.noStatusTLV && !remote.IsNotified() {
		return 0
	}
	return remote.Status()
}

func (p *PE) onPWStatus(from *session, m *aii.Message) {
	p.eachHeld(from, m, func(s *segment) {
		s.remote.Notified(m.PWStatus)
		if waiting := s.pending(); waiting != nil {
			waiting.status = m.PWStatus
		}
		p.touch(s)
		if s.isSwitched() {
			p.relayStatus(s.relay.other, m)
		}
	})
}

// relayStatus tells the peer of s the status of the other side, with this PE's own faults, if
// that is news. The cause, if any, is the Notification that brought it.
func (p *PE) relayStatus(s *segment, cause *aii.Message) {
	faults := s.switchingFaults()
	status, isOwn := s.relay.other.remote.Status()|faults, cause == nil && faults != s.relay.faults
	// Our own waits until the peer's mapping has shown that it takes one. The end of a fault
	// goes even if not: our mapping has carried it, and a PE further on may have notified it.
	isTaken := s.peerStatus == statusByNotification || s.peerStatus == statusByWithdraw && faults == 0
	if !s.local.IsAdvertised() || isOwn && !isTaken && s.local.Status() != status {
		return
	}
	s.relay.faults = faults
	if s.local.Status() == status {
		return
	}
	m := p.notification(s, status)
	switch {
	case isOwn:
		m.SwitchingPoints = []aii.SwitchingPoint{{Local: p.config.LSRID, Address: p.config.Address}}
	case cause == nil:
	case fit.NamesOne(&cause.FEC):
		m.SwitchingPoints, m.Other = cause.SwitchingPoints, forwardable(cause.Other)
		if !p.fitsPDU(&m) {
			m.SwitchingPoints, m.Other = nil, nil
		}
	case len(cause.SwitchingPoints) > 0: // a wildcard goes to many, so it only says who has reported it
		point := &cause.SwitchingPoints[0]
		m.SwitchingPoints = []aii.SwitchingPoint{{Local: point.Local, Remote: point.Remote, Address: point.Address}}
	}
	p.notify(s, &m)
}

func (p *PE) notification(s *segment, status aii.PWStatus) aii.Message {
	return aii.Message{FEC: p.fecOf(&s.name, s.local.Element(), ours)}.Notify(status)
}

func (p *PE) notify(s *segment, m *aii.Message) {
	p.send(s.session, m, nil)
	s.local.Notify(m.PWStatus)
}
