package pwe3

import "github.com/aii/aii"

// This file counts what a peer has us keep against MaxForeign.

// octetsPerCount is how much of a mapping counts once.
const octetsPerCount = 1024

// weigh returns how often the mapping m counts.
func (p *PE) weigh(m *aii.Message) uint8 {
	p.buf, _ = m.Params.AppendTo(p.buf[:0])
	isShort := len(p.buf) <= octetsPerCount/2 // the other half holds any FEC, and the TLVs of fixed size
	if isShort && len(m.SwitchingPoints)+len(m.Other)+len(m.ExplicitRoute)+len(m.MACs) == 0 {
		return 1
	}
	p.buf, _ = m.AppendTo(p.buf[:0]) // m has passed Check
	return uint8((len(p.buf) + octetsPerCount - 1) / octetsPerCount)
}

// isOverLimit reports whether the mapping that s holds takes more room than the peer has left.
func (p *PE) isOverLimit(s *segment) bool {
	more := int(s.remote.Weight()) - int(s.counted)
	return more > 0 && s.session.foreignMappings+s.session.foreignLabels+more > p.config.MaxForeign
}

// account brings the counts up to date with the facts of s.
func (p *PE) account(s *segment) {
	var weight uint8
	if s.end == nil {
		weight = s.remote.Weight()
	}
	s.session.foreignMappings += int(weight) - int(s.counted)
	s.counted = weight
	if s.relay == nil {
		return
	}
	p.charge(s, uint8(s.local.WithdrawnLabels()))
	if s.relay.other == nil && s.local.WithdrawnLabels() == 0 {
		s.relay = nil
	}
}

// charge counts n labels of s that await a Release against the peer whose mappings
// they stood for. If the other peer started the pseudowire, they count against that
// one too: it could otherwise pile them up by never releasing one.
func (p *PE) charge(s *segment, n uint8) {
	r := s.relay
	if r == nil || r.charged == n {
		return
	}
	more := int(n) - int(r.charged)
	r.charged = n
	r.source.foreignLabels += more
	if r.isFirst {
		s.session.foreignLabels += more
	}
	p.noteIdle(r.source)
}
