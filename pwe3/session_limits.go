package pwe3

import "github.com/aii/aii"

// This file counts what a peer makes the PE keep, against MaxForeign.

// octetsPerWeight is how much of a mapping counts once.
const octetsPerWeight = 1024

// weigh returns how many times the mapping m counts.
func (p *PE) weigh(m *aii.Message) uint8 {
	p.buf, _ = m.Params.AppendTo(p.buf[:0])
	isShort := len(p.buf) <= octetsPerWeight/2 // The other half holds any FEC, and the TLVs of fixed size.
	if isShort && len(m.SwitchingPoints)+len(m.Other)+len(m.ExplicitRoute)+len(m.MACs) == 0 {
		return 1
	}
	p.buf, _ = m.AppendTo(p.buf[:0]) // It has passed Check.
	return uint8((len(p.buf) + octetsPerWeight - 1) / octetsPerWeight)
}

// isOverLimit reports whether the peer's mapping on s needs more room than the peer has left.
func (p *PE) isOverLimit(s *segment) bool {
	more := int(s.remote.Weight()) - int(s.countedWeight)
	return more > 0 && s.session.foreignMappings+s.session.foreignLabels+more > p.config.MaxForeign
}

// account brings the counts up to date with the state of s.
func (p *PE) account(s *segment) {
	var weight uint8
	if s.end == nil {
		weight = s.remote.Weight()
	}
	s.session.foreignMappings += int(weight) - int(s.countedWeight)
	s.countedWeight = weight
	if s.chargedTo == nil {
		return
	}
	p.setCharge(s, s.local.WithdrawnLabels())
	if !s.isSwitched() && s.chargedLabels == 0 {
		s.chargedTo = nil
	}
}

// chargeToPair moves the charge for the withdrawn labels of s to the pair that s has just joined.
// They count against the peer whose mapping they stood for, until they are freed, even after the
// pair has ended. If the peer of s has started the pseudowire they count against that peer too,
// which could otherwise pile up labels by never releasing one.
func (p *PE) chargeToPair(s *segment) {
	p.setCharge(s, 0)
	s.chargedTo, s.chargesOwnPeer = s.relay.other.session, s.relay.isFirst
	p.setCharge(s, s.local.WithdrawnLabels())
}

func (p *PE) setCharge(s *segment, labels int) {
	more := labels - int(s.chargedLabels)
	if more == 0 {
		return
	}
	s.chargedLabels = uint8(labels)
	s.chargedTo.foreignLabels += more
	if s.chargesOwnPeer {
		s.session.foreignLabels += more
	}
	p.noteIfIdle(s.chargedTo)
}
