package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// This file pairs two segments into a switched pseudowire, and parts them again.

// relay is one side of a switched pseudowire. What this side holds, the other advertises.
type relay struct {
	other *segment // nil once they have parted

	// About the mapping that this side holds.
	tlvs           string     // what it passes on, or else what its withdraw does; see packTLVs
	withdrawStatus aii.Status // of the withdraw that ended it

	// About the mapping that this side advertises.
	source     *peer  // whose it is
	out        uint32 // the label in the swap that is installed, or 0
	asked      request
	answerBy   uint32
	isRepeated bool

	isFirst bool  // this side's peer started the pseudowire
	charged uint8 // how many of the labels withdrawn count against MaxForeign
}

// isTransit reports whether m, which s now holds, is for this PE to switch.
func (p *PE) isTransit(s *segment, m *aii.Message) bool {
	c := &p.config
	if s.end != nil || !s.isGeneralized() || c.Swapped == nil || c.Route == nil || !p.local.IsValid() {
		return false
	}
	g, _ := m.FEC.Generalized()
	return !p.local.Contains(g.TAII) && p.placed[s.ends] == nil
}

// switchMapping follows RFC 7267 4.2.3.
func (p *PE) switchMapping(s *segment, m *aii.Message) {
	switch {
	case m.PassedThrough(p.config.Address, p.config.LSRID):
		p.refuse(s, aii.StatusPWLoop, "it has passed through this PE before")
	case len(m.ExplicitRoute) > 0: // to route it by its target could take it where it must not go
		p.refuse(s, aii.StatusUnknownTLV, "this PE does not follow explicit routes")
	case !s.isSwitched():
		p.pair(s, m)
	}
	if s.holds() {
		p.judge(s)
	}
	if !s.holds() {
		return
	}
	s.relay.tlvs = p.packTLVs(m.SwitchingPoints, m.Other)
	s.relay.withdrawStatus = aii.StatusSuccess
	s.relay.other.relay.isRepeated = true
	p.hurry(s.relay.other)
}

// pair finds the next hop for the first mapping of a pseudowire, or refuses it.
func (p *PE) pair(s *segment, m *aii.Message) {
	g, _ := m.FEC.Generalized()
	back := string(p.keyOf(&m.FEC, ours))
	if p.switched[s.ends] != nil || p.switched[back] != nil {
		p.refuse(s, aii.StatusPWLoop, "the pseudowire is switched between other peers")
		return
	}
	if p.local.Contains(g.SAII) || p.placed[back] != nil {
		p.refuse(s, aii.StatusPWLoop, "its source is this PE")
		return
	}
	addr, ok := p.config.Route(g.TAII)
	to := p.findPeer(addr)
	if !ok || to == nil || !to.isUp {
		p.refuse(s, aii.StatusAIIUnreachable, "its target has no route, or the next hop no session")
		return
	}
	if next := to.byEnds[back]; to == s.peer || next != nil && next.end != nil {
		p.refuse(s, aii.StatusPWLoop, "its route leads back, or to a pseudowire that starts here")
		return
	}
	next := to.withEnds(back)
	p.setRelay(s, &relay{other: next, source: to, isFirst: true})
	p.setRelay(next, &relay{other: s, source: s.peer})
	p.switched[s.ends] = s
}

// setRelay carries over the labels of s that still await a Release.
func (p *PE) setRelay(s *segment, r *relay) {
	p.charge(s, 0)
	s.relay = r
	p.charge(s, s.withdrawn.n)
}

// tearDown ends both directions of the pseudowire that s is part of, and gives
// each side the status (RFC 7267 5.2).
func (p *PE) tearDown(s *segment, code aii.Status) {
	if fit.IsWrongCBit(code) || code == aii.StatusPWStatus { // which would mean something else there
		code = aii.StatusSuccess
	}
	sides := [...]*segment{s, s.relay.other}
	for _, side := range sides {
		p.withdraw(side, code)
	}
	for _, side := range sides {
		if code == aii.StatusSuccess && side.holds() && side.held.followsWrongCBit {
			// The peer may take one plain Release for the answer to its Wrong C-bit withdraw.
			p.sendRelease(side, code)
		}
		p.release(side, code)
	}
	p.part(s)
}

// part ends the pair of s, once neither side has a mapping.
func (p *PE) part(s *segment) {
	for _, side := range [...]*segment{s, s.relay.other} {
		if side.relay.isFirst {
			delete(p.switched, side.ends)
		}
		side.relay.other, side.relay.tlvs = nil, ""
		p.closeRequest(side)
		p.touch(side)
	}
}
