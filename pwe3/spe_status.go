package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
)

// This file has a switching PE's rules about the PW status: how it
// relays that of the ends, and adds the faults of its own tunnels.

// switchingFaults returns the switching PE's own faults, as the peer of s is to hear them. A failure to
// transmit to the other side is a failure to receive for this side, and the reverse (RFC 6073 10.1).
func (s *segment) switchingFaults() aii.PWStatus {
	far := s.relay.other.session.tunnelFaults
	if far != 0 && far != psnFaults {
		far ^= psnFaults
	}
	return s.session.tunnelFaults | far
}

// relayedStatus returns the status that the peer of s is to have.
func (s *segment) relayedStatus() aii.PWStatus {
	return s.relay.other.remote.Status() | s.switchingFaults()
}

// addRelayedStatus puts the status in the mapping m for s, if the mapping that it relays had one.
func (s *segment) addRelayedStatus(m *aii.Message) {
	if s.relay.other.remote.HasStatus() {
		m.PWStatus, m.HasPWStatus = s.relayedStatus(), true
	}
}

// mustWithholdRelay reports whether the switching PE can signal its fault to the peer of s
// only by having no mapping, because one of the two ends lacks the status TLV.
func (s *segment) mustWithholdRelay() bool {
	signalsByWithdraw := s.statusMethod == statusByWithdraw || !s.relay.other.remote.HasStatus()
	return signalsByWithdraw && fit.StopsTraffic(s.switchingFaults())
}

// watchStatusMethod precedes a new mapping on s. If the peer has returned from a restart with another
// method, the relayed mapping is withdrawn, because a repeat cannot change the method (RFC 8077 6.3.3).
func (p *PE) watchStatusMethod(s *segment, hasStatus bool) {
	if s.remote.State() == binding.Stale && s.remote.HasStatus() != hasStatus {
		p.withdraw(s.relay.other, aii.StatusSuccess)
	}
}

// relayStatus sends the peer of s its status, if that has changed.
// The cause is the Notification from the other side that has changed it, or nil.
func (p *PE) relayStatus(s *segment, cause *aii.Message) {
	faults, status := s.switchingFaults(), s.relayedStatus()
	isNews := status != s.local.Status()
	isOwn := cause == nil && faults != s.relay.toldFaults
	// Our own fault waits until the peer's mapping has shown that the peer reads a status. A
	// cleared fault is sent even to a peer that reads none, because our mapping has carried
	// the fault, and a PE further on may have passed that on.
	mayTell := s.statusMethod == statusByNotification || s.statusMethod == statusByWithdraw && faults == 0
	if !s.local.IsAdvertised() || isOwn && isNews && !mayTell {
		return
	}
	s.relay.toldFaults = faults
	if !isNews {
		return
	}
	m := p.statusNotification(s, status)
	switch {
	case isOwn:
		m.SwitchingPoints = []aii.SwitchingPoint{{Local: p.config.LSRID, Address: p.config.Address}}
	case cause == nil:
	case fit.NamesOne(&cause.FEC):
		m.SwitchingPoints, m.Other = cause.SwitchingPoints, forwardable(cause.Other)
		if !p.fitsPDU(&m) {
			m.SwitchingPoints, m.Other = nil, nil
		}
	case len(cause.SwitchingPoints) > 0: // A wildcard is copied to many pseudowires, so only its reporter is named.
		point := &cause.SwitchingPoints[0]
		m.SwitchingPoints = []aii.SwitchingPoint{{Local: point.Local, Remote: point.Remote, Address: point.Address}}
	}
	p.sendStatus(s, &m)
}
