package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/binding"
	"github.com/aii/aii/pwe3/internal/timer"
)

// This file pairs two segments into a switched pseudowire, and parts them again.

// relay is one side of a switched pseudowire. What this side holds, the other advertises.
type relay struct {
	other *segment // nil once they have parted

	// About the mapping that this side holds.
	tlvs           string     // what it passes on, or else what its withdraw does; see packTLVs
	withdrawStatus aii.Status // of the withdraw that ended it

	// About the mapping that this side advertises.
	source     *session // whose it is
	in, out    uint32   // the label in the swap that is installed, or 0
	asked      request
	answerBy   timer.Tick
	faults     aii.PWStatus // of this PE, as last told
	isRepeated bool

	isFirst bool  // this side's peer started the pseudowire
	charged uint8 // how many of the labels withdrawn count against MaxForeign
}

// isTransit reports whether the peer's mapping on s is for this PE to switch.
func (p *PE) isTransit(s *segment) bool {
	c := &p.config
	if s.end != nil || !s.isGeneralized() || c.Swapped == nil || c.Route == nil || !p.local.IsValid() {
		return false
	}
	return !p.local.Contains(p.theirEnds(s).TAII) && p.placed[s.ends] == nil
}

// switchMapping follows RFC 7267 4.2.3. A repeat that we or a restart have caused is no news,
// and goes no further.
func (p *PE) switchMapping(s *segment, m *aii.Message, isNews bool) {
	if s.recall != nil && !s.isSwitched() { // it starts the pseudowire anew
		s.recall.isSecond = false
	}
	switch {
	case m.PassedThrough(p.config.Address, p.config.LSRID):
		p.refuse(s, aii.StatusPWLoop, "it has passed through this PE before")
	case len(m.ExplicitRoute) > 0: // to route it by its target could take it where it must not go
		p.reject(s, aii.StatusUnknownTLV, "this PE does not follow explicit routes")
	case !s.isSwitched():
		p.pair(s)
	}
	if s.remote.IsUsable() {
		p.judge(s)
	}
	if !s.remote.IsUsable() {
		return
	}
	tlvs, other := p.packTLVs(m.SwitchingPoints, m.Other), s.relay.other
	other.relay.isRepeated = other.relay.isRepeated || isNews || tlvs != s.relay.tlvs
	s.relay.tlvs, s.relay.withdrawStatus = tlvs, aii.StatusSuccess
	p.hurry(other)
}

// pair finds the next hop for the first mapping of a pseudowire, or refuses it.
func (p *PE) pair(s *segment) {
	to, why := p.nextHopOf(s)
	if to == nil {
		p.refuse(s, why.code, why.detail)
		return
	}
	p.join(s, to, true)
}

// refusal is why a mapping cannot be switched.
type refusal struct {
	code   aii.Status
	detail string
}

// nextHopOf returns where the peer's mapping on s can go now, or else why nowhere.
func (p *PE) nextHopOf(s *segment) (*session, refusal) {
	var to *session
	if addr, ok := p.config.Route(p.theirEnds(s).TAII); ok {
		to = p.findPeer(addr)
	}
	if why := p.obstacle(s, to); why != (refusal{}) {
		return nil, why
	}
	return to, refusal{}
}

// obstacle returns what keeps s from being paired with a segment at this peer, which may be nil.
func (p *PE) obstacle(s *segment, to *session) refusal {
	isOwnSource := p.local.Contains(p.theirEnds(s).SAII)
	back := p.reversedName(s)
	switch {
	case p.switched[s.ends] != nil || p.switched[string(back)] != nil:
		return refusal{aii.StatusPWLoop, "the pseudowire is switched between other peers"}
	case isOwnSource || p.placed[string(back)] != nil:
		return refusal{aii.StatusPWLoop, "its source is this PE"}
	case to == nil || !to.isUp:
		return refusal{aii.StatusAIIUnreachable, "its target has no route, or the next hop no session"}
	}
	if next := to.byEnds[string(back)]; to == s.session || next != nil && next.end != nil {
		return refusal{aii.StatusPWLoop, "its route leads back, or to a pseudowire that starts here"}
	}
	return refusal{}
}

// join pairs s with a segment at this peer, and returns that. isFirst is said of s.
func (p *PE) join(s *segment, to *session, isFirst bool) *segment {
	next := to.withEnds(string(p.reversedName(s)))
	p.setRelay(s, &relay{other: next, source: to, isFirst: isFirst})
	p.setRelay(next, &relay{other: s, source: s.session, isFirst: !isFirst})
	p.switched[s.ends] = s
	return next
}

// setRelay carries over the labels of s that still await a Release.
func (p *PE) setRelay(s *segment, r *relay) {
	p.charge(s, 0)
	s.relay = r
	p.charge(s, uint8(s.local.WithdrawnLabels()))
}

// tearDown ends both directions of the pseudowire that s is part of, and gives
// each side the status (RFC 7267 5.2).
func (p *PE) tearDown(s *segment, code aii.Status) {
	p.owe(s)
	p.releaseBoth(s, code)
}

// releaseBoth is tearDown, but leaves it to the caller whether the mapping of s is to be asked for again.
func (p *PE) releaseBoth(s *segment, code aii.Status) {
	p.owe(s.relay.other)
	if fit.IsWrongCBit(code) || code == aii.StatusPWStatus { // which would mean something else there
		code = aii.StatusSuccess
	}
	sides := [...]*segment{s, s.relay.other}
	for _, side := range sides {
		p.withdraw(side, code)
	}
	for _, side := range sides {
		if code == aii.StatusSuccess && side.remote.State() == binding.Reestablished {
			// The peer may take one plain Release for the answer to its Wrong C-bit withdraw.
			p.sendRelease(side, code)
		}
		p.release(side, code)
	}
	p.part(s)
}

// part ends the pair of s. A side that has had a mapping is remembered for a while, as
// the other may ask for that (RFC 6723 4.1).
func (p *PE) part(s *segment) {
	for _, side := range [...]*segment{s, s.relay.other} {
		r := side.relay
		if p.switched[side.ends] == side {
			delete(p.switched, side.ends)
		}
		switch {
		case side.remote.IsUsable():
		case side.remote.Label() == 0:
			side.stopAsking()
		case side.session.isUp:
			memory := side.needRecall()
			memory.isSecond, memory.towards, memory.forgetAt = !r.isFirst, r.source, p.now+remembered
		}
		r.other, r.tlvs = nil, ""
		p.closeRequest(side)
		p.touch(side)
	}
}
