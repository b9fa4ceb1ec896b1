package pwe3

import (
	"fmt"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// Pseudowire is the configuration of one end. Peer and FEC.Key tell it from the others.
type Pseudowire struct {
	Peer        netip.Addr          // its LSR ID; zero for a multi-segment one, which Route places
	FEC         aii.FEC             // as we advertise it; its C bit is our preference
	Params      aii.InterfaceParams // beside a FEC 129, as in a Message
	GroupID     uint32              // likewise
	Status      aii.PWStatus        // our own faults, and standby
	NoStatusTLV bool                // signal those by withdrawing
	IgnoreMTU   bool                // come up whatever the peer's MTU is
}

// Set adds w, or changes the pseudowire with its Peer and FEC.Key. A change of
// Status alone is notified, and one of IgnoreMTU sends nothing; any other is a withdraw and
// a new mapping. A FEC 128's PW type is part of its key, so to change that, remove the old one.
//
// It refuses a wildcard, PW ID 0, the wildcard PW type, a missing MTU or C bit where
// the PW type needs one, and what would not fit a PDU. Without a Peer, the SAII and
// TAII must be Type 2, and differ. The error is an [*aii.Error], and nothing has changed.
func (p *PE) Set(w Pseudowire) error {
	m := aii.Message{
		Type:         aii.LabelMapping,
		FEC:          w.FEC,
		Params:       w.Params,
		GroupID:      w.GroupID,
		HasLabel:     true,
		HasRequestID: true, // at its longest, it answers a Label Request
		HasPWStatus:  !w.NoStatusTLV,
	}
	if err := p.checkOwn(&m); err != nil {
		return err
	}
	role, err := roleOf(&w)
	if err != nil {
		return err
	}
	e := p.findOrAddEnd(&w, role)
	s := e.segment
	offer, params := p.elementOf(&s.name, &m, ours), m.InterfaceParams()
	if offer != e.element || params != e.params || w.NoStatusTLV != e.noStatusTLV {
		e.element, e.params, e.noStatusTLV = offer, params, w.NoStatusTLV
		e.reported.isOutdated = true
		p.withdraw(s, aii.StatusSuccess)
		e.startAfresh()
	}
	if w.Status != e.status || w.IgnoreMTU != e.ignoresMTU || w.Peer.Is4In6() != e.isPeerMapped {
		e.status, e.ignoresMTU, e.isPeerMapped = w.Status, w.IgnoreMTU, w.Peer.Is4In6()
		e.reported.isOutdated = true
	}
	p.touch(s)
	if role == active && s.session == p.nowhere {
		p.preferRoute(e)
	}
	p.settle()
	return nil
}

func invalid(field, detail string) error {
	return &aii.Error{Err: aii.ErrInvalid, Field: field, Offset: -1, Detail: detail}
}

// checkOwn returns why m may not be a mapping of ours.
func (p *PE) checkOwn(m *aii.Message) error {
	if err := m.Check(); err != nil {
		return err
	}
	t := m.FEC.PWType()
	mtu, _ := m.InterfaceParams().MTU()
	pwid, isPWid := m.FEC.PWid()
	switch {
	case isPWid && pwid.PWID == 0:
		return invalid("PW ID", "0 is reserved (RFC 8077 6.1)")
	case t == aii.PWTypeWildcard:
		return invalid("PW type", "this end must have one of its own, not the wildcard")
	case mtu == 0 && fit.NeedsMTU(t):
		return invalid("MTU", fmt.Sprintf("the PW type %v needs one (RFC 8077 6.4)", t))
	case !m.FEC.ControlWord() && fit.NeedsControlWord(t):
		return invalid("C bit", fmt.Sprintf("the PW type %v needs the control word (RFC 8077 7.1)", t))
	case !isPWid && !p.fitsPDU(m): // a FEC 128 holds its own parameters, in 255 octets
		return invalid("interface parameters", fmt.Sprintf("the mapping would not fit a PDU of %d octets", maxPDU))
	}
	return nil
}

// findOrAddEnd returns the end that w configures.
func (p *PE) findOrAddEnd(w *Pseudowire, r role) *end {
	if r != fixed {
		if e := p.findEnd(w.Peer, &w.FEC); e != nil {
			return e
		}
	}
	s := p.findOrAdd(p.peerAt(w.Peer), &w.FEC, ours)
	if s.end != nil && s.end.role == r {
		return s.end
	}
	if s.end != nil { // one that Route put there gives way
		p.move(s.end, p.nowhere)
	}
	if s.isSwitched() {
		p.tearDown(s, aii.StatusPWLoop)
	}
	e := &end{segment: s, role: r}
	s.end = e
	p.ends.Add(e, &e.placeInPE)
	if r != fixed {
		p.addPlaced(e)
	}
	return e
}

func (p *PE) findEnd(peer netip.Addr, f *aii.FEC) *end {
	if !fit.NamesOne(f) {
		return nil
	}
	if !peer.IsValid() {
		return p.placed[string(p.keyOf(f, ours))]
	}
	at := p.findPeer(peer)
	if at == nil {
		return nil
	}
	s := p.find(at, f, ours)
	if s == nil || s.end == nil || s.end.role != fixed {
		return nil
	}
	return s.end
}

// Remove withdraws the pseudowire that was set with this Peer and FEC.Key, and
// reports whether there was one. It has no state afterwards, so Changed is not
// called for it: take it out of the data plane first. Without a Peer, it releases
// the other end's mapping too, so that the whole path goes (RFC 7267 5.3).
func (p *PE) Remove(peer netip.Addr, f aii.FEC) bool {
	e := p.findEnd(peer, &f)
	if e == nil {
		return false
	}
	s := e.segment
	if e.role != fixed {
		delete(p.placed, s.ends)
		p.endBothMappings(s)
	}
	p.ends.Remove(&e.placeInPE)
	p.starved.Remove(&e.placeInStarved)
	p.detach(s)
	e.segment = nil
	p.settle()
	return true
}

// endBothMappings withdraws ours on s, and releases the peer's so that it can be asked for again.
func (p *PE) endBothMappings(s *segment) {
	p.withdraw(s, aii.StatusSuccess)
	p.owe(s)
	p.release(s, aii.StatusSuccess)
}

// Renegotiate has both ends choose the control word anew (RFC 8077 7.3), which
// takes the pseudowire down for a moment. It is how one that has given the word up
// gets it back. The peer must answer a Label Request properly; FRR 8.4 does not.
func (p *PE) Renegotiate(peer netip.Addr, f aii.FEC) {
	e := p.findEnd(peer, &f)
	if e == nil || !e.segment.session.isUp {
		return
	}
	s := e.segment
	p.endBothMappings(s)
	e.enter(awaitingRelease, 0)
	e.startAfresh()
	p.touch(s)
	p.settle()
}
