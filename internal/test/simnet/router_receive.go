package simnet

import (
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/aii/aii"
)

// Receive implements Speaker.
func (r *Router) Receive(_ netip.Addr, m aii.Message) error {
	if r.Model == FRR && m.FEC.Type() == aii.FECGeneralized {
		r.notify(aii.StatusUnknownFEC, &m)
		return nil
	}
	switch m.Type {
	case aii.LabelMapping:
		r.onMapping(&m)
	case aii.LabelWithdraw:
		r.onWithdraw(&m)
	case aii.LabelRelease:
		r.onRelease(&m)
	case aii.LabelRequest:
		r.onRequest(&m)
	case aii.Notification:
		r.onNotification(&m)
	}
	return nil
}

func (r *Router) notify(code aii.Status, m *aii.Message) {
	r.send(aii.Message{Type: aii.Notification, Status: aii.StatusTLV{Code: code, MessageID: m.ID, MessageType: m.Type}})
}

func (r *Router) onMapping(m *aii.Message) {
	r.forget(m.FEC)
	r.received = append(r.received, receivedMapping{Message: *m, at: r.now})
	r.program()
	c := r.circuit(m.FEC.Reverse())
	switch {
	case c == nil:
	case c.awaitsMapping && !c.awaitsRelease:
		c.awaitsMapping = false
		r.advertise(c, nil)
	case c.sent != nil && c.sent.FEC.ControlWord() && !m.FEC.ControlWord() && !r.Model.isFreeRtr():
		r.withdraw(c, aii.StatusWrongCBit)
		r.advertise(c, nil)
	}
}

func (r *Router) onWithdraw(m *aii.Message) {
	if mapping := r.RemoteMapping(m.FEC); mapping != nil && (r.Model.isFreeRtr() || m.Covers(*mapping)) {
		r.forget(m.FEC)
	}
	c, release := r.circuit(m.FEC.Reverse()), m.Release(aii.StatusSuccess)
	switch {
	case r.Model == FRR && c == nil, r.Model.isStrict() && m.Status.Code == aii.StatusWrongCBit:
		return
	case r.Model == FRR:
		release.FEC = release.FEC.WithControlWord(false)
	case r.Model.isFreeRtr():
		release = aii.Message{Type: aii.LabelRelease, FEC: asPWid(release.FEC)}
	}
	r.send(release)
	if r.Model == CyclingFreeRtr && c != nil && c.wasUp {
		c.restartAt = r.now + 1 + int(c.label)%10
	}
}

// asPWid returns a FEC 129 as freeRtr releases it: its PW ID is the AGI's last four octets.
func asPWid(f aii.FEC) aii.FEC {
	g, ok := f.Generalized()
	if !ok {
		return f
	}
	agi, _ := g.AGI.AppendTo(make([]byte, 4))
	id := binary.BigEndian.Uint32(agi[len(agi)-4:])
	return aii.PWidFEC{ControlWord: g.ControlWord, PWType: g.PWType, PWID: id}.FEC()
}

func (r *Router) onRelease(m *aii.Message) {
	c := r.circuit(m.FEC)
	if i := slices.Index(r.withdrawn, m.FEC.Key()); i >= 0 {
		r.withdrawn = slices.Delete(r.withdrawn, i, i+1)
		if c != nil {
			r.advertise(c, nil)
		}
	}
	switch {
	case c == nil || !r.Model.isStrict():
	case c.awaitsRelease:
		r.request(c)
	case c.sent != nil && m.Covers(*c.sent):
		c.sent = nil
		r.program()
	}
}

func (r *Router) onRequest(m *aii.Message) {
	c := r.circuit(m.FEC.Reverse())
	if g, _ := m.FEC.Generalized(); c == nil && r.Model.isFreeRtr() && g.SAII.Kind() == aii.KindType1 {
		c = r.circuit(m.FEC) // freeRtr identifies a VPLS by its AGI alone.
	}
	switch {
	case c != nil && r.Model == FRR:
		withoutPWID := aii.PWidFEC{PWType: c.FEC.PWType(), GroupWildcard: true}
		r.send(aii.Message{Type: aii.LabelMapping, FEC: withoutPWID.FEC(), Label: c.label, RequestID: m.ID})
	case c != nil && !c.awaitsMapping:
		r.advertise(c, m)
	case !r.Model.isFreeRtr():
		r.notify(aii.StatusNoRoute, m)
	}
}

func (r *Router) onNotification(m *aii.Message) {
	if mapping := r.RemoteMapping(m.FEC); mapping != nil && m.Status.Code == aii.StatusPWStatus {
		if c := r.circuit(m.FEC.Reverse()); c != nil && c.NoStatusTLV {
			panic("a status is notified to a router that has never sent one")
		}
		mapping.PWStatus = m.PWStatus
		r.program()
	}
	for _, c := range r.circuits {
		// No Route ends a request (RFC 5036 3.5.8.1), so there is no mapping to wait for.
		if m.Status.Code == aii.StatusNoRoute && c.requestID == m.Status.MessageID && c.awaitsMapping && !c.awaitsRelease {
			c.awaitsMapping = false
			r.advertise(c, nil)
		}
	}
}
