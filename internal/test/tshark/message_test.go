package tshark_test

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"testing"

	"github.com/aii/aii"
	"github.com/aii/aii/internal/test/check"
	"github.com/aii/aii/internal/test/gen"
)

// addTLV notes a TLV's type, and its U and F bits as one number.
func (d dissection) addTLV(typ uint16, flags int) {
	d.add("tlv.type", fmt.Sprintf("0x%04x", typ))
	d.add("tlv.unknown", fmt.Sprintf("0x%02x", flags))
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (d dissection) addFEC(f aii.FEC) {
	if f == (aii.FEC{}) {
		return
	}
	d.addTLV(0x0100, 0)
	if g, ok := f.Generalized(); ok {
		maps.Copy(d, fec129Fields(g))
	} else if p, ok := f.PWid(); ok {
		maps.Copy(d, fec128Fields(p))
	}
}

func (d dissection) addStatuses(m aii.Message) {
	status := func(u int) {
		s := m.Status
		if m.HasStatus {
			d.addTLV(0x0300, 2*u+bit(s.Forward))
			d.addNumber("tlv.status.ebit", bit(s.Fatal))
			d.addNumber("tlv.status.fbit", bit(s.Forward))
			d.addHex("tlv.status.data", uint32(s.Code))
			d.addHex("tlv.status.msg.id", s.MessageID)
			d.add("tlv.status.msg.type", fmt.Sprintf("0x%04x", uint16(s.MessageType)))
		}
	}
	if m.Type == aii.Notification {
		status(0)
	}
	if m.HasPWStatus {
		d.addTLV(0x096a, 2)
		d.addHex("tlv.pwstatus.code", uint32(m.PWStatus))
	}
	if m.Type != aii.Notification {
		status(1)
	}
}

func messageFields(m aii.Message) dissection {
	d := dissection{"type": fmt.Sprintf("0x%04x", uint16(m.Type)), "ubit": "0"}
	d.addHex("id", m.ID)
	if m.Type == aii.Notification {
		d.addStatuses(m)
	} else if m.Type == aii.AddressWithdraw {
		d.addTLV(0x0101, 0)
		d.addNumber("tlv.addrl.addr_family", 1)
	}
	d.addFEC(m.FEC)
	if m.HasLabel {
		d.addTLV(0x0200, 0)
		d.addNumber("tlv.generic.label", int(m.Label))
	}
	if m.HasRequestID {
		d.addTLV(0x0600, 0)
		d.addHex("tlv.lbl_req_msg_id", m.RequestID)
	}
	if m.Params != (aii.InterfaceParams{}) {
		d.addTLV(0x096b, 0)
		d.addParams("tlv.intparam.", m.Params)
	}
	if m.HasGroupID {
		d.addTLV(0x096c, 0)
		d.add("tlv.pwgrouping.value", fmt.Sprint(m.GroupID))
	}
	if m.Type != aii.Notification {
		d.addStatuses(m)
	}
	if m.HasMACs {
		d.addTLV(0x0404, 2)
	}
	for _, mac := range m.MACs {
		d.add("tlv.mac", net.HardwareAddr(mac[:]).String())
	}
	if len(m.ExplicitRoute) > 0 { // tshark knows these two by their framing alone
		d.addTLV(0x0800, 0)
	}
	for range m.SwitchingPoints {
		d.addTLV(0x096d, 2)
	}
	for _, tlv := range m.Other {
		d.addTLV(tlv.Type, 2*bit(tlv.U)+bit(tlv.F))
	}
	return d
}

func TestTsharkAgreesOnMessages(t *testing.T) {
	var pcap capture
	var want []dissection
	for seed := range 3500 {
		m := gen.Message.Example(seed)
		if typ := m.FEC.Type(); typ == aii.FECWildcard || typ == aii.FECTypedWildcard {
			m.FEC = gen.GIDFEC.Example(seed).FEC() // tshark 4.0 reads neither; FRR vouches for them
		}
		if p, ok := m.FEC.PWid(); ok && !p.GroupWildcard {
			p.Params = genKnownParams.Example(seed)
			m.FEC = p.FEC()
		}
		m.Params = genKnownParams.Example(-seed)
		// tshark reads more into the vendors' and the experimental types, and needs a TLV after a group wildcard.
		m.Other = append(slices.DeleteFunc(m.Other, func(tlv aii.TLV) bool { return tlv.Type >= 0x3e00 }), aii.TLV{Type: 0x1000, Value: make([]byte, 8)})
		pcap.addMessage(check.Must(m.MarshalBinary()))
		want = append(want, messageFields(m))
	}
	pcap.wantFields(t, "ldp", "ldp.msg.", want)
}
