package pwe3

import (
	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
	"github.com/aii/aii/pwe3/internal/timer"
)

// The spe_ files are a switching PE. This one pairs two segments into a switched pseudowire, and unpairs them.

// relay is one side of a switched pseudowire. The mapping that this side receives, the other side advertises.
type relay struct {
	other *segment

	// About the mapping that this side receives. The TLVs are in the form of packTLVs.
	mappingTLVs    string     // to pass on with it
	withdrawTLVs   string     // to pass on with its withdraw
	withdrawStatus aii.Status // likewise

	// About the mapping that this side advertises.
	swapIn, swapOut uint32       // the labels of the installed swap; 0 if there is none
	toldFaults      aii.PWStatus // the switching PE's own, as the peer last heard them
	request         peerRequest  // that we have passed on to the other side
	requestDeadline timer.Tick   // when to answer that request even if the other side has not
	// needsRepeat is set when the other side's mapping changes, and cleared when this side advertises.
	needsRepeat bool

	isFirst bool // whether this side's peer started the pseudowire; it does not change
}

// isTransit reports whether a mapping for f is for this PE to switch, if no end with a Peer claims it.
func (p *PE) isTransit(f *peerFEC) bool {
	if !f.isGeneralized() || p.config.Swapped == nil || p.config.Route == nil || !p.localAIIs.IsValid() {
		return false
	}
	return !p.localAIIs.Contains(p.decode(f).TAII) && p.placed[f.identifiers] == nil
}

// switchMapping passes on the mapping m, which s has stored (RFC 7267 4.2.3).
// A repeat goes further only if it is news, or if its TLVs have changed.
func (p *PE) switchMapping(s *segment, m *aii.Message, isNews bool) {
	switch {
	case m.PassedThrough(p.config.Address, p.config.LSRID):
		p.rejectForNow(s, aii.StatusPWLoop, "it has passed through this PE before")
	case len(m.ExplicitRoute) > 0: // To route it by its target could take it where it must not go.
		p.reject(s, aii.StatusUnknownTLV, "this PE does not follow explicit routes")
	case !s.isSwitched():
		p.pairByRoute(s)
	}
	if s.remote.IsUsable() {
		p.admit(s)
	}
	if !s.remote.IsUsable() {
		return
	}
	tlvs, other := p.packTLVs(m.SwitchingPoints, m.Other), s.relay.other
	if isNews || tlvs != s.relay.mappingTLVs {
		other.relay.needsRepeat = true
	}
	s.relay.mappingTLVs, s.relay.withdrawTLVs, s.relay.withdrawStatus = tlvs, "", aii.StatusSuccess
	p.answerNow(other)
}

// pairByRoute pairs s, which has the first mapping of a pseudowire, with its next hop, or else rejects the mapping.
func (p *PE) pairByRoute(s *segment) {
	to, why := p.routeTransit(s.peerFEC())
	if why != nil {
		p.rejectForNow(s, why.code, why.detail)
		return
	}
	p.pair(s, to, true)
}

// obstacle is a reason why a mapping cannot be switched.
type obstacle struct {
	code   aii.Status
	detail string
}

var (
	switchedElsewhere = &obstacle{aii.StatusPWLoop, "the pseudowire is switched between other peers"}
	sourceIsLocal     = &obstacle{aii.StatusPWLoop, "its source is this PE"}
	unreachable       = &obstacle{aii.StatusAIIUnreachable, "its target has no route, or the next hop no session"}
	leadsBack         = &obstacle{aii.StatusPWLoop, "its route leads back, or to a pseudowire that starts here"}
)

// routeTransit returns the next hop for a mapping of f, or nil if there is no route,
// and what keeps the mapping from going there, or nil if nothing does.
func (p *PE) routeTransit(f *peerFEC) (*session, *obstacle) {
	var to *session
	if addr, ok := p.config.Route(p.decode(f).TAII); ok && addr.IsValid() {
		to = p.findOrAddSession(addr)
		p.noteIfIdle(to)
	}
	return to, p.obstacleTo(to, f)
}

// obstacleTo returns what keeps a mapping of f from going to a session, which may be nil.
func (p *PE) obstacleTo(to *session, f *peerFEC) *obstacle {
	isSourceLocal := p.localAIIs.Contains(p.decode(f).SAII)
	back := p.reversedKey(&f.name)
	switch {
	case p.switched[f.identifiers] != nil || p.switched[string(back)] != nil:
		return switchedElsewhere
	case isSourceLocal || p.placed[string(back)] != nil:
		return sourceIsLocal
	case to == nil || !to.isUp:
		return unreachable
	}
	if next := to.byIdentifiers[string(back)]; to == f.session || next != nil && next.end != nil {
		return leadsBack
	}
	return nil
}

// pair joins s to the segment for the reverse FEC on another session, and returns that segment.
// The argument isFirst says whether the peer of s has started the pseudowire.
func (p *PE) pair(s *segment, to *session, isFirst bool) *segment {
	next := to.findOrAddGeneralized(string(p.reversedKey(&s.name)))
	s.relay, next.relay = &relay{other: next, isFirst: isFirst}, &relay{other: s, isFirst: !isFirst}
	p.chargeToPair(s)
	p.chargeToPair(next)
	p.switched[s.identifiers] = s
	return next
}

// tearDown ends both directions of the switched pseudowire of s, and gives each side the
// status (RFC 7267 5.2). Both mappings will be requested again when there is a use for them.
func (p *PE) tearDown(s *segment, code aii.Status) {
	p.rememberRelease(s)
	p.releasePair(s, code)
}

// releasePair is tearDown, but leaves it to the caller whether the mapping of s will be requested again.
func (p *PE) releasePair(s *segment, code aii.Status) {
	p.rememberRelease(s.relay.other)
	if fit.IsWrongCBit(code) || code == aii.StatusPWStatus { // These would mean something else in a withdraw.
		code = aii.StatusSuccess
	}
	sides := [...]*segment{s, s.relay.other}
	for _, side := range sides {
		p.withdraw(side, code)
	}
	for _, side := range sides {
		p.repeatReleaseAfterCBit(side, code)
		p.release(side, code)
	}
	p.unpair(s)
}

// unpair ends the pair of s. Neither side may have a mapping advertised.
func (p *PE) unpair(s *segment) {
	for _, side := range [...]*segment{s, s.relay.other} {
		if p.switched[side.identifiers] == side {
			delete(p.switched, side.identifiers)
		}
		p.denyRequest(side.session, side.relay.request)
		side.relay = nil
		p.touch(side)
	}
}

// reroutePair moves a pair in which only s has a mapping, if its next hop has changed.
func (p *PE) reroutePair(s *segment) {
	other := s.relay.other
	addr, hasRoute := p.config.Route(p.decode(s.peerFEC()).TAII)
	if hasRoute && p.findSession(addr) == other.session {
		return
	}
	if !hasRoute && !s.relay.isFirst { // The reverse direction retraces the first, and needs no route.
		return
	}
	tlvs := s.relay.mappingTLVs
	p.withdraw(other, aii.StatusSuccess)
	p.unpair(s)
	p.pairByRoute(s)
	if s.isSwitched() {
		s.relay.mappingTLVs = tlvs
		p.touch(s.relay.other)
	}
}
