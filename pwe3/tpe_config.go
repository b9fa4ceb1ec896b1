package pwe3

import (
	"fmt"
	"net/netip"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/fit"
)

// Pseudowire is the configuration of a pseudowire that terminates on this PE.
// Peer and FEC.Key together identify it.
type Pseudowire struct {
	// Peer is the LSR ID of the other PE. It is zero for a
	// multi-segment pseudowire, whose next hop comes from [Config.Route].
	Peer netip.Addr
	// FEC is the FEC 128 or FEC 129 to advertise. Its C bit says whether a control word is preferred.
	FEC aii.FEC
	// Params are the interface parameters of a FEC 129, such as its MTU. A FEC 128 contains its own.
	Params aii.InterfaceParams
	// GroupID is the group of a FEC 129, or 0 for none. A FEC 128 contains its own.
	GroupID uint32
	// Status has the faults of the local attachment circuit, and the standby bit.
	Status aii.PWStatus
	// NoStatusTLV makes the PE signal a fault or standby by withdrawing its label, and not in a PW status TLV.
	NoStatusTLV bool
	// IgnoreMTU lets the pseudowire come up even if the peer's MTU differs.
	IgnoreMTU bool
}

// Set adds the pseudowire w, or changes the one that has the same Peer and FEC.Key. A change
// to Status alone is signalled as a status, and a change to IgnoreMTU sends nothing. Any other
// change withdraws the label and advertises a new one. A FEC 128's PW type is part of its
// key, so to change the type, first remove the old pseudowire.
//
// Set returns an [*aii.Error], and changes nothing, if FEC is a wildcard, has PW ID 0 or has
// the wildcard PW type, if the PW type needs an MTU or a control word that is missing, or if
// the mapping would not fit a PDU. It also does so if Peer is zero, unless FEC is a FEC 129
// whose SAII and TAII are two different Type 2 AIIs.
func (p *PE) Set(w Pseudowire) error {
	m := aii.Message{
		Type:         aii.LabelMapping,
		FEC:          w.FEC,
		Params:       w.Params,
		GroupID:      w.GroupID,
		HasLabel:     true,
		HasRequestID: true, // The mapping is at its longest when it answers a Label Request.
		HasPWStatus:  !w.NoStatusTLV,
	}
	if err := p.checkMapping(&m); err != nil {
		return err
	}
	role, err := roleOf(&w)
	if err != nil {
		return err
	}
	e, encoding := p.findOrAddEnd(&w, role)
	s := e.segment
	element, params := elementOf(&m, encoding), m.InterfaceParams()
	if element != e.element || params != e.params || w.NoStatusTLV != e.noStatusTLV {
		e.element, e.params, e.noStatusTLV = element, params, w.NoStatusTLV
		e.mustReport = true
		p.withdraw(s, aii.StatusSuccess)
		e.resetRetries()
	}
	if w.Status != e.status || w.IgnoreMTU != e.ignoresMTU || w.Peer.Is4In6() != e.isPeerMapped {
		e.status, e.ignoresMTU, e.isPeerMapped = w.Status, w.IgnoreMTU, w.Peer.Is4In6()
		e.mustReport = true
	}
	p.touch(s)
	if role == active && s.session == p.nowhere {
		p.preferRoute(e)
	}
	p.settle()
	return nil
}

// checkMapping returns an error if m may not be a mapping of ours.
func (p *PE) checkMapping(m *aii.Message) error {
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
	case !isPWid && !p.fitsPDU(m): // A FEC 128 always fits, as it holds its parameters in 255 octets.
		return invalid("interface parameters", fmt.Sprintf("the mapping would not fit a PDU of %d octets", maxPDU))
	}
	return nil
}

// findOrAddEnd returns the end that w configures, and Element.Encoding for its FEC.
func (p *PE) findOrAddEnd(w *Pseudowire, r role) (_ *end, encoding string) {
	if r != fixed {
		if e := p.findEnd(w.Peer, &w.FEC); e != nil {
			return e, p.encodingOf(&e.segment.name, &w.FEC, ours)
		}
	}
	s, encoding := p.findOrAdd(p.findOrAddSession(w.Peer), &w.FEC, ours)
	if s.end != nil && s.end.role == r {
		return s.end, encoding
	}
	if s.end != nil { // An end that Route has put here gives way to one with this Peer.
		p.move(s.end, p.nowhere)
	}
	if s.isSwitched() {
		p.tearDown(s, aii.StatusPWLoop)
	}
	e := &end{segment: s, role: r}
	s.end = e
	p.ends.Add(e, &e.inPE)
	if r != fixed {
		p.addPlaced(e)
	}
	return e, encoding
}

// findEnd returns the end that was set with this Peer and FEC.Key, or nil.
func (p *PE) findEnd(peer netip.Addr, f *aii.FEC) *end {
	if !fit.NamesOne(f) {
		return nil
	}
	if !peer.IsValid() {
		return p.placed[string(p.keyOf(f, ours))]
	}
	at := p.findSession(peer)
	if at == nil {
		return nil
	}
	s := p.find(at, f, ours)
	if s == nil || s.end == nil || s.end.role != fixed {
		return nil
	}
	return s.end
}

// Remove removes the pseudowire that was set with this Peer and FEC.Key, withdraws its label, and
// reports whether there was such a pseudowire. Changed is not called for it, so remove it from the
// data plane first. For a pseudowire without a Peer, Remove also releases the other end's
// mapping, so that the switching PEs free the whole path (RFC 7267 5.3).
func (p *PE) Remove(peer netip.Addr, f aii.FEC) bool {
	e := p.findEnd(peer, &f)
	if e == nil {
		return false
	}
	if e.role != fixed {
		delete(p.placed, e.segment.identifiers)
		p.endBothMappings(e.segment)
	}
	p.ends.Remove(&e.inPE)
	p.awaitingLabel.Remove(&e.inAwaitingLabel)
	p.detach(e)
	p.settle()
	return true
}

// endBothMappings withdraws our mapping on s, and releases the peer's so that it can be requested again.
func (p *PE) endBothMappings(s *segment) {
	p.withdraw(s, aii.StatusSuccess)
	p.rememberRelease(s)
	p.release(s, aii.StatusSuccess)
}
