package pwe3

import (
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file receives and sends the PW status. The rules about what a status
// causes are in tpe_status.go for an end, and in spe_status.go for a switching PE. Package
// fit says which bits are faults, because the command "aii status" must agree on that.

// statusMethod is how a peer signals its status, and expects ours (RFC 8077 6.3.3).
// It outlasts the mapping that showed it, because a peer without the TLV withdraws on every fault.
type statusMethod uint8

const (
	statusUnknown        statusMethod = iota // the peer has sent no mapping yet
	statusByNotification                     // its mapping had the PW status TLV
	statusByWithdraw                         // its mapping had none
)

// learnStatusMethod follows the acceptance of a mapping.
func (s *segment) learnStatusMethod() {
	s.statusMethod = statusByWithdraw
	if s.remote.HasStatus() {
		s.statusMethod = statusByNotification
	}
}

func (p *PE) onPWStatus(from *session, m *aii.Message) {
	notify := func(s *segment) {
		s.remote.Notified(m.PWStatus)
		if deferred := s.deferred(); deferred != nil {
			deferred.remote.Notified(m.PWStatus)
		}
		p.touch(s)
		if s.isSwitched() {
			p.relayStatus(s.relay.other, m)
		}
	}
	if !fit.NamesOne(&m.FEC) {
		p.eachCovered(from, m, notify)
		return
	}
	if s := p.find(from, &m.FEC, theirs); s != nil && !s.remote.IsIdle() {
		notify(s)
	}
}

// statusNotification returns the message that gives the peer a status for our mapping on s.
func (p *PE) statusNotification(s *segment, status aii.PWStatus) aii.Message {
	return aii.Message{FEC: p.fecOf(&s.name, s.local.Element(), ours)}.Notify(status)
}

func (p *PE) sendStatus(s *segment, m *aii.Message) {
	p.send(s.session, m, nil)
	s.local.Notify(m.PWStatus)
}

// psnFaults are the only bits that a tunnel can cause (RFC 6073 10.1).
const psnFaults = aii.PWPSNReceiveFault | aii.PWPSNTransmitFault

// SetTunnel sets the faults of the tunnel to a peer: [aii.PWPSNReceiveFault], [aii.PWPSNTransmitFault],
// both, or 0 for none. Other bits are ignored. The faults apply to every present and future pseudowire
// to that peer, and outlast its sessions. A terminating PE adds them to each pseudowire's status.
// A switching PE reports them to both sides, as RFC 6073 10 describes.
func (p *PE) SetTunnel(peer netip.Addr, faults aii.PWStatus) {
	if !peer.IsValid() {
		return
	}
	faults &= psnFaults
	to := p.findOrAddSession(peer)
	var segments []*segment
	if to.tunnelFaults != faults {
		segments = to.segments.Snapshot()
	}
	for _, s := range segments {
		if s.end != nil && s.end.via() == to {
			s.end.mustReport = true
		}
	}
	to.tunnelFaults = faults
	p.noteIfIdle(to)
	p.settleEach(segments, func(s *segment) {
		if s.isSwitched() {
			p.touch(s.relay.other)
		}
	}, nil)
}
